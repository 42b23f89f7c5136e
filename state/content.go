package state

import (
	"crypto/sha256"
	"encoding/hex"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"os"
	"path/filepath"
	"slices"
	"strings"

	"github.com/zeebo/xxh3"
)

// Content is what to put in a file, or in a folder if Files or Stream is not nil.
type Content struct {
	Data  []byte
	Files []File
	// Stream passes each file of the folder to put, in an order of its own.
	Stream func(put func(File) error) error
}

func (c Content) isFolder() bool { return c.Files != nil || c.Stream != nil }

func (c Content) each(put func(File) error) error {
	if c.Stream != nil {
		return c.Stream(put)
	}
	for _, f := range c.Files {
		if err := put(f); err != nil {
			return err
		}
	}
	return nil
}

// A File is one file of a folder.
type File struct {
	// Name is relative to the folder, with forward slashes.
	Name string
	// Write writes the content.
	Write func(io.Writer) error
}

func shortHex(sum []byte) string { return hex.EncodeToString(sum[:16]) }

// quickSum tells our own files apart, and from damaged ones. On a processor with no
// instructions for SHA-256, that would take a fifth of a pass.
func quickSum(data []byte) string {
	sum := xxh3.Hash128(data).Bytes()
	return hex.EncodeToString(sum[:])
}

// sumFolder digests a folder from the digests of its files, by name.
func sumFolder(files map[string]string) string {
	lines := make([]string, 0, len(files))
	for name, sum := range files {
		lines = append(lines, name+"\x00"+sum+"\n")
	}
	slices.Sort(lines)
	sum := sha256.Sum256([]byte(strings.Join(lines, "")))
	return shortHex(sum[:])
}

// writeContent writes c at a path that is free. It returns the sum of c, and
// the files and folders that must be synced.
func (d disk) writeContent(path string, c Content) (sum string, written []string, err error) {
	if !c.isFolder() {
		sum := sha256.Sum256(c.Data)
		return shortHex(sum[:]), []string{path}, d.write(path, os.O_EXCL, bytesOf(c.Data))
	}
	sums, made := map[string]string{}, map[string]bool{filepath.Dir(path): true}
	err = c.each(func(f File) error {
		// A name that is not clean would be read back as another, and so as drift.
		if !filepath.IsLocal(f.Name) || f.Name == "." || filepath.ToSlash(filepath.Clean(f.Name)) != f.Name {
			return fmt.Errorf("cannot use %q as a file name on this system", f.Name)
		}
		target := filepath.Join(path, f.Name)
		if !made[filepath.Dir(target)] {
			if err := d.mkdir(filepath.Dir(target)); err != nil {
				return err
			}
		}
		for dir := filepath.Dir(target); !made[dir]; dir = filepath.Dir(dir) {
			made[dir], written = true, append(written, dir)
		}
		h := sha256.New()
		if err := d.write(target, os.O_EXCL, func(w io.Writer) error { return f.Write(io.MultiWriter(w, h)) }); err != nil {
			return err
		}
		sums[f.Name], written = shortHex(h.Sum(nil)), append(written, target)
		return nil
	})
	return sumFolder(sums), written, err
}

var errIrregular = errors.New("not a regular file")

func sumFile(path string, buf []byte) (string, error) {
	f, err := os.OpenFile(path, os.O_RDONLY|notPolled, 0)
	if err != nil {
		return "", err
	}
	defer f.Close()
	h := sha256.New()
	_, err = io.CopyBuffer(h, struct{ io.Reader }{f}, buf) // hide WriteTo, which brings its own buffer
	return shortHex(h.Sum(nil)), err
}

// walkFiles visits the files of an entry in a fixed order. The name of an entry
// that is one file is "". Anything that we would not have written is an error.
func walkFiles(path string, folder bool, visit func(name string, info fs.FileInfo) error) error {
	if !folder {
		info, err := os.Lstat(path)
		if err != nil {
			return err
		}
		if !info.Mode().IsRegular() {
			return errIrregular
		}
		return visit("", info)
	}
	return filepath.WalkDir(path, func(file string, entry fs.DirEntry, err error) error {
		switch {
		case err != nil:
			return err
		case entry.IsDir() && !isEmptyDir(file):
			return nil
		case !entry.Type().IsRegular() || file == path:
			return errIrregular
		}
		info, err := entry.Info()
		if err != nil {
			return err
		}
		return visit(filepath.ToSlash(file[len(path)+1:]), info)
	})
}
