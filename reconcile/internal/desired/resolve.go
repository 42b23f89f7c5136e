package desired

import (
	"bytes"
	"context"
	"fmt"
	"slices"

	"github.com/reconcile/reconcile/reconcile/api"
	"github.com/reconcile/reconcile/reconcile/internal/diag"
	"github.com/reconcile/reconcile/reconcile/internal/manifest"
	"github.com/reconcile/reconcile/reconcile/internal/policy"
	"github.com/reconcile/reconcile/reconcile/internal/refs"
	"github.com/reconcile/reconcile/reconcile/internal/resolve"
)

// Options are what the install set depends on, besides the source.
type Options struct {
	Env              string
	Provided, Ignore []string
	// Required are keys to install even if the policy does not ask for them.
	Required []string
	// Edition is that of the last pass. From edition 2, it outlasts reconcile.toml.
	Edition int
	// Progress may be called from several goroutines.
	Progress func(done, total int)
}

// Validate reports a mistake that would fail every pass.
func (o Options) Validate() error {
	for _, entry := range o.Provided {
		if !policy.Default().Provide(entry) {
			return fmt.Errorf("cannot use %q as provided: write a key, a pattern or key@1.4.0", entry)
		}
	}
	return nil
}

// A Resolver keeps what it has parsed, so that the next source costs in
// proportion to what changed. The zero Resolver is ready to use.
type Resolver struct {
	files  manifest.Cache
	units  refs.Cache
	inputs inputsMemo
}

// NewOutliner returns a resolver for a caller that makes no plan. See [manifest.Cache.Outline].
func NewOutliner() *Resolver { return &Resolver{files: manifest.Cache{Outline: true}} }

// Resolve reads and checks src. Faults in the files are diagnostics of the
// result; an error means that src could not be read.
func (r *Resolver) Resolve(ctx context.Context, src api.Source, opts Options) (*Set, error) {
	d := &Set{Commit: src.Commit(), Prefix: src.Prefix(), Repo: &manifest.Repository{Incomplete: true}}
	var err error
	if d.Tree, err = manifest.List(ctx, src, opts.Ignore); err != nil {
		return nil, err
	}
	var faults diag.List
	if d.Policy, faults, err = readPolicy(d.Tree, opts); err != nil {
		return nil, err
	}
	if d.Policy != nil {
		d.Repo, err = r.files.Discover(ctx, d.Tree, d.Policy, opts.Progress)
		if err != nil {
			return nil, err
		}
	}
	if d.Incomplete = d.Repo.Incomplete; d.Incomplete {
		d.Policy = policy.Default()
	}
	for _, key := range opts.Required {
		d.Policy.Require(key)
	}
	d.Graph = resolve.Resolve(d.Repo.Packages, d.Policy)
	if d.World, err = r.units.Link(ctx, d.Graph); err != nil {
		return nil, err
	}
	d.Order = d.Graph.Order()
	r.inputs = d.digestInputs(r.inputs)
	d.Faults = slices.Concat(faults, d.Repo.Faults, d.Graph.Faults, d.World.Faults).Settle(d.Policy.Strictness)
	return d, nil
}

// readPolicy returns a nil policy if it is too faulty to go on with.
func readPolicy(tree *manifest.Tree, opts Options) (pol *policy.Policy, faults diag.List, err error) {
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
	pol, faults = policy.Parse(buf.Bytes(), opts.Env)
	if pol == nil {
		return nil, faults, opts.Validate()
	}
	for _, entry := range opts.Provided {
		pol.Provide(entry)
	}
	if pol.Absent = !tree.HasFile(policy.FileName); pol.Absent && opts.Edition >= 2 {
		pol.Edition = opts.Edition
		faults.Add(diag.PolicyMissing, at, "the commit has no %s, so edition %d and the protections of the last one stay", policy.FileName, pol.Edition).
			Fix("restore the file; to lower the edition or lift a protection, commit a %s that says so", policy.FileName)
	}
	return pol, faults, opts.Validate()
}
