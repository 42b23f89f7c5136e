package reconcile

import (
	"context"
	"errors"
	"io"
	"path"
	"reflect"
	"slices"
	"sync"
	"sync/atomic"

	"github.com/reconcile/reconcile/reconcile/internal/parallel"
	"github.com/reconcile/reconcile/reconcile/internal/patch"
	"github.com/reconcile/reconcile/reconcile/internal/resolve"
	"github.com/reconcile/reconcile/state"
)

// An applier carries out a plan.
type applier struct {
	*plan
	store    *state.Store
	view     *state.View
	tx       *state.Tx
	loader   Loader
	progress func(done, total int)
	// completed counts the steps that are done for good.
	completed int
	// folders have each base as far as the loader has been given it.
	folders map[*resolve.Node]*patch.Folder
}

func (a *applier) run(ctx context.Context) (err error) {
	if a.tx, err = a.store.Begin(a.view); err != nil {
		return err
	}
	// With no loader nothing has happened until the state file says so. With one,
	// what has happened must be kept, whatever else fails.
	run, stop := a.atOnce, a.tx.Discard
	if a.loader != nil {
		run, stop = a.stepByStep, a.tx.Halt
	}
	if err = run(ctx); err == nil {
		err = a.finish()
	}
	if err != nil {
		if stopErr := stop(); stopErr != nil && stopErr.Error() != err.Error() {
			return errors.Join(err, stopErr)
		}
		return err
	}
	a.completed = len(a.steps)
	return nil
}

// atOnce writes every entry in parallel, to be published together.
func (a *applier) atOnce(ctx context.Context) error {
	prepared := make([][]state.Prepared, len(a.steps))
	var done atomic.Int64
	err := parallel.For(ctx, len(a.steps), func(i int) (err error) {
		prepared[i], err = a.prepare(a.steps[i])
		a.progress(int(done.Add(1)), len(a.steps))
		return err
	})
	if err != nil {
		return err
	}
	for i, s := range a.steps {
		var revision uint64
		if s.loads() {
			revision = a.tx.NextRevision()
		}
		a.record(s, revision)
		a.place(s, prepared[i])
	}
	return nil
}

// loads reports whether a step changes the platform.
func (s *step) loads() bool { return s.Action != Repair && s.Action != Forget }

// record notes that a step is done.
func (a *applier) record(s *step, revision uint64) {
	if s.Action == Repair {
		return
	}
	if s.node == nil || s.key != s.Package {
		a.tx.Set(s.key, nil)
	}
	if s.node == nil {
		return
	}
	r := &state.Record{Release: release(a.Set, s.node), Protected: a.Policy.Protect.Match(s.Package)}
	if r.Revision = revision; s.old != nil {
		r.Protected, r.Assets = r.Protected || s.old.Protected, s.old.Assets
		if s.key == s.Package {
			r.Entry = s.old.Entry
		}
	}
	a.tx.Set(s.Package, r)
}

var buffers = sync.Pool{New: func() any { return new([]byte) }}

func (a *applier) prepare(s *step) ([]state.Prepared, error) {
	buf := buffers.Get().(*[]byte)
	defer buffers.Put(buf)
	prepared := make([]state.Prepared, len(s.writes))
	for i, n := range s.writes {
		c := state.Content{Files: a.files(n)}
		if c.Files == nil {
			*buf = a.Document(n).AppendIndented((*buf)[:0])
			c.Data = *buf
		}
		var err error
		if prepared[i], err = a.tx.Prepare(c, a.Inputs(n)); err != nil {
			return nil, err
		}
	}
	return prepared, nil
}

// files returns the content of a folder package, and nil for any other.
func (d *applier) files(n *resolve.Node) (files []state.File) {
	for _, f := range n.Pkg.Files {
		files = append(files, state.File{Name: f.Name, Write: func(w io.Writer) error { return d.Tree.Copy(w, path.Join(n.Pkg.Dir, f.Name)) }})
	}
	return files
}

// place brings the installed tree in line with a step that is done.
func (a *applier) place(s *step, prepared []state.Prepared) {
	for i, n := range s.writes {
		old := a.tx.Get(n.Key)
		r := *old
		r.Entry, r.Assets = a.tx.Install(n.Key, prepared[i]), a.remembered(n, r.Protected)
		if !reflect.DeepEqual(&r, old) {
			a.tx.Set(n.Key, &r)
		}
		if old.Entry.Sum != "" && old.Entry.Folder != r.Entry.Folder {
			a.tx.Delete(old.Entry.Name(n.Key))
		}
	}
	if s.old != nil && s.old.Entry.Sum != "" && a.tx.Get(s.key) == nil {
		a.tx.Delete(s.old.Entry.Name(s.key))
	}
}

// remembered returns the assets that the record of n lists.
func (d *applier) remembered(n *resolve.Node, protected bool) []state.Asset {
	if !protected && !n.Pkg.IsFolder() {
		return nil
	}
	return inventory(d.Set, n)
}

// finish records what changes with no step: paths, dependencies and protection.
func (a *applier) finish() error {
	for _, n := range a.order {
		old := a.tx.Get(n.Key)
		release, protected := release(a.Set, n), a.Policy.Protect.Match(n.Key)
		assets := old.Assets
		if protected != old.Protected || protected && a.chains[n.Owner().Key] != nil {
			assets = a.remembered(n, protected)
		}
		if protected != old.Protected || release.Path != old.Path || release.Version != old.Version ||
			!slices.Equal(release.Dependencies, old.Dependencies) || !slices.Equal(assets, old.Assets) {
			release.Revision = old.Revision
			a.tx.Set(n.Key, &state.Record{Release: release, Protected: protected, Assets: assets, Entry: old.Entry})
		}
	}
	for _, name := range a.from.drift.Strays {
		a.tx.Delete(name)
	}
	return a.tx.Commit(a.Commit)
}
