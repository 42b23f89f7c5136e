package objects

import (
	"context"
	"errors"
	"fmt"
	"io/fs"
	"slices"
	"strconv"
	"strings"

	"github.com/go-git/go-git/v5/plumbing"
)

var errTree = errors.New("malformed tree")

// EmptyTree is in every repository, stored or not.
var EmptyTree = plumbing.NewHash("4b825dc642cb6eb9a060e54bf8d69288fbee4904")

// A TreeEntry is a name in a tree. Mode is 0 for a regular file, fs.ModeDir,
// fs.ModeSymlink, or fs.ModeIrregular for a submodule.
type TreeEntry struct {
	Name string
	Mode fs.FileMode
	ID   plumbing.Hash
}

// Tree returns the entries of a tree. Their names are distinct, and each is a
// single path element.
func (db *DB) Tree(id plumbing.Hash) ([]TreeEntry, error) {
	if id == EmptyTree {
		return nil, nil
	}
	typ, data, err := db.Read(id)
	if err == nil && typ != plumbing.TreeObject {
		err = fmt.Errorf("it is a %s", typ)
	}
	var entries []TreeEntry
	if err == nil {
		entries, err = parseTree(string(data))
	}
	if err != nil {
		return nil, fmt.Errorf("tree %s: %w", id, err)
	}
	return entries, nil
}

func parseTree(data string) ([]TreeEntry, error) {
	entries := make([]TreeEntry, 0, min(len(data)/40+1, maxEntries))
	for data != "" {
		if len(entries) == maxEntries {
			return nil, errTooManyEntries
		}
		head, rest, _ := strings.Cut(data, "\x00")
		digits, name, _ := strings.Cut(head, " ")
		bits, err := strconv.ParseUint(digits, 8, 32)
		mode, ok := FileMode(uint32(bits))
		if err != nil || !ok || len(rest) < idSize {
			return nil, errTree
		}
		if name == "" || name == "." || name == ".." || strings.Contains(name, "/") {
			return nil, fmt.Errorf("%w: an entry is named %q", errTree, name)
		}
		e := TreeEntry{Name: name, Mode: mode}
		data = rest[copy(e.ID[:], rest):]
		entries = append(entries, e)
	}
	return entries, checkDistinct(entries)
}

func checkDistinct(entries []TreeEntry) error {
	names := make([]string, len(entries))
	for i, e := range entries {
		names[i] = e.Name
	}
	slices.Sort(names)
	for i := 1; i < len(names); i++ {
		if names[i] == names[i-1] {
			return fmt.Errorf("%w: two entries are named %q", errTree, names[i])
		}
	}
	return nil
}

// FileMode converts the mode of a tree or index entry to that of a TreeEntry.
func FileMode(bits uint32) (mode fs.FileMode, ok bool) {
	switch bits & 0o170000 {
	case 0o100000:
		return 0, true
	case 0o040000:
		return fs.ModeDir, true
	case 0o120000:
		return fs.ModeSymlink, true
	case 0o160000:
		return fs.ModeIrregular, true
	}
	return 0, false
}

// Walk calls visit for every non-directory below a tree, with its path as Name.
// It skips entries named ".git". Any tree that cannot be read is an error.
func (db *DB) Walk(ctx context.Context, tree plumbing.Hash, visit func(TreeEntry)) error {
	w := walker{db: db, visit: visit, trees: map[plumbing.Hash][]TreeEntry{}}
	return w.walk(ctx, tree, "")
}

type walker struct {
	db    *DB
	visit func(TreeEntry)
	trees map[plumbing.Hash][]TreeEntry
	size  ListingSize
}

func (w *walker) walk(ctx context.Context, id plumbing.Hash, dir string) error {
	entries, err := w.enter(ctx, id, dir)
	if err != nil {
		return err
	}
	for _, e := range entries {
		if strings.EqualFold(e.Name, ".git") {
			continue
		}
		e.Name = dir + e.Name
		if e.Mode != fs.ModeDir {
			w.visit(e)
		} else if err := w.walk(ctx, e.ID, e.Name+"/"); err != nil {
			return err
		}
	}
	return nil
}

func (w *walker) enter(ctx context.Context, id plumbing.Hash, dir string) ([]TreeEntry, error) {
	if err := ctx.Err(); err != nil {
		return nil, err
	}
	entries, ok := w.trees[id]
	if !ok {
		var err error
		if entries, err = w.db.Tree(id); err != nil {
			return nil, fmt.Errorf("folder %q: %w", "./"+dir, err)
		}
		w.trees[id] = entries
	}
	for _, e := range entries {
		if err := w.size.Add(dir, e.Name); err != nil {
			return nil, err
		}
	}
	return entries, nil
}
