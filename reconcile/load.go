package reconcile

import (
	"cmp"
	"context"
	"crypto/sha256"
	"errors"
	"fmt"
	"path/filepath"
	"slices"

	"github.com/reconcile/reconcile/reconcile/internal/api"
	"github.com/reconcile/reconcile/reconcile/internal/desired"
	"github.com/reconcile/reconcile/reconcile/internal/jsonc"
	"github.com/reconcile/reconcile/reconcile/internal/manifest"
	"github.com/reconcile/reconcile/reconcile/internal/patch"
	"github.com/reconcile/reconcile/reconcile/internal/resolve"
	"github.com/reconcile/reconcile/state"
)

// A loadError is the failure of a loader, as opposed to one of ours.
type loadError struct {
	step *step
	err  error
}

func (e *loadError) Error() string {
	return fmt.Sprintf("cannot %s %s: %v", e.step.Action, e.step.Package, e.err)
}

var errSuspended = errors.New("suspended")

// stepByStep journals each step before and after its loader call. A step that
// has begun is let finish, even if ctx is done.
func (a *applier) stepByStep(ctx context.Context) error {
	for _, s := range a.steps {
		a.progress(a.completed, len(a.steps))
		if ctx.Err() != nil {
			return errors.Join(fmt.Errorf("stopped before %s %s; the next pass goes on from there", s.Action, s.Package), a.tx.Sync())
		}
		if a.store.Dir.Suspended() {
			return cmp.Or(a.tx.Sync(), errSuspended)
		}
		var revision uint64
		if s.loads() {
			call, err := a.begin(s)
			if err != nil {
				return err
			}
			if err := a.loader.Load(context.WithoutCancel(ctx), call); err != nil {
				return &loadError{s, err}
			}
			revision = call.Revision
		}
		a.record(s, revision)
		a.protectArrivals(s)
		a.completed++
		if err := a.tx.Sync(); err != nil {
			return err
		}
		prepared, err := a.prepare(s)
		if err != nil {
			return err
		}
		a.place(s, prepared)
	}
	return nil
}

// protectArrivals lists the assets that a step has just given to a protected
// package. Its whole list is written only with its file, which may lag.
func (a *applier) protectArrivals(s *step) {
	if s.node == nil || !s.loads() {
		return
	}
	given := map[manifest.ID]bool{}
	for _, asset := range s.node.Pkg.Assets {
		given[asset.ID] = true
	}
	for _, part := range s.node.Parts() {
		given[part.ID] = true
	}
	for _, n := range slices.Compact([]*resolve.Node{s.node, s.node.Owner()}) {
		old := a.tx.Get(n.Key)
		if old == nil || !old.Protected {
			continue
		}
		listed := map[manifest.ID]bool{}
		for _, asset := range old.Assets {
			listed[manifest.ID{Kind: asset.Kind, Key: asset.Key}] = true
		}
		r := *old
		r.Assets = slices.Concat(old.Assets, slices.DeleteFunc(inventory(a.Set, n), func(asset state.Asset) bool {
			id := manifest.ID{Kind: asset.Kind, Key: asset.Key}
			return listed[id] || !given[id]
		}))
		a.tx.Set(n.Key, &r)
	}
}

// begin makes the step's files, and its intent, durable.
func (a *applier) begin(s *step) (*Call, error) {
	call := &Call{FormatVersion: api.FormatVersion, Step: s.Step, Commit: a.Commit, AssetIDs: map[string]map[string]string{}}
	if err := a.stage(s, call); err != nil {
		return nil, err
	}
	var r state.Record
	if s.old != nil {
		r = *s.old
	}
	pending := &state.Pending{Action: string(s.Action), Key: s.Package, Release: *latest(&r)}
	if s.node != nil {
		pending.Release = release(a.Set, s.node)
	}
	if was := r.Pending; was != nil {
		// The platform may hold what the unfinished step gave it, under that step's key.
		pending.Dependencies = slices.Compact(slices.Sorted(slices.Values(slices.Concat(pending.Dependencies, was.Dependencies))))
		if s.node == nil && was.Key != s.key {
			pending.Key, call.RenamedFrom = was.Key, was.Key
		}
	}
	if pending.Revision = a.retriedRevision(s, pending); pending.Revision == 0 {
		pending.Revision = a.tx.NextRevision()
	}
	r.Pending = pending
	a.tx.Set(s.key, &r)
	sum := sha256.Sum256(fmt.Appendf(nil, "%s\x00%s\x00%s%s\x00%d", s.Action, s.Package, pending.Digest, pending.Inherits, pending.Revision))
	call.Revision, call.IdempotencyKey = pending.Revision, fmt.Sprintf("%.16x", sum)
	return call, a.tx.Sync()
}

