package rewrite

import (
	"context"
	"errors"
	"fmt"
	"io"
	"os"
	"path"
	"path/filepath"
	"slices"
	"strings"
)

// A File is one file to write or delete.
type File struct {
	// Path starts at the root of the work tree, and has forward slashes.
	Path string
	// Write gives the content. It is nil for a deletion.
	Write func(w io.Writer) error
}

// A move puts a file of the stage at a path of the work tree. With no content, it deletes.
type move struct{ path, content string }

// An Edit is a set of changes that is ready to be made.
type Edit struct {
	stage *Stage
	// undo has the opposite of each move.
	moves, undo []move
	// folder holds all the files. standIn is "", or a copy of folder with the moves made.
	folder, standIn string
	isNewFolder     bool
}

// Prepare changes nothing in the work tree. The files are later changed in the
// order given, so a deletion must precede a file that needs its place.
func (s *Stage) Prepare(ctx context.Context, files []File) (*Edit, error) {
	e := &Edit{stage: s}
	for _, f := range files {
		if err := errors.Join(context.Cause(ctx), e.add(f)); err != nil {
			return nil, fmt.Errorf("cannot write %s: %w", f.Path, err)
		}
	}
	if err := e.makeStandIn(commonFolder(files)); err != nil {
		return nil, fmt.Errorf("cannot write in %s: %w", e.folder, err)
	}
	return e, nil
}

func (e *Edit) add(f File) error {
	do, undo := move{path: f.Path}, move{path: f.Path}
	old, err := os.Lstat(e.stage.inTree(f.Path))
	if isReplaced := err == nil && old.Mode().IsRegular(); isReplaced {
		undo.content = e.stage.newPath()
		if err := linkOrCopy(e.stage.inTree(f.Path), undo.content); err != nil {
			return err
		}
	} else {
		old = nil
	}
	if f.Write != nil {
		do.content = e.stage.newPath()
		if err := writeFile(do.content, old, f.Write); err != nil {
			return err
		}
	}
	e.moves, e.undo = append(e.moves, do), append(e.undo, undo)
	return nil
}

func commonFolder(files []File) string {
	folder := path.Dir(files[0].Path)
	for _, f := range files {
		for folder != "." && !strings.HasPrefix(f.Path, folder+"/") {
			folder = path.Dir(folder)
		}
	}
	return folder
}

func (e *Edit) makeStandIn(folder string) (err error) {
	e.folder = folder
	for above := folder; above != "." && !exists(e.stage.inTree(above)); above = path.Dir(above) {
		e.folder, e.isNewFolder = above, true
	}
	canSwap := exchange != nil && e.folder != "."
	if needsSwap := len(e.moves) > 1; !e.isNewFolder && (!needsSwap || !canSwap) {
		return nil
	}
	e.standIn = e.stage.newPath()
	if e.isNewFolder {
		err = os.Mkdir(e.standIn, 0o777)
	} else {
		err = cloneFolder(e.stage.inTree(e.folder), e.standIn)
	}
	if err != nil {
		return err
	}
	return e.moveInto(e.standIn)
}

// Commit makes the changes. After an error, the files are as they were.
func (e *Edit) Commit() error {
	folder := e.stage.inTree(e.folder)
	switch {
	case e.isNewFolder:
		return os.Rename(e.standIn, folder)
	case e.standIn == "" || exchange(e.standIn, folder) != nil:
		return e.commitOneByOne()
	}
	// The change is made. Bring the real folder up to date and swap it back, for the
	// sake of a shell or an editor that has it open. If that fails, the stand-in stays.
	if realFolder := e.standIn; e.moveInto(realFolder) == nil {
		_ = exchange(realFolder, folder)
	}
	removeEmpty(e.stage.root, e.folder)
	return nil
}

// commitOneByOne is for a single file, the root of the work tree, and a file system
// that cannot swap folders. A kill may interrupt it between two files.
func (e *Edit) commitOneByOne() error {
	defer e.removeEmptied(e.stage.root, "")
	for i, m := range e.moves {
		err := e.stage.move(e.stage.root, m)
		if err == nil {
			continue
		}
		for _, undo := range slices.Backward(e.undo[:i]) {
			err = errors.Join(err, e.stage.move(e.stage.root, undo))
		}
		return err
	}
	return nil
}

// moveInto makes the moves in dir, which stands for the edit's folder.
func (e *Edit) moveInto(dir string) error {
	prefix := e.folder + "/"
	for _, m := range e.moves {
		if err := e.stage.move(dir, move{strings.TrimPrefix(m.path, prefix), m.content}); err != nil {
			return err
		}
	}
	e.removeEmptied(dir, prefix)
	return nil
}

// removeEmptied removes the folders in which the moves have left no file. It comes last,
// so that a folder whose files are all replaced stays the same folder. dir stands for prefix.
func (e *Edit) removeEmptied(dir, prefix string) {
	for _, m := range e.moves {
		removeEmpty(dir, path.Dir(strings.TrimPrefix(m.path, prefix)))
	}
}

// move leaves the content in the stage, for the next folder. m's path starts at dir.
func (s *Stage) move(dir string, m move) error {
	target := filepath.Join(dir, filepath.FromSlash(m.path))
	if m.content == "" {
		return os.Remove(target)
	}
	removeHollow(target)
	link := s.newPath()
	if err := errors.Join(linkOrCopy(m.content, link), os.MkdirAll(filepath.Dir(target), 0o777)); err != nil {
		return err
	}
	return os.Rename(link, target)
}
