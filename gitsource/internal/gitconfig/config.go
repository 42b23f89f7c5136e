// Package gitconfig reads Git's settings.
package gitconfig

import (
	"cmp"
	"errors"
	"os"
	"path/filepath"
	"slices"
	"strings"

	"github.com/reconcile/reconcile/gitsource/internal/disk"
)

const maxIncludeDepth = 10

// A Config holds the last value of each key, such as "core.autocrlf". But for
// their subsections, keys are in lower case.
type Config map[string]string

// IsTrue reports whether a key is set, and not to false.
func (c Config) IsTrue(key string) bool {
	return !slices.Contains([]string{"", "false", "no", "off", "0"}, strings.ToLower(c[key]))
}

// Path returns a key as a path, which starts at dir if it is relative.
func (c Config) Path(key, dir string) string { return expandPath(c[key], dir) }

func expandPath(path, dir string) string {
	if rest, ok := strings.CutPrefix(path, "~/"); ok {
		dir, path = home(), rest
	}
	if filepath.IsAbs(path) {
		return path
	}
	return filepath.Join(dir, path)
}

// home prefers $HOME on Windows too, as Git does.
func home() string {
	dir, _ := os.UserHomeDir() // With none, the files in it are simply absent.
	return cmp.Or(os.Getenv("HOME"), dir)
}

// Read returns the settings of a repository's own files, of which later ones win.
func Read(repo Repository, files ...string) (Config, error) {
	r := reader{Repository: repo, config: Config{}}
	for _, file := range files {
		if err := r.read(file, 0); err != nil {
			return nil, err
		}
	}
	return r.config, nil
}

// ReadAll is Read with what Git adds: its defaults, the files of the system and
// the user, and the environment. It goes on without a file that it may not read.
func ReadAll(repo Repository, files ...string) Config {
	files = append(outerFiles(), files...)
	readWith := func(remoteURLs []string) *reader {
		r := &reader{Repository: repo, config: defaults(), allURLs: remoteURLs}
		for _, file := range files {
			_ = r.read(file, 0)
		}
		_ = r.apply(fromEnvironment(), "", 0)
		return r
	}
	// A condition may ask for a remote that only a later file has.
	return readWith(readWith(nil).urls).config
}

type reader struct {
	Repository
	config  Config
	urls    []string // of the remotes so far
	allURLs []string
}

// read adds a file and those that it includes. After a syntax error it keeps what
// came before. That is safe: a format that is missed fails on its refs, and an
// ignore file that is missed hides nothing.
func (r *reader) read(file string, depth int) error {
	data, err := os.ReadFile(file)
	switch {
	case disk.IsAbsent(err) || depth > maxIncludeDepth:
		return nil
	case err != nil:
		return err
	}
	return r.apply(parse(string(data)), file, depth)
}

func (r *reader) apply(settings []setting, file string, depth int) error {
	var err error
	for _, s := range settings {
		r.config[s.key] = s.value
		if _, isURL := subsection(s.key, "remote", "url"); isURL {
			r.urls = append(r.urls, s.value)
		}
		condition, conditional := subsection(s.key, "includeif", "path")
		if s.key == "include.path" || conditional && r.holds(condition, file) {
			err = errors.Join(err, r.read(expandPath(s.value, filepath.Dir(file)), depth+1))
		}
	}
	return err
}

// subsection returns the middle of a key that has the given section and name.
func subsection(key, section, name string) (string, bool) {
	rest, inSection := strings.CutPrefix(key, section+".")
	middle, named := strings.CutSuffix(rest, "."+name)
	return middle, inSection && named
}

// IsPartialClone reports whether a remote has promised the objects that are missing.
func (c Config) IsPartialClone() bool {
	for key := range c {
		if _, ok := subsection(key, "remote", "promisor"); ok && c.IsTrue(key) {
			return true
		}
	}
	return c["extensions.partialclone"] != ""
}
