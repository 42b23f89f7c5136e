package local

import (
	"bytes"
	"cmp"
	"errors"
	"fmt"
	"maps"
	"os"
	"path/filepath"
	"slices"
	"strings"

	"github.com/go-git/go-git/v5/plumbing/format/config"

	"github.com/reconcile/reconcile/gitsource/internal/disk"
	"github.com/reconcile/reconcile/gitsource/internal/odb"
)

const maxIncludeDepth = 10

// Config holds the last value of each "section.key", in lower case, whatever
// the subsection.
type Config map[string]string

// read adds a file and those that it includes unconditionally.
//
// go-git's parser refuses some files that Git accepts, so read keeps what it got
// before a syntax error. That is safe: a format that is missed fails on its
// refs, and an ignore file that is missed hides nothing.
func (c Config) read(path string, depth int) error {
	data, err := os.ReadFile(path)
	if disk.IsAbsent(err) || depth > maxIncludeDepth {
		return nil
	} else if err != nil {
		return err
	}
	parsed := config.New()
	_ = config.NewDecoder(bytes.NewReader(data)).Decode(parsed)
	for _, section := range parsed.Sections {
		options := slices.Clone(section.Options)
		for _, sub := range section.Subsections {
			options = append(options, sub.Options...)
		}
		for _, o := range options {
			key := strings.ToLower(section.Name + "." + o.Key)
			c[key] = o.Value
			if key == "include.path" {
				err = errors.Join(err, c.read(ExpandPath(o.Value, filepath.Dir(path)), depth+1))
			}
		}
	}
	return err
}

// IsTrue reports whether a key is set, and not to false.
func (c Config) IsTrue(key string) bool {
	value, ok := c[key]
	return ok && !slices.Contains([]string{"false", "no", "off", "0"}, strings.ToLower(value))
}

// ExpandPath resolves a path from a config file against the home folder or dir.
func ExpandPath(path, dir string) string {
	if rest, ok := strings.CutPrefix(path, "~/"); ok {
		dir, _ = os.UserHomeDir()
		path = rest
	}
	if filepath.IsAbs(path) {
		return path
	}
	return filepath.Join(dir, path)
}

// readRepositoryConfig reads a repository's settings, and refuses formats that cannot be read.
func readRepositoryConfig(loc *Location) (Config, error) {
	c := Config{}
	if err := c.read(filepath.Join(loc.CommonDir, "config"), 0); err != nil {
		return nil, err
	}
	if format := cmp.Or(c["extensions.objectformat"], "sha1"); format != "sha1" {
		return nil, fmt.Errorf("its objects are named by %s, and only SHA-1 is supported: "+
			"copy it with git fast-export into a repository made by git init --object-format=sha1", format)
	}
	if format := cmp.Or(c["extensions.refstorage"], "files"); format != "files" {
		return nil, fmt.Errorf("it keeps its refs in %s format, which is not supported: "+
			"run git refs migrate --ref-format=files", format)
	}
	if version := cmp.Or(c["core.repositoryformatversion"], "0"); version != "0" && version != "1" {
		return nil, fmt.Errorf("its format version is %s, and only 0 and 1 are supported: give its URL instead", version)
	}
	if c.IsTrue("extensions.worktreeconfig") {
		return c, c.read(filepath.Join(loc.GitDir, "config.worktree"), 0)
	}
	return c, nil
}

// WithUserConfig returns c laid over the system's and the user's settings.
func (c Config) WithUserConfig() Config {
	var paths []string
	if os.Getenv("GIT_CONFIG_NOSYSTEM") == "" {
		paths = append(paths, cmp.Or(os.Getenv("GIT_CONFIG_SYSTEM"), "/etc/gitconfig"))
	}
	xdg := filepath.Join(cmp.Or(os.Getenv("XDG_CONFIG_HOME"), ExpandPath("~/.config", "")), "git")
	if global, ok := os.LookupEnv("GIT_CONFIG_GLOBAL"); ok {
		paths = append(paths, global)
	} else {
		paths = append(paths, filepath.Join(xdg, "config"), ExpandPath("~/.gitconfig", ""))
	}
	all := Config{"core.excludesfile": filepath.Join(xdg, "ignore")}
	for _, path := range paths {
		_ = all.read(path, 0) // Git too goes on without a home folder that it may not read.
	}
	maps.Copy(all, c)
	return all
}

// explain adds the way out to the error for a lost or corrupt object.
func (c Config) explain(err error) error {
	switch {
	case !odb.IsDamage(err):
		return err
	case errors.Is(err, odb.ErrMissing) && (c.IsTrue("remote.promisor") || c["extensions.partialclone"] != ""):
		return notFetchedError{err}
	}
	return fmt.Errorf("%w; run git fsck, or clone again", err)
}

// A notFetchedError reports an object that a partial clone has left on its remote.
type notFetchedError struct{ error }

func (e notFetchedError) Error() string {
	return e.error.Error() + "; this is a partial clone: check the commit out, or clone without --filter"
}

func (e notFetchedError) Unwrap() error { return e.error }

// NotFetched is how callers tell this error from damage.
func (notFetchedError) NotFetched() bool { return true }
