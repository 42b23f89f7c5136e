package gittest

import (
	"io/fs"
	"os"
	"sync"
	"testing"
	"testing/fstest"
)

// A fixture is the files of a repository, kept in memory.
type fixture struct {
	mu    sync.Mutex
	files fstest.MapFS // nil until it is built
}

var fixtures sync.Map // of *fixture, by name

// Fixture returns a copy of the repository that build makes. Only the first test
// to ask for a name runs build, since starting git is most of what tests cost.
// The repository must hold no link and no absolute path.
func Fixture(tb testing.TB, name string, build func() *Repo) *Repo {
	tb.Helper()
	entry, _ := fixtures.LoadOrStore(name, new(fixture))
	r := Folder(tb)
	Check(tb, os.CopyFS(r.Dir, entry.(*fixture).load(build)))
	return r
}

func (f *fixture) load(build func() *Repo) fs.FS {
	f.mu.Lock()
	defer f.mu.Unlock()
	if f.files == nil {
		f.files = inMemory(build())
	}
	return f.files
}

func inMemory(r *Repo) fstest.MapFS {
	files := fstest.MapFS{}
	Check(r.T, fs.WalkDir(os.DirFS(r.Dir), ".", func(name string, e fs.DirEntry, err error) error {
		switch {
		case err != nil:
		case e.IsDir():
			files[name] = &fstest.MapFile{Mode: fs.ModeDir}
		default:
			files[name] = &fstest.MapFile{Data: []byte(r.Read(name))}
		}
		return err
	}))
	return files
}
