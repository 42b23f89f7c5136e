package pass

import (
	"context"

	"github.com/reconcile/reconcile/reconcile/internal/diag"
	"github.com/reconcile/reconcile/reconcile/internal/export"
	"github.com/reconcile/reconcile/reconcile/internal/manifest"
	"github.com/reconcile/reconcile/reconcile/internal/resolve"
)

// Unlike has, by key, a version on the platform and one in a commit that were found to
// differ. It spares a daemon the same export at each poll while a plan is held.
type Unlike map[string]versions

type versions struct{ fingerprint, digest string }

// RecognisePulled finds the packages that somebody has made or changed on the platform,
// and has then committed. Those need not be sent.
func (p *Pass) RecognisePulled(ctx context.Context) error {
	if p.settings.Export.Export == nil || !p.Desired.Valid() {
		return nil
	}
	p.from.Identical = map[string]bool{}
	for i, n := range p.Desired.Order {
		if !p.mayBePulled(n) {
			continue
		}
		compared := versions{p.platform[n.Key].Fingerprint, n.Pkg.Digest + p.Desired.World.Inherits(n)}
		if compared.fingerprint != "" && p.settings.Unlike[n.Key] == compared {
			continue
		}
		p.settings.Progress(i, len(p.Desired.Order)) // which shows that the pass is alive
		isIdentical, err := export.Matches(ctx, p.settings.Export, p.source, p.Desired, n, p.lastSent(n))
		switch {
		case ctx.Err() != nil:
			return context.Cause(ctx)
		case err != nil:
			p.faults.Add(diag.PlatformUnreadable, diag.Place{Package: n.Key}, "cannot tell whether the platform has the commit's %s: %v", n.Key, err).
				Fix("it counts as different; the next pass asks again").Severity = diag.Warning
		case isIdentical:
			p.from.Recognise(n.Key)
		default:
			p.settings.Unlike[n.Key] = compared
		}
	}
	return nil
}

func (p *Pass) mayBePulled(n *resolve.Node) bool {
	old := p.from.Packages[n.Key]
	switch {
	case !p.platform.Has(n.Key) || p.platform[n.Key].IsOtherThan(n.Pkg.UID):
		return false
	case old == nil:
		return !p.from.Fresh // Taking a whole platform over is for `reconcile adopt`.
	}
	// A step that fails may mix our content with an edit, which the lists then take for ours.
	mayBeEdited := old.Drifted || old.HasFailed() && old.Pending.Digest != n.Pkg.Digest
	if !mayBeEdited || old.IsVersionOf(p.Desired, n) {
		return false
	}
	// If only a parent has changed, the comparison needs to know that the file has not.
	return old.Digest != n.Pkg.Digest || p.lastSent(n) != nil
}

// lastSent returns the version of a package that was last loaded, or nil.
func (p *Pass) lastSent(n *resolve.Node) *manifest.Package {
	if old := p.from.Packages[n.Key]; old != nil {
		if content := p.from.Content(p.Desired, old, old.Latest()); content != nil {
			return content.Pkg
		}
	}
	return nil
}
