package gitsource

import (
	"context"
	"errors"
	"fmt"
	"os"
	"path/filepath"

	"github.com/reconcile/reconcile/gitsource/internal/odb"
	"github.com/reconcile/reconcile/gitsource/internal/remote"
)

// newLocalOrigin settles, once, whether Repo is a repository or a plain folder.
func newLocalOrigin(opts Options) (origin, error) {
	path, err := localPath(opts.Repo)
	var loc *location
	if err == nil {
		loc, err = locate(path)
	}
	switch {
	case err != nil:
	case loc == nil && opts.Ref != headRef:
		err = fmt.Errorf("it is in no Git repository, so it has no ref %q", opts.Ref)
	case loc == nil && opts.wantsSignature():
		err = errors.New("it is in no Git repository, and only commits are signed")
	case loc == nil:
		return &folderOrigin{root: path, path: opts.Path}, nil
	case loc.root == "" && opts.Worktree:
		err = errors.New("it is a bare repository, which has no work tree")
	default:
		if _, err = parseRevision(opts.Ref); err == nil {
			return &localOrigin{path: path, first: *loc, opts: opts}, nil
		}
	}
	return nil, cannot("read "+remote.Redact(opts.Repo), err)
}

// A localOrigin is a commit or the work tree of a repository on this machine.
type localOrigin struct {
	path  string
	first location // as New found it
	opts  Options
}

func (o *localOrigin) String() string { return o.path }
func (o *localOrigin) close() error   { return nil }
func (o *localOrigin) prefix() string { return joinPath(o.first.prefix, o.opts.Path) }

func (o *localOrigin) dir() string {
	if o.first.root == "" {
		return ""
	}
	return filepath.Join(o.first.root, filepath.FromSlash(o.prefix()))
}

// locate finds the repository again, since a link on the way may have been
// switched. One that has lost its .git is not mistaken for a folder of an outer one.
func (o *localOrigin) locate() (*location, error) {
	loc, err := locate(o.path)
	if err == nil && (loc == nil || loc.prefix != o.first.prefix || (loc.root == "") != (o.first.root == "")) {
		err = fmt.Errorf("it is no longer in the repository %s: restore that, or restart", o.first.gitDir)
	}
	return loc, err
}

// A repository is a local repository, open for one snapshot.
type repository struct {
	*location
	config  gitConfig
	objects *objects
}

func (o *localOrigin) open() (*repository, error) {
	loc, err := o.locate()
	if err != nil {
		return nil, err
	}
	config, err := readRepositoryConfig(loc)
	if err != nil {
		return nil, err
	}
	db, err := odb.Open(filepath.Join(loc.commonDir, "objects"))
	if err != nil {
		return nil, err
	}
	return &repository{loc, config, &objects{db, config.explain}}, nil
}

func (o *localOrigin) snapshot(context.Context) (*Snapshot, error) {
	repo, err := o.open()
	if err != nil {
		return nil, cannot("read "+o.path, err)
	}
	if o.opts.Worktree {
		return o.worktreeSnapshot(repo)
	}
	commit, err := repo.resolve(o.opts.Ref)
	if err != nil {
		return nil, cannot(fmt.Sprintf("resolve %s in %s", o.opts.Ref, o.path), errors.Join(err, repo.objects.Close()))
	}
	return commitSnapshot(repo.objects, commit, o.prefix(), o.opts)
}

func (o *localOrigin) worktreeSnapshot(repo *repository) (*Snapshot, error) {
	s := &Snapshot{prefix: o.prefix(), name: "the work tree " + repo.root, objects: repo.objects}
	if _, err := checkFolder(repo.root, s.prefix); err != nil {
		return nil, cannot("read "+s.name, errors.Join(err, s.Close()))
	}
	s.disk = newDisk(repo.root, s.prefix)
	s.list = func(ctx context.Context) ([]file, error) {
		w, err := repo.worktree(ctx, s.prefix)
		if err != nil {
			return nil, err
		}
		return w.list(ctx)
	}
	return s, nil
}

// A folderOrigin is a folder in no repository.
type folderOrigin struct {
	root, path string
}

func (o *folderOrigin) String() string { return o.root }
func (o *folderOrigin) close() error   { return nil }
func (o *folderOrigin) dir() string    { return filepath.Join(o.root, filepath.FromSlash(o.path)) }

func (o *folderOrigin) snapshot(context.Context) (*Snapshot, error) {
	// Resolve links now, so that all files come from one folder if a link is switched.
	root, err := filepath.EvalSymlinks(o.root)
	if err == nil {
		_, err = checkFolder(root, o.path)
	}
	d := newDisk(root, o.path)
	if err == nil {
		_, err = os.Stat(d.dir)
	}
	if err != nil {
		return nil, cannot("read "+o.dir(), err)
	}
	return &Snapshot{name: o.dir(), disk: d, list: d.list}, nil
}
