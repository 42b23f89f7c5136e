// Package local reads a repository on this machine, and never writes to it.
package local

import (
	"path/filepath"

	"github.com/go-git/go-git/v5/plumbing"

	"github.com/reconcile/reconcile/gitsource/internal/disk"
	"github.com/reconcile/reconcile/gitsource/internal/gitconfig"
	"github.com/reconcile/reconcile/gitsource/internal/objects"
	"github.com/reconcile/reconcile/gitsource/internal/odb"
	"github.com/reconcile/reconcile/gitsource/internal/refname"
)

// A Repository is open for one snapshot. The caller closes its Objects.
type Repository struct {
	*Location
	Objects *objects.Store
	config  gitconfig.Config
}

// Open opens the repository at l.
func (l *Location) Open() (*Repository, error) {
	config, err := l.readConfig()
	if err != nil {
		return nil, err
	}
	db, err := odb.Open(filepath.Join(l.CommonDir, "objects"))
	if err != nil {
		return nil, err
	}
	r := &Repository{Location: l, config: config}
	r.Objects = &objects.Store{DB: db, Failed: r.explain}
	return r, nil
}

// Head returns what HEAD points to, which is zero before the first commit.
func (l *Location) Head() (plumbing.Hash, error) { return (&refReader{Location: l}).read(refname.Head) }

// IndexPath returns the file that lists what the checkout tracks.
func (l *Location) IndexPath() string { return filepath.Join(l.GitDir, "index") }

// ExcludePath returns the repository's own ignore file.
func (l *Location) ExcludePath() string { return filepath.Join(l.CommonDir, "info", "exclude") }

// AttributesPath returns the repository's own attributes file.
func (l *Location) AttributesPath() string { return filepath.Join(l.CommonDir, "info", "attributes") }

// IsShallow reports whether the history may have been cut short on purpose.
func (l *Location) IsShallow() bool { return disk.Exists(filepath.Join(l.CommonDir, "shallow")) }
