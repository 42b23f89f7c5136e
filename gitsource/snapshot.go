package gitsource

import (
	"context"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"path/filepath"
	"strconv"
	"sync"
	"sync/atomic"

	"github.com/reconcile/reconcile/gitsource/internal/objects"
)

// A Snapshot is the package folder of one commit, or of a work tree or plain
// folder as Walk found it. It is safe for concurrent use.
type Snapshot struct {
	contents     *contents
	verification Verification

	walking sync.Mutex
	files   atomic.Pointer[[]objects.File] // sorted by path
}

// Prefix returns the slash-separated path from the repository's root to the
// package folder. It is "" at the root, and outside any repository.
func (s *Snapshot) Prefix() string { return s.contents.Prefix }

// Walk calls visit for every non-directory below the package folder, in byte
// order of their paths, which are slash-separated and relative to that folder.
// The mode is 0 for a regular file, [fs.ModeSymlink], or [fs.ModeIrregular] for
// a submodule, nested repository, device or the like. Walk follows no link,
// skips whatever is named .git, and reads no file's content.
//
// Walk visits nothing unless it has listed everything. Later calls repeat that listing.
func (s *Snapshot) Walk(ctx context.Context, visit func(path string, mode fs.FileMode)) error {
	files, err := s.listOnce(ctx)
	if err != nil {
		return err
	}
	for i := range files {
		visit(files[i].Path, files[i].Mode)
	}
	return nil
}

func (s *Snapshot) listOnce(ctx context.Context) ([]objects.File, error) {
	s.walking.Lock()
	defer s.walking.Unlock()
	if files := s.files.Load(); files != nil {
		return *files, nil
	}
	files, err := s.contents.List(ctx)
	if err != nil {
		return nil, cannot("list the files of "+s.contents.Name, err)
	}
	objects.SortFiles(files)
	s.files.Store(&files)
	return files, nil
}

// BlobID returns the hex Git blob ID of a file that Walk listed. For a file on
// disk it is computed on the first call, so equal content has equal IDs anywhere.
// Errors are as for Open.
func (s *Snapshot) BlobID(path string) (string, error) {
	f, err := s.lookup(path)
	if err != nil {
		return "", err
	}
	id, err := s.contents.BlobID(f)
	if err != nil {
		return "", readError(path, err)
	}
	return id.String(), nil
}

// Size returns the size that Open would, at a fraction of the cost. Errors are as for Open.
func (s *Snapshot) Size(path string) (int64, error) {
	f, err := s.lookup(path)
	if err != nil {
		return 0, err
	}
	size, err := s.contents.Size(f)
	if err != nil {
		return 0, readError(path, err)
	}
	return size, nil
}

// Open returns the content and size of a file that Walk listed; a link's content
// is its target. The size is known before anything large is inflated, and large
// files are streamed. Reading fails before the last byte if the content does not
// match the ID that BlobID gives, or on disk, what an earlier reader got.
//
// The error matches [fs.ErrNotExist] only if Walk did not list the path. If a
// partial clone lacks the content, the error wraps one whose method
// NotFetched() bool returns true.
func (s *Snapshot) Open(path string) (r io.ReadCloser, size int64, err error) {
	f, err := s.lookup(path)
	if err != nil {
		return nil, 0, err
	}
	r, size, err = s.contents.Open(f)
	if err != nil {
		return nil, 0, readError(path, err)
	}
	return &fileReader{r, path}, size, nil
}

// ReadAbove returns a regular file of at most 1 MiB, which need not lie in the
// package folder. Its slash-separated path starts at the repository's root, or
// for a plain folder at [Options.Repo]. It follows no link, and needs no Walk.
//
// The error matches [fs.ErrNotExist] only if the commit, work tree or folder
// has nothing at that path. A work tree does not have what Git ignores.
func (s *Snapshot) ReadAbove(path string) ([]byte, error) {
	const limit = 1 << 20
	inside := fs.ValidPath(path) && filepath.IsLocal(path) && path != "."
	if !inside || entersGitDir(path) {
		return nil, readError(path, errors.New("give a clean path from the root that stays out of .git"))
	}
	data, found, err := s.contents.ReadFromRoot(path, limit)
	switch {
	case err != nil:
		return nil, readError(path, err)
	case !found:
		return nil, absentError(path)
	}
	return data, nil
}

func (s *Snapshot) lookup(path string) (objects.File, error) {
	files := s.files.Load()
	if files == nil {
		return objects.File{}, readError(path, errors.New("the snapshot has not been walked"))
	}
	f, ok := objects.FindFile(*files, path)
	if !ok {
		return objects.File{}, absentError(path)
	}
	if f.Mode == fs.ModeIrregular {
		return objects.File{}, readError(path, errors.New("it is a submodule or a special file"))
	}
	return f, nil
}

// Close releases the snapshot's files and caches. Close its readers first.
func (s *Snapshot) Close() error {
	if err := s.contents.Close(); err != nil {
		return cannot("close "+s.contents.Name, err)
	}
	return nil
}

func absentError(path string) error { return fmt.Errorf("cannot read %q: %w", path, fs.ErrNotExist) }

func readError(path string, err error) error { return cannot("read "+strconv.Quote(path), err) }

// A fileReader names its file in errors.
type fileReader struct {
	io.ReadCloser
	path string
}

func (r *fileReader) Read(p []byte) (int, error) {
	n, err := r.ReadCloser.Read(p)
	if err != nil && err != io.EOF { //nolint:errorlint // Only a bare EOF is a clean end.
		err = readError(r.path, err)
	}
	return n, err
}
