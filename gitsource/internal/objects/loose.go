package objects

import (
	"errors"
	"fmt"
	"io"
	"io/fs"
	"os"
	"path/filepath"
	"strconv"
	"strings"

	"github.com/go-git/go-git/v5/plumbing"
)

var errLooseHeader = errors.New("malformed object header")

func loosePath(dir string, id plumbing.Hash) string {
	name := id.String()
	return filepath.Join(dir, name[:2], name[2:])
}

func openLoose(dir string, id plumbing.Hash) (Object, error) {
	f, err := os.Open(loosePath(dir, id))
	if err != nil {
		return Object{}, err
	}
	z, err := newInflater(f, 0)
	if err != nil {
		return Object{}, errors.Join(fmt.Errorf("%s: %w", f.Name(), err), f.Close())
	}
	s := &stream{closers: []io.Closer{z, f}}
	typ, size, err := readLooseHeader(z)
	if err != nil {
		return Object{}, errors.Join(fmt.Errorf("%s: %w", f.Name(), err), s.Close())
	}
	s.r = NewExactReader(z, size, nil)
	return Object{Type: typ, Size: size, ReadCloser: s}, nil
}

func looseSize(dir string, id plumbing.Hash) (int64, error) {
	obj, err := openLoose(dir, id)
	if err != nil {
		return 0, err
	}
	return obj.Size, obj.Close()
}

// readLooseHeader consumes "TYPE SIZE\x00".
func readLooseHeader(r io.Reader) (plumbing.ObjectType, int64, error) {
	var buf [32]byte
	for n := range buf {
		if _, err := io.ReadFull(r, buf[n:n+1]); err != nil {
			return 0, 0, errLooseHeader
		}
		if buf[n] != 0 {
			continue
		}
		name, digits, _ := strings.Cut(string(buf[:n]), " ")
		typ, typeErr := plumbing.ParseObjectType(name)
		size, sizeErr := strconv.ParseInt(digits, 10, 64)
		if typeErr != nil || typ.IsDelta() || sizeErr != nil || size < 0 {
			break
		}
		return typ, size, nil
	}
	return 0, 0, errLooseHeader
}

func looseWithPrefix(dir, prefix string) ([]plumbing.Hash, error) {
	entries, err := os.ReadDir(filepath.Join(dir, prefix[:2]))
	if err != nil && !errors.Is(err, fs.ErrNotExist) {
		return nil, err
	}
	var ids []plumbing.Hash
	for _, e := range entries {
		if name := prefix[:2] + e.Name(); strings.HasPrefix(name, prefix) && plumbing.IsHash(name) {
			ids = append(ids, plumbing.NewHash(name))
		}
	}
	return ids, nil
}
