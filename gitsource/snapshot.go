package gitsource

import (
	"context"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"slices"
	"strconv"
	"strings"
	"sync"
	"sync/atomic"

	"github.com/go-git/go-git/v5/plumbing"
)

// A Snapshot is the package folder of one commit, or of a work tree or plain
// folder as Walk found it. It is safe for concurrent use.
type Snapshot struct {
	commit, prefix string
	name           string   // for errors
	objects        *objects // nil for a plain folder
	disk           *disk    // nil for a commit
	list           func(context.Context) ([]file, error)

	listing sync.Mutex
	files   atomic.Pointer[[]file] // sorted by path
}

// A file is a non-directory below the package folder.
type file struct {
	path   string
	mode   fs.FileMode
	id     plumbing.Hash // unless onDisk
	onDisk bool
}

// Commit returns the commit's full ID, or "" for a plain folder or a work tree.
func (s *Snapshot) Commit() string { return s.commit }

// Prefix returns the slash-separated path from the repository's root to the
// package folder. It is "" at the root, and outside any repository.
func (s *Snapshot) Prefix() string { return s.prefix }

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
		visit(files[i].path, files[i].mode)
	}
	return nil
}

func (s *Snapshot) listOnce(ctx context.Context) ([]file, error) {
	s.listing.Lock()
	defer s.listing.Unlock()
	if files := s.files.Load(); files != nil {
		return *files, nil
	}
	files, err := s.list(ctx)
	if err != nil {
		return nil, cannot("list the files of "+s.name, err)
	}
	sortFiles(files)
	s.files.Store(&files)
	return files, nil
}

func sortFiles(files []file) {
	slices.SortFunc(files, func(a, b file) int { return strings.Compare(a.path, b.path) })
}

// BlobID returns the hex Git blob ID of a file that Walk listed. For a file on
// disk it is computed on the first call, so equal content has equal IDs anywhere.
// Errors are as for Open.
func (s *Snapshot) BlobID(path string) (string, error) {
	f, err := s.lookup(path)
	if err != nil {
		return "", err
	}
	if f.onDisk {
		if f.id, err = s.disk.blobID(f); err != nil {
			return "", readError(path, err)
		}
	}
	return f.id.String(), nil
}

// Open returns the content and size of a file that Walk listed; a link's content
// is its target. The size is known before anything large is inflated, and large
// files are streamed. Reading fails before the last byte if the content does not
// match the ID that BlobID gives, or on disk, what an earlier reader got.
//
// The error matches [fs.ErrNotExist] only if Walk did not list the path.
func (s *Snapshot) Open(path string) (r io.ReadCloser, size int64, err error) {
	f, err := s.lookup(path)
	if err != nil {
		return nil, 0, err
	}
	if f.onDisk {
		r, size, err = s.disk.open(f)
	} else {
		r, size, err = s.objects.openBlob(f.id)
	}
	if err != nil {
		return nil, 0, readError(path, err)
	}
	return &fileReader{r, path}, size, nil
}

func (s *Snapshot) lookup(path string) (file, error) {
	files := s.files.Load()
	if files == nil {
		return file{}, readError(path, errors.New("the snapshot has not been walked"))
	}
	i, ok := slices.BinarySearchFunc(*files, path, func(f file, path string) int {
		return strings.Compare(f.path, path)
	})
	if !ok {
		return file{}, fmt.Errorf("cannot read %q: %w", path, fs.ErrNotExist)
	}
	if (*files)[i].mode == fs.ModeIrregular {
		return file{}, readError(path, errors.New("it is a submodule or a special file"))
	}
	return (*files)[i], nil
}

// Close releases the snapshot's files and caches. Close its readers first.
func (s *Snapshot) Close() error {
	if s.objects == nil {
		return nil
	}
	if err := s.objects.Close(); err != nil {
		return cannot("close "+s.name, err)
	}
	return nil
}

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
