package local

import (
	"cmp"
	"errors"
	"fmt"
	"path/filepath"
	"strings"

	"github.com/reconcile/reconcile/gitsource/internal/gitconfig"
	"github.com/reconcile/reconcile/gitsource/internal/odb"
	"github.com/reconcile/reconcile/gitsource/internal/refname"
)

// readConfig reads the repository's own settings, and refuses formats that cannot be read.
func (l *Location) readConfig() (gitconfig.Config, error) {
	c, err := gitconfig.Read(gitconfig.Repository{}, l.configPath())
	if err != nil {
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
	return c, nil
}

func (l *Location) configPath() string { return filepath.Join(l.CommonDir, "config") }

// Settings returns all that Git would heed in the checkout, the user's settings included.
func (r *Repository) Settings() gitconfig.Config {
	files := []string{r.configPath()}
	if r.config.IsTrue("extensions.worktreeconfig") {
		files = append(files, filepath.Join(r.GitDir, "config.worktree"))
	}
	repo := gitconfig.Repository{GitDirs: []string{r.GitDir}, Branch: r.branch()}
	if r.namedRoot != "" && r.GitDir == filepath.Join(r.Root, ".git") {
		repo.GitDirs = append(repo.GitDirs, filepath.Join(r.namedRoot, ".git"))
	}
	return gitconfig.ReadAll(repo, files...)
}

// branch returns "" if HEAD is detached, or cannot be read.
func (l *Location) branch() string {
	value, _, _ := (&refReader{Location: l}).readLoose(refname.Head)
	_, target, _ := parseLooseRef(value)
	return strings.TrimPrefix(target, "refs/heads/")
}

// explain adds the way out to the error for a lost or corrupt object.
func (r *Repository) explain(err error) error {
	switch {
	case !odb.IsDamage(err):
		return err
	case errors.Is(err, odb.ErrMissing) && r.config.IsPartialClone():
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
