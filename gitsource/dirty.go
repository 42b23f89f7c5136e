package gitsource

import (
	"context"
	"io/fs"
	"os"
	"time"

	"github.com/go-git/go-git/v5/plumbing"
)

// dirty reports whether the work tree below prefix differs from committed,
// the sorted files of commit. It is false unless that commit is HEAD.
func (r *repository) dirty(ctx context.Context, commit plumbing.Hash, prefix string, committed []file) (bool, error) {
	head, err := (&refReader{location: r.location}).read(headRef)
	if err != nil || head != commit {
		return false, err
	}
	indexInfo, err := os.Stat(r.indexPath())
	if err != nil {
		return false, nil // Nothing is checked out, so nothing is edited.
	}
	w, err := r.worktree(ctx, prefix)
	if err != nil {
		return false, err
	}
	files, err := w.list(ctx)
	if err != nil || len(files) != len(committed) {
		return err == nil, err
	}
	sortFiles(files)
	d := newDisk(r.root, prefix)
	for i, f := range files {
		if f.path != committed[i].path || f.mode != committed[i].mode {
			return true, nil
		}
		if f.mode == fs.ModeIrregular {
			continue
		}
		if id, err := w.currentID(ctx, d, f, indexInfo.ModTime()); err != nil || id != committed[i].id {
			return err == nil, err
		}
	}
	return false, nil
}

// currentID returns a file's blob ID, from the index if the file looks untouched.
// One that is no older than the index may have been edited within the same tick.
func (w *worktree) currentID(ctx context.Context, d *disk, f file, indexed time.Time) (plumbing.Hash, error) {
	if err := ctx.Err(); err != nil || !f.onDisk {
		return f.id, err
	}
	e := w.tracked[w.top+f.path].stat
	info, err := os.Lstat(d.path(f.path))
	if e != nil && err == nil && info.Size() == int64(e.Size) &&
		info.ModTime().Equal(e.ModifiedAt) && e.ModifiedAt.Before(indexed) {
		return e.Hash, nil
	}
	return d.blobID(f)
}
