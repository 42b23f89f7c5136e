package main

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"strings"

	"github.com/reconcile/reconcile/cmd/reconcile/internal/config"
	"github.com/reconcile/reconcile/cmd/reconcile/internal/report"
	"github.com/reconcile/reconcile/gitsource"
	"github.com/reconcile/reconcile/reconcile"
	"github.com/reconcile/reconcile/state"
)

// A workspace is an open source, with an engine that is set up for it.
type workspace struct {
	source   *gitsource.Source
	engine   *reconcile.Engine
	verified verifiedNote
}

// open opens the configured source. A remote one is fetched into cacheDir, or
// with "" into a temporary folder.
func (a *app) open(cacheDir string) (*workspace, error) {
	opts := a.cfg.Source
	opts.CacheDir = cacheDir
	source, err := gitsource.New(opts)
	if err != nil {
		return nil, err
	}
	engine := &reconcile.Engine{Env: a.cfg.Env, Provided: splitLists(a.provided), MaxRemove: a.cfg.MaxRemove}
	engine.Ignore, err = dataDirWithin(source.Dir(), a.cfg.Dir)
	if err = cmp.Or(err, engine.Validate()); err != nil {
		return nil, errors.Join(usageError{err}, source.Close())
	}
	return &workspace{source: source, engine: engine, verified: verifiedNote{dir: a.dir()}}, nil
}

// splitLists lets one flag or variable hold several entries, with commas between.
// A pattern with {a,b} is one entry.
func splitLists(lists []string) (entries []string) {
	for _, list := range lists {
		if strings.Contains(list, "{") {
			entries = append(entries, list)
		} else {
			entries = append(entries, strings.Split(list, ",")...)
		}
	}
	return entries
}

// openToApply locks the data directory, and opens the source with the loader.
// The caller closes both.
func (a *app) openToApply() (*workspace, *state.Store, error) {
	w, err := a.open(a.dir().CacheDir("git"))
	if err != nil {
		return nil, nil, err
	}
	store, err := state.Open(a.dir())
	if err != nil {
		return nil, nil, errors.Join(err, w.source.Close())
	}
	if err := cmp.Or(a.useLoader(w.engine), a.endOrphan()); err != nil {
		return nil, nil, errors.Join(err, store.Close(), w.source.Close())
	}
	w.verified.store = store
	return w, store, nil
}

// dataDirWithin returns the data directory as a folder to ignore, if it lies
// among the packages.
func dataDirWithin(packages, data string) ([]string, error) {
	if packages == "" {
		return nil, nil
	}
	packages, data = config.Resolved(packages), config.Resolved(data)
	below := func(dir, path string) (string, bool) {
		rel, err := filepath.Rel(dir, path)
		return filepath.ToSlash(rel), err == nil && filepath.IsLocal(rel)
	}
	rel, inside := below(packages, data)
	if _, installed := below(filepath.Join(data, "installed"), packages); installed || rel == "." {
		return nil, fmt.Errorf("cannot use %s as the data directory, because the packages are read from it; set the repository with --repo or in the config file, or choose another --dir", data)
	}
	if inside {
		return []string{rel}, nil
	}
	return nil, nil
}

// withSnapshot calls use on the source as it is now. If there is no snapshot to
// be had, it returns the result that says so, and false.
func (w *workspace) withSnapshot(ctx context.Context, use func(*gitsource.Snapshot) *reconcile.Result) (*reconcile.Result, bool) {
	snapshot, err := w.source.SnapshotSince(ctx, w.verified.read())
	if untrusted, ok := errors.AsType[*gitsource.SignatureError](err); ok {
		return reconcile.Untrusted(untrusted.Commit, err), false
	} else if err != nil {
		return reconcile.Failure("", err), false
	}
	defer snapshot.Close()
	result := use(snapshot)
	w.verified.update(snapshot, result)
	return result, true
}

// resolve calls look on what the source now asks for.
func (w *workspace) resolve(ctx context.Context, look func(*reconcile.Desired) error) error {
	snapshot, err := w.source.SnapshotSince(ctx, w.verified.read())
	if err != nil {
		return err
	}
	defer snapshot.Close()
	desired, err := w.engine.Resolve(ctx, snapshot)
	if err != nil {
		return err
	}
	return look(desired)
}

// inspect runs a command that only looks at the source. An invalid commit is
// still shown as far as it can be, after which its faults go to stderr.
func (a *app) inspect(ctx context.Context, look func(*reconcile.Desired) error) error {
	w, err := a.open("")
	if err != nil {
		return err
	}
	defer w.source.Close()
	return w.resolve(ctx, func(d *reconcile.Desired) error {
		err := look(d)
		if d.Valid() {
			return err
		}
		printErr := printTo(os.Stderr, func(p *report.Printer) { p.Diagnostics(d.Diagnostics()) })
		return cmp.Or(err, printErr, error(verdict(reconcile.Invalid)))
	})
}
