package reconcile

import (
	"math"
	"slices"
	"strings"
	"sync"
	"sync/atomic"

	"github.com/reconcile/reconcile/reconcile/internal/desired"
	"github.com/reconcile/reconcile/reconcile/internal/jsonc"
	"github.com/reconcile/reconcile/reconcile/internal/manifest"
	"github.com/reconcile/reconcile/reconcile/internal/resolve"
	"github.com/reconcile/reconcile/state"
)

// A baseline is what a plan starts from: a data directory, or what another
// commit would have put in one.
type baseline struct {
	records map[string]*state.Record
	// fresh is set if nothing was ever applied.
	fresh bool
	// doubtful is set if it comes from an invalid commit. The guards then only warn.
	doubtful bool
	// drift is nil if there is no installed tree to repair.
	drift *state.Drift
	// read returns the installed file of a key. It is nil if there are no files.
	read func(key string) ([]byte, error)

	sources atomic.Uint32
	patches sync.Map // of *manifest.Package by key: each step of a chain asks for them all
}

func installedBaseline(v *state.View, drift *state.Drift) *baseline {
	b := &baseline{records: v.Packages, fresh: v.Revision == 0, drift: drift}
	if drift != nil {
		b.read = v.ReadEntry
	}
	return b
}

// imaginedBaseline is the state that a fresh install of d would leave.
func imaginedBaseline(d *desired.Set) *baseline {
	b := &baseline{records: make(map[string]*state.Record, len(d.Order)), fresh: len(d.Repo.Packages) == 0, doubtful: !d.Valid()}
	for i, n := range d.Order {
		r := &state.Record{Release: release(d, n), Protected: d.Policy.Protect.Match(n.Key), Entry: state.Entry{Sum: "imagined"}}
		if r.Revision = uint64(i + 1); r.Protected || r.Folder {
			r.Assets = inventory(d, n)
		}
		b.records[n.Key] = r
	}
	b.read = func(key string) ([]byte, error) {
		return []byte(d.Document(d.Selected(key)).String()), nil
	}
	return b
}

// intact reports whether the entry of a key is as it was written.
func (b *baseline) intact(key string) bool {
	r := b.records[key]
	return r != nil && r.Entry.Sum != "" && (b.drift == nil || !b.drift.Altered[key])
}

// installed reads back the file of a key. It returns nil if there is none to
// trust, which costs a plan only its detail.
func (b *baseline) installed(key string) *manifest.Package {
	if b.read == nil || !b.intact(key) || b.records[key].Folder {
		return nil
	}
	if known, ok := b.patches.Load(key); ok {
		return known.(*manifest.Package)
	}
	data, err := b.read(key)
	if err != nil {
		return nil
	}
	// Discovery numbers its sources from the bottom up, so these go from the top down.
	p := manifest.ReadInstalled(data, jsonc.SourceID(math.MaxUint32-b.sources.Add(1)))
	if b.records[key].Base != "" {
		b.patches.Store(key, p)
	}
	return p
}

// latest returns the installed release of a record, or else the pending one.
func latest(r *state.Record) *state.Release {
	if r.Revision == 0 && r.Pending != nil {
		return &r.Pending.Release
	}
	return &r.Release
}

// release describes n as the state records it, without a revision.
func release(d *desired.Set, n *resolve.Node) state.Release {
	p := n.Pkg
	r := state.Release{Digest: p.Digest, Inherits: d.World.Inherits(n), Path: strings.ToValidUTF8(p.Path, "\ufffd"),
		Version: p.Version.String(), UID: p.UID, Base: p.Base.Key, AutoInstall: p.AutoInstall, Folder: p.IsFolder()}
	for _, e := range n.Edges {
		r.Dependencies = append(r.Dependencies, e.To.Key)
	}
	slices.Sort(r.Dependencies)
	r.Dependencies = slices.Compact(r.Dependencies)
	return r
}

// inventory lists the assets that are n's own: for a patch, those that it adds.
func inventory(d *desired.Set, n *resolve.Node) []state.Asset {
	var list []state.Asset
	for _, part := range n.Parts() {
		list = append(list, state.Asset{Kind: part.Kind, Key: part.Key, Digest: part.Digest})
	}
	folded := d.World.Folded(n)
	if folded == nil {
		return list
	}
	assets := folded.Assets
	if n.IsPatch() {
		assets = nil
		for _, entry := range n.Pkg.Assets {
			if i, ok := folded.Index[entry.ID]; ok && folded.Layers[folded.History[entry.ID].Added] == n.Pkg {
				assets = append(assets, folded.Assets[i])
			}
		}
	}
	for _, a := range assets {
		list = append(list, state.Asset{Kind: a.Kind, Key: a.Key, Type: d.World.Signature(n, a)})
	}
	return list
}
