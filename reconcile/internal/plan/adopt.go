package plan

import (
	"cmp"
	"fmt"
	"slices"

	"github.com/reconcile/reconcile/reconcile/api"
	"github.com/reconcile/reconcile/reconcile/internal/diag"
	"github.com/reconcile/reconcile/reconcile/internal/match"
	"github.com/reconcile/reconcile/reconcile/internal/resolve"
	"github.com/reconcile/reconcile/reconcile/internal/version"
	"github.com/reconcile/reconcile/reconcile/shell"
)

// Adopt turns a plan that is built into one that records packages as loaded, with
// no loader call: those that keys name, or with none every new one that the
// platform may have. It returns how many steps are then still to do.
func (p *Plan) Adopt(keys []string) (left int, _ error) {
	named := map[string]bool{}
	for _, key := range keys {
		if err := p.checkAdoptable(key); err != nil {
			return 0, err
		}
		named[key] = true
	}
	var steps []*Step
	var namesakes diag.List
	adopted := map[string]*Step{}
	for _, n := range p.Order {
		old := p.From.Packages[p.RecordKey(n)]
		isNew := (old == nil || old.Revision == 0) && !p.waitsForItsKey(n)
		isCandidate := len(keys) == 0 && isNew && p.From.Platform.MayHave(n.Key)
		if isCandidate && p.From.Platform[n.Key].IsOtherThan(n.Pkg.UID) {
			p.ReportNamesake(&namesakes, n).Severity = diag.Warning
		} else if isCandidate || named[n.Key] {
			adopted[n.Key] = p.newStep(n, api.Adopt, p.whyAdopted(n))
			steps = append(steps, adopted[n.Key])
		}
	}
	unfinished := map[string]bool{}
	for _, s := range p.Steps {
		if adoption := adopted[s.Package]; s.Node != nil && adoption != nil {
			// If the platform lacks the change, the next update makes it, and no plan would show that.
			if s.was != nil && s.was.Revision > 0 {
				adoption.effect.Losses = s.effect.Losses
			}
			continue
		}
		left++
		for _, base := range s.Bases() {
			unfinished[base] = true
		}
	}
	p.setSteps(steps)
	p.scheduleWrites()
	for _, s := range steps {
		s.Writes = slices.DeleteFunc(s.Writes, func(n *resolve.Node) bool { return unfinished[n.Key] })
	}
	p.Warnings, p.Adopts = slices.Concat(namesakes, p.otherVersions()), true
	return left, nil
}

// waitsForItsKey reports whether another package is still recorded under the key of n.
func (p *Plan) waitsForItsKey(n *resolve.Node) bool {
	return p.From.Packages[n.Key] != nil && p.RecordKey(n) != n.Key
}

func (p *Plan) checkAdoptable(key string) error {
	switch n := p.Desired.Graph.Lookup(key); {
	case n == nil || n.Pkg == nil:
		if near := p.Desired.Graph.Nearest(key); near != "" {
			return fmt.Errorf("cannot adopt %s: the commit has no such package; did you mean %q?", key, near)
		}
		return fmt.Errorf("cannot adopt %s: the commit has no such package", key)
	case n.Status != resolve.Selected:
		return fmt.Errorf("cannot adopt %s: it is not to be installed; `reconcile why` gives the reason", key)
	case p.waitsForItsKey(n):
		return fmt.Errorf("cannot adopt %s: another package is still installed under that key; run a pass, which moves it", key)
	case !p.From.Platform.MayHave(key):
		return fmt.Errorf("cannot adopt %s: the platform does not list it; a pass will install it", key)
	case p.From.Platform[key].IsOtherThan(n.Pkg.UID):
		return fmt.Errorf("cannot adopt %s: %s; %s", key, p.DescribeNamesake(n), match.NamesakeFix)
	}
	return nil
}

func (p *Plan) whyAdopted(n *resolve.Node) string {
	if p.From.Platform == nil {
		return "taken on your word, as the platform cannot be asked"
	}
	return "the platform has " + cmp.Or(p.From.Platform[n.Key].Version, "it")
}

// otherVersions warns of each adopted package that the platform has in another version.
func (p *Plan) otherVersions() (warnings diag.List) {
	for _, s := range p.Steps {
		theirs, known := version.Parse(p.From.Platform[s.Package].Version)
		if known && s.Node.Version.Known() && version.Compare(theirs, s.Node.Version) != 0 {
			warnings.Add(diag.PlatformDrift, p.PlaceOf(s), "the platform has %s in version %s, and the commit in %s", s.Package, theirs, s.Node.Version).
				Fix("to load the commit's, run `%s`", shell.Command("reconcile resend", "", s.Package)).Severity = diag.Warning
		}
	}
	return warnings
}
