package apply

import (
	"io"
	"reflect"
	"sync"

	"github.com/reconcile/reconcile/reconcile/internal/manifest"
	"github.com/reconcile/reconcile/reconcile/internal/plan"
	"github.com/reconcile/reconcile/state"
)

var buffers = sync.Pool{New: func() any { return new([]byte) }}

// prepare writes, out of sight, the entries that are due after a step.
func (r *run) prepare(s *plan.Step) ([]state.Prepared, error) {
	buf := buffers.Get().(*[]byte)
	defer buffers.Put(buf)
	prepared := make([]state.Prepared, len(s.Writes))
	for i, n := range s.Writes {
		var c state.Content
		if n.Pkg.IsFolder() {
			c = r.folder(n.Pkg)
		} else {
			*buf = r.desired.Document(n).AppendIndented((*buf)[:0])
			c.Data = *buf
		}
		var err error
		if prepared[i], err = r.tx.Prepare(c, r.desired.Inputs(n)); err != nil {
			return nil, err
		}
	}
	return prepared, nil
}

// folder returns the files of a package of the commit.
func (r *run) folder(pkg *manifest.Package) state.Content {
	return state.Content{Stream: func(put func(state.File) error) error {
		return r.desired.Tree.EachFile(pkg, func(name string, content io.Reader) error {
			return put(state.File{Name: name, Write: func(w io.Writer) error {
				_, err := io.Copy(w, content)
				return err
			}})
		})
	}}
}

// place brings the installed tree in line with a step that is done.
func (r *run) place(s *plan.Step, prepared []state.Prepared) {
	for i, n := range s.Writes {
		old := r.tx.Get(n.Key)
		record := *old
		record.Entry = r.tx.Install(n.Key, prepared[i])
		record.Assets, record.Outdated = r.inventory(n, record.Protected), false
		if !reflect.DeepEqual(&record, old) {
			r.tx.Set(n.Key, &record)
		}
		if old.Entry.Sum != "" && old.Entry.Folder != record.Entry.Folder {
			r.tx.Delete(old.Entry.Name(n.Key))
		}
	}
	keyIsGivenUp := s.Old != nil && (s.Node == nil || s.Key != s.Package)
	if old := r.View.Packages[s.Key]; keyIsGivenUp && old.Entry.Sum != "" {
		r.tx.Delete(old.Entry.Name(s.Key))
	}
}
