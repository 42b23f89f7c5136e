package manifest

import (
	"sync"

	"github.com/reconcile/reconcile/reconcile/internal/archive"
	"github.com/reconcile/reconcile/reconcile/internal/spool"
)

// spooledZips are the zips from which packages are being installed. Steps come in
// any order, and Git can only stream, so each zip is copied to disk once.
type spooledZips struct {
	mu   sync.Mutex
	file spool.File
	// byName has nil for a zip that could not be copied.
	byName map[string]*archive.Zip
}

// spooledZip returns nil if there is no room for a copy, or anything else fails.
// The caller then streams the zip, which is slow, but names any lasting failure.
func (t *Tree) spooledZip(name string) *archive.Zip {
	s := &t.spooled
	s.mu.Lock()
	defer s.mu.Unlock()
	zip, tried := s.byName[name]
	if !tried {
		if s.byName == nil {
			s.byName = map[string]*archive.Zip{}
		}
		zip, _ = t.spoolZip(name)
		s.byName[name] = zip
	}
	return zip
}

func (t *Tree) spoolZip(name string) (*archive.Zip, error) {
	stream, _, err := t.src.Open(name)
	if err != nil {
		return nil, err
	}
	defer stream.Close()
	copied, err := t.spooled.file.Add(stream)
	if err != nil {
		return nil, err
	}
	return archive.OpenZip(copied, copied.Size())
}

// Release frees the disk that [Tree.EachFile] has taken, which otherwise waits for
// the garbage collector. No call of EachFile may be under way.
func (t *Tree) Release() {
	t.spooled.file.Close()
	t.spooled.byName = nil
}