// retriedRevision returns the revision of the unfinished step that s repeats, or 0.
func (a *applier) retriedRevision(s *step, next *state.Pending) uint64 {
	if s.old == nil || s.old.Pending == nil {
		return 0
	}
	was := s.old.Pending
	if was.Action != next.Action || was.Key != next.Key || was.Digest != next.Digest || was.Inherits != next.Inherits {
		return 0
	}
	if n := s.node; n != nil && n.Base != nil {
		// If something beneath a patch has changed since, this is another step.
		for _, beneath := range append([]*resolve.Node{n.Base}, n.Base.Chain[:slices.Index(n.Base.Chain, n)]...) {
			if r := a.tx.Get(beneath.Key); r != nil && r.Revision > was.Revision {
				return 0
			}
		}
	}
	return was.Revision
}

// stage writes the files of a call.
func (a *applier) stage(s *step, call *Call) (err error) {
	if s.node == nil {
		call.File, err = a.installedFile(s)
	} else if files := a.files(s.node); files != nil {
		call.File, err = a.tx.Stage(s.Package, state.Content{Files: files})
	} else {
		call.File, err = a.tx.Stage(s.node.Pkg.EntryName(), state.Content{Data: s.node.Pkg.Root.AppendIndented(nil)})
	}
	if call.EffectiveFile = call.File; err != nil {
		return err
	}
	key := cmp.Or(s.Base, s.Package)
	base := a.Graph.Lookup(key)
	if base == nil || !base.Present() {
		return nil
	}
	assets := a.World.Effective(base, a.foldUpTo(s, base))
	call.AssetIDs = desired.AssetIDs(key, assets, base.Parts())
	if base.Pkg != nil && base.Pkg.Patchable() {
		// No key starts with a dot, so this name is free.
		call.EffectiveFile, err = a.tx.Stage(".effective.json", state.Content{Data: base.Pkg.Document(assets).AppendIndented(nil)})
	}
	return err
}

// installedFile finds what a removal removes. A step that never finished left
// only its staged copy; if that is lost too, the key is all that we can give.
func (a *applier) installedFile(s *step) (string, error) {
	if a.from.intact(s.key) {
		return filepath.Abs(a.view.EntryPath(s.key))
	}
	if path := a.tx.Staged(state.Entry{Folder: latest(s.old).Folder}.Name(s.key)); path != "" {
		return path, nil
	}
	header := jsonc.NewObject(jsonc.Pos{}, []jsonc.Member{
		{Name: "key", Value: jsonc.NewString(jsonc.Pos{}, s.key)}, {Name: "assets", Value: jsonc.NewObject(jsonc.Pos{}, nil)}})
	stub := jsonc.NewObject(jsonc.Pos{}, []jsonc.Member{{Name: "package", Value: header}})
	return a.tx.Stage(s.key+".json", state.Content{Data: stub.AppendIndented(nil)})
}

// foldUpTo returns a base as it stands once a step is done.
func (a *applier) foldUpTo(s *step, base *resolve.Node) *patch.Folded {
	switch s.node {
	case base:
		return patch.Fold(base.Pkg)
	case nil:
		return patch.Fold(base.Pkg, a.patchesLeft(s, base)...)
	}
	if a.folders[base] == nil {
		a.folders[base] = patch.NewFolder(base.Pkg)
	}
	folder := a.folders[base]
	for _, n := range base.Chain[folder.Applied() : slices.Index(base.Chain, s.node)+1] {
		folder.Apply(n.Pkg)
	}
	if len(base.Chain) == folder.Applied() {
		delete(a.folders, base)
	}
	return folder.Result()
}

// patchesLeft returns the patches that a base still has once one is removed.
func (a *applier) patchesLeft(removal *step, base *resolve.Node) []*manifest.Package {
	return slices.DeleteFunc(a.installedPatches(base), func(p *manifest.Package) bool {
		return p.Key == removal.key || a.from.records[p.Key] != nil && a.tx.Get(p.Key) == nil
	})
}
