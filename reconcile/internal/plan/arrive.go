package plan

import (
	"cmp"
	"fmt"
	"math"
	"slices"

	"github.com/reconcile/reconcile/reconcile/api"
	"github.com/reconcile/reconcile/reconcile/internal/desired"
	"github.com/reconcile/reconcile/reconcile/internal/loaded"
	"github.com/reconcile/reconcile/reconcile/internal/resolve"
)

func (p *Plan) newStep(n *resolve.Node, action api.Action, reason string) *Step {
	s := &Step{Node: n, Key: cmp.Or(p.Renamed[n], n.Key), Old: p.From.Packages[p.RecordKey(n)], was: p.OnPlatform(p.RecordKey(n))}
	s.Step = api.Step{Action: action, Package: n.Key, Reason: reason, Base: n.Pkg.Base.Key, Assets: []api.AssetChange{}}
	if n.Base != nil && n.Base.Pkg == nil && action.Loads() {
		s.Reason += fmt.Sprintf("; its targets were not checked, because there is no copy of %s under reference", n.Base.Key)
	}
	p.setOtherNames(s)
	return s
}

// arrivals returns the install, update, reapply or adoption of each package of the
// order, or nil where it needs none.
func (p *Plan) arrivals() []*Step {
	type layer struct {
		key      string
		revision uint64
	}
	top := map[*resolve.Node]layer{} // the newest layer so far in each chain
	sent := map[*resolve.Node]bool{} // the packages that are sent so far, and their bases
	steps := make([]*Step, len(p.Order))
	for i, n := range p.Order {
		old := p.From.Packages[p.RecordKey(n)]
		action, reason := p.compare(n, old)
		beneath := top[n.Base]
		isOverwritten := old != nil && old.Revision > 0 && beneath.revision > old.Revision
		switch {
		case action == "" && isOverwritten:
			action, reason = api.Reapply, beneath.key+" changed beneath it"
		case action != "" && !isOverwritten && p.isPulled(n, sent):
			action, reason = api.Adopt, "the platform has this very content"
		}
		if action != "" {
			steps[i] = p.newStep(n, action, reason)
		}
		this := layer{n.Key, math.MaxUint64}
		if action == "" {
			this.revision = old.Revision
		} else if action.Loads() {
			sent[n], sent[n.Owner()] = true, true
		}
		if n.Owner().Chain != nil && this.revision > top[n.Owner()].revision {
			top[n.Owner()] = this
		}
	}
	return steps
}

// isPulled reports whether the platform has the commit's version of a package, and will
// still have it after the packages that are sent before.
func (p *Plan) isPulled(n *resolve.Node, sent map[*resolve.Node]bool) bool {
	if !p.From.Identical[n.Key] || p.RecordKey(n) != n.Key || sent[n.Owner()] {
		return false
	}
	if old := p.From.Packages[n.Key]; old != nil && old.Inherits != p.Desired.World.Inherits(n) && !p.KeepsParents(n, old) {
		return false // An export need not show what a package inherits.
	}
	mayBeParent := func(e resolve.Edge) bool { return sent[e.To] }
	return p.Desired.World.Inherits(n) == "" || !slices.ContainsFunc(n.Edges, mayBeParent)
}

// compare says what a package needs for its own sake, if anything.
func (p *Plan) compare(n *resolve.Node, old *loaded.Package) (api.Action, string) {
	switch {
	case old == nil:
		return api.Install, desired.WhySelected(n)
	case old.Absent && p.From.Vanished:
		return api.Install, "the platform lists none of our packages"
	case old.Absent:
		return api.Install, "the platform lacks it"
	case old.Pending != nil && (old.Revision == 0 || old.Pending.Action == api.Install || old.Pending.Action == api.Remove):
		return api.Install, unfinished(old)
	case p.Renamed[n] != "":
		return api.Update, "renamed from " + p.Renamed[n]
	case old.Digest != n.Pkg.Digest:
		if now := n.Pkg.Version.String(); old.Version != "" && now != "" && old.Version != now {
			return api.Update, fmt.Sprintf("version %s to %s", old.Version, now)
		}
		return api.Update, "its content changed"
	case old.Inherits != p.Desired.World.Inherits(n):
		return api.Update, "something that it extends changed"
	case old.Heal, old.Resend && old.Drifted:
		return api.Update, "it differs on the platform, and is to be sent again"
	case old.Resend:
		return api.Update, "it is to be sent again"
	case old.Pending == nil:
		return "", ""
	case old.Pending.Action == api.Reapply:
		return api.Reapply, unfinished(old)
	}
	return api.Update, unfinished(old)
}

func unfinished(old *loaded.Package) string {
	return fmt.Sprintf("an earlier %s did not finish", old.Pending.Action)
}

// needsRepair gives the reason why a package with no step must be written again, or "".
func (p *Plan) needsRepair(n *resolve.Node, chainChanges bool) string {
	switch old := p.From.Packages[n.Key]; {
	case !p.From.HasTree:
		return ""
	case old.Altered:
		return "its installed copy is missing or was altered"
	case !chainChanges && old.Inputs != p.Desired.Inputs(n):
		return "its installed copy was not brought up to date"
	}
	return ""
}

// setOtherNames tells the loader of each other key that the package may have on
// the platform, less those that have since gone to another package.
func (p *Plan) setOtherNames(s *Step) {
	if s.Old == nil || s.Action == api.Repair || s.Action == api.Forget {
		return
	}
	for _, name := range s.Old.Names() {
		taken := name != s.Key && p.From.Packages[name] != nil
		if name != s.Package && !taken {
			s.OtherNames = append(s.OtherNames, name)
		}
	}
	if len(s.OtherNames) > 0 {
		s.RenamedFrom = s.OtherNames[0]
	}
}
