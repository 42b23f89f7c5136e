// Package checkout reads a repository on this machine, and never writes to it.
//
// It finds the repository, resolves refs, and lists the work tree as git add --all
// would. For that it reads Git's config, ignore and attributes files, and the index.
// A [Folder] reads files on disk, in a work tree or in no repository.
package checkout

import (
	"cmp"
	"errors"
	"fmt"
	"path/filepath"
	"strings"

	"github.com/go-git/go-git/v5/plumbing"

	"github.com/reconcile/reconcile/gitsource/internal/disk"
	"github.com/reconcile/reconcile/gitsource/internal/objects"
)

// A Repository is open for one snapshot. The caller closes its Objects.
type Repository struct {
	*Location
	Objects *objects.Store
	config  config
}

// Open opens the repository at l.
func (l *Location) Open() (*Repository, error) {
	config, err := l.readConfig()
	if err != nil {
		return nil, err
	}
	db, err := objects.Open(filepath.Join(l.CommonDir, "objects"))
	if err != nil {
		return nil, err
	}
	r := &Repository{Location: l, config: config}
	r.Objects = &objects.Store{DB: db, Failed: r.explain}
	return r, nil
}

// head returns what HEAD points to, which is zero before the first commit.
func (l *Location) head() (plumbing.Hash, error) { return (&refReader{Location: l}).read(objects.Head) }

// indexPath returns the file that lists what the checkout tracks.
func (l *Location) indexPath() string { return filepath.Join(l.GitDir, "index") }

// excludePath returns the repository's own ignore file.
func (l *Location) excludePath() string { return filepath.Join(l.CommonDir, "info", "exclude") }

// attributesPath returns the repository's own attributes file.
func (l *Location) attributesPath() string { return filepath.Join(l.CommonDir, "info", "attributes") }

// sparsePath returns the file of patterns that a sparse checkout follows.
func (l *Location) sparsePath() string { return filepath.Join(l.GitDir, "info", "sparse-checkout") }

// IsShallow reports whether the history may have been cut short on purpose.
func (l *Location) IsShallow() bool { return disk.Exists(filepath.Join(l.CommonDir, "shallow")) }

// readConfig reads the repository's own settings, and refuses formats that cannot be read.
func (l *Location) readConfig() (config, error) {
	c, err := readOwnConfig(l.configPath())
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

// settings returns all that Git would heed in the checkout, the user's settings included.
func (r *Repository) settings() (config, error) {
	files := []string{r.configPath()}
	if r.config.isTrue("extensions.worktreeconfig") {
		files = append(files, filepath.Join(r.GitDir, "config.worktree"))
	}
	repo := includeFacts{GitDirs: []string{r.GitDir}, Branch: r.branch()}
	if r.namedRoot != "" && r.GitDir == filepath.Join(r.Root, ".git") {
		repo.GitDirs = append(repo.GitDirs, filepath.Join(r.namedRoot, ".git"))
	}
	return readAllConfig(repo, files...)
}

// branch returns "" if HEAD is detached, or cannot be read.
func (l *Location) branch() string {
	value, _, _ := (&refReader{Location: l}).readLoose(objects.Head)
	_, target, _ := parseLooseRef(value)
	return strings.TrimPrefix(target, "refs/heads/")
}

// explain adds the way out to the error for a lost or corrupt object.
func (r *Repository) explain(err error) error {
	switch {
	case !objects.IsDamage(err):
		return err
	case errors.Is(err, objects.ErrMissing) && r.config.isPartialClone():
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
