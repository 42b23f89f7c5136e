package reconcile

import (
	"bytes"
	"context"
	"crypto/sha256"
	"encoding/hex"
	"fmt"
	"slices"
	"strings"

	"github.com/reconcile/reconcile/reconcile/internal/diag"
	"github.com/reconcile/reconcile/reconcile/internal/jsonc"
	"github.com/reconcile/reconcile/reconcile/internal/manifest"
	"github.com/reconcile/reconcile/reconcile/internal/policy"
	"github.com/reconcile/reconcile/reconcile/internal/refs"
	"github.com/reconcile/reconcile/reconcile/internal/resolve"
	"github.com/reconcile/reconcile/state"
)

// Desired is what a source asks to have installed. It depends on nothing but
// the source and the engine's Env, Provided and Ignore.
type Desired struct {
	commit, prefix string
	tree           *manifest.Tree
	policy         *policy.Policy
	repo           *manifest.Repository
	graph          *resolve.Graph
	world          *refs.World
	order          []*resolve.Node // the install set
	faults         diag.List       // settled
	// incomplete is set if the packages could not be listed.
	incomplete bool
}

// Resolve reads and checks src. Faults in the files are diagnostics of the
// result; an error means that src could not be read.
func (e *Engine) Resolve(ctx context.Context, src Source) (*Desired, error) {
	d := &Desired{commit: src.Commit(), prefix: src.Prefix(), repo: &manifest.Repository{Incomplete: true}}
	var err error
	if d.tree, err = manifest.List(ctx, src, e.Ignore); err != nil {
		return nil, err
	}
	var faults diag.List
	if d.policy, faults, err = e.readPolicy(d.tree); err != nil {
		return nil, err
	}
	if d.policy != nil {
		d.repo, err = e.files.Discover(ctx, d.tree, d.policy, e.progress("reading"))
		if err != nil {
			return nil, err
		}
	}
	if d.incomplete = d.repo.Incomplete; d.incomplete {
		d.policy = policy.Default()
	}
	d.graph = resolve.Resolve(d.repo.Packages, d.policy)
	if d.world, err = e.units.Link(ctx, d.graph); err != nil {
		return nil, err
	}
	d.order = d.graph.Order()
	d.faults = slices.Concat(faults, d.repo.Faults, d.graph.Faults, d.world.Faults).Settle(d.policy.Strictness)
	return d, nil
}

// readPolicy returns a nil policy if it is too faulty to go on with.
func (e *Engine) readPolicy(tree *manifest.Tree) (pol *policy.Policy, faults diag.List, err error) {
	at := diag.Place{File: policy.FileName}
	var buf bytes.Buffer
	if tree.BehindLink(policy.FileName) {
		faults.Add(diag.InvalidPolicy, at, "%s is a link, and links are not followed", policy.FileName).Fix("commit the file itself")
		return nil, faults, nil
	}
	if tree.HasFile(policy.FileName) {
		fits, err := tree.Read(&buf, policy.FileName, policy.MaxSize)
		if err != nil {
			return nil, nil, err
		}
		if !fits {
			faults.Add(diag.LimitExceeded, at, "the file is larger than %d MiB", policy.MaxSize>>20).Fix("use patterns in place of long lists")
			return nil, faults, nil
		}
	}
	pol, faults = policy.Parse(buf.Bytes(), e.Env)
	for _, entry := range e.Provided {
		if pol != nil {
			pol.Provide(entry)
		}
	}
	return pol, faults, e.Validate()
}

// Validate reports a mistake in the engine's fields, which would fail every pass.
func (e *Engine) Validate() error {
	for _, entry := range e.Provided {
		if !policy.Default().Provide(entry) {
			return fmt.Errorf("cannot use %q as provided: write a key, a pattern or key@1.4.0", entry)
		}
	}
	return nil
}

// Valid reports whether there are no errors.
func (d *Desired) Valid() bool { return !d.faults.HasErrors() }

// Diagnostics returns the faults of the source, which must still be open for
// them to have excerpts.
func (d *Desired) Diagnostics() []Diagnostic { return d.publish(d.faults) }

func (d *Desired) waiting() []Waiting {
	waiting := []Waiting{}
	for _, n := range d.graph.Nodes {
		if n.Status == resolve.Waiting {
			waiting = append(waiting, Waiting{n.Key, n.WaitingFor})
		}
	}
	return waiting
}

// selected returns the node of a key if it is in the install set, or nil.
func (d *Desired) selected(key string) *resolve.Node {
	if n := d.graph.Lookup(key); n != nil && n.Status == resolve.Selected {
		return n
	}
	return nil
}

// effective returns the assets of n's base, with patches and extends applied.
func (d *Desired) effective(n *resolve.Node) []manifest.Asset {
	folded := d.world.Folded(n)
	if folded == nil {
		return nil
	}
	return d.world.Effective(n, folded)
}

// document returns what n installs as, unless it is a folder.
func (d *Desired) document(n *resolve.Node) jsonc.Value {
	if n.IsPatch() {
		return n.Pkg.Document(n.Pkg.Assets)
	}
	return n.Pkg.Document(d.effective(n))
}

// release describes n as the state records it, without a revision.
func (d *Desired) release(n *resolve.Node) state.Release {
	p := n.Pkg
	r := state.Release{Digest: p.Digest, Inherits: d.world.Inherits(n), Path: strings.ToValidUTF8(p.Path, "\ufffd"),
		Version: p.Version.String(), UID: p.UID, Base: p.Base.Key, AutoInstall: p.AutoInstall, Folder: p.IsFolder()}
	for _, e := range n.Edges {
		r.Dependencies = append(r.Dependencies, e.To.Key)
	}
	slices.Sort(r.Dependencies)
	r.Dependencies = slices.Compact(r.Dependencies)
	return r
}

// inputs digests all that n's entry in the installed tree is made from.
func (d *Desired) inputs(n *resolve.Node) string {
	b := append(make([]byte, 0, 256), n.Pkg.Digest...)
	if !n.IsPatch() {
		b = append(b, d.world.Inherits(n)...)
		for _, p := range n.Chain {
			b = append(append(b, p.Pkg.Digest...), d.world.Inherits(p)...)
		}
	}
	sum := sha256.Sum256(b)
	return hex.EncodeToString(sum[:16])
}

// inventory lists the assets that are n's own: for a patch, those that it adds.
func (d *Desired) inventory(n *resolve.Node) []state.Asset {
	var list []state.Asset
	for _, part := range n.Parts() {
		list = append(list, state.Asset{Kind: part.Kind, Key: part.Key, Digest: part.Digest})
	}
	folded := d.world.Folded(n)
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
		list = append(list, state.Asset{Kind: a.Kind, Key: a.Key, Type: d.world.Signature(n, a)})
	}
	return list
}
