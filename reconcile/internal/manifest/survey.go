package manifest

import (
	"context"
	"errors"
	"path"
	"slices"
	"strings"
	"sync"

	"github.com/reconcile/reconcile/reconcile/internal/parallel"
)

// A scope is what the policy says about the reading of a folder package.
type scope struct {
	depth        depth
	ownFilesOnly bool
}

// depth is how much of a folder package is looked into.
type depth uint8

const (
	// outline is what other packages are checked against: enough for a reference copy.
	outline depth = iota
	whole
)

func (d depth) reaches(name string) bool {
	if d == whole {
		return true
	}
	m, _ := memberOf(name)
	return m.isSchemaDescriptor() || m.isMetadata()
}

// A survey is the files of a folder package, and what was found in them.
type survey struct {
	files []File // in order of name
	depth depth
	// findings has the files in which anything was found, by name.
	findings map[string]finding
	// unfetched has the files that a partial clone lacks.
	unfetched map[string]bool
}

func newSurvey(files []File, depth depth) *survey {
	return &survey{files: files, depth: depth, findings: map[string]finding{}, unfetched: map[string]bool{}}
}

func (s *survey) record(name string, found finding) {
	if !found.isEmpty() {
		s.findings[name] = found
	}
}

// covers reports whether s has seen this very file to the given depth.
func (s *survey) covers(f File, depth depth) bool {
	if s == nil || s.depth != depth || s.unfetched[f.Name] {
		return false
	}
	seen, _ := findFile(s.files, f.Name)
	return seen == f
}

// survey looks into the files of dir, but for those that last has seen. If that
// is all of them and no more, it returns last. last may be nil.
func (t *Tree) survey(ctx context.Context, dir string, files []File, depth depth, last *survey) (*survey, error) {
	if last != nil && last.depth == depth && len(last.unfetched) == 0 && slices.Equal(last.files, files) {
		return last, nil
	}
	now := newSurvey(files, depth)
	var unseen []string
	for _, f := range files {
		if last.covers(f, depth) {
			now.record(f.Name, last.findings[f.Name])
		} else if depth.reaches(f.Name) {
			unseen = append(unseen, f.Name)
		}
	}
	return now, t.inspectAll(ctx, dir, unseen, now)
}

// filesOf lists the wanted files of dir. For a work tree that means reading them.
func (t *Tree) filesOf(ctx context.Context, dir string, wanted func(name string) bool) ([]File, error) {
	paths, prefix := t.below(dir), dir+"/"
	files := make([]File, len(paths))
	err := parallel.For(ctx, len(paths), func(i int) (err error) {
		name := strings.TrimPrefix(paths[i], prefix)
		if wanted(name) {
			files[i].Name = name
			files[i].Blob, err = t.src.BlobID(paths[i])
		}
		return err
	})
	return slices.DeleteFunc(files, func(f File) bool { return f.Name == "" }), err
}

func (t *Tree) inspectAll(ctx context.Context, dir string, names []string, into *survey) error {
	var mu sync.Mutex
	return parallel.For(ctx, len(names), func(i int) error {
		name := names[i]
		found, err := t.inspect(dir, name)
		mu.Lock()
		defer mu.Unlock()
		// A plan can do without all but the descriptors, and a partial clone may have no more.
		if m, _ := memberOf(name); isNotFetched(err) && !m.isSchemaDescriptor() {
			into.unfetched[name] = true
			return nil
		}
		into.record(name, found)
		return err
	})
}

func (t *Tree) inspect(dir, name string) (finding, error) {
	content, size, err := t.src.Open(path.Join(dir, name))
	if err != nil {
		return finding{}, err
	}
	defer content.Close()
	return inspect(name, size, content)
}

// isNotFetched reports whether err is about a file that a partial clone lacks.
func isNotFetched(err error) bool {
	var absent interface{ NotFetched() bool }
	return errors.As(err, &absent) && absent.NotFetched()
}
