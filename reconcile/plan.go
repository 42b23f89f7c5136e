package reconcile

import (
	"cmp"
	"context"
	"crypto/sha256"
	"fmt"
	"math"
	"slices"
	"strings"

	"github.com/reconcile/reconcile/reconcile/internal/desired"
	"github.com/reconcile/reconcile/reconcile/internal/resolve"
	"github.com/reconcile/reconcile/state"
)

// A plan takes a baseline to what is desired.
type plan struct {
	*desired.Set
	from  *baseline
	steps []*step
	// order is that of the desired set, with each rename before the reuse of its old key.
	order []*resolve.Node
	// renamed has the installed key of each package whose key has changed, and
	// vacated has those keys.
	renamed map[*resolve.Node]string
	vacated map[string]bool
	// departing are the installed keys that are no longer desired, sorted.
	departing []string
	// chains has the steps that change each base's installed file, in order.
	chains map[string][]*step
}

type step struct {
	Step
	node *resolve.Node // nil for a package that leaves
	// key is that of the package's record, and old that record, if there is one.
	key string
	old *state.Record
	// writes are the entries of the installed tree that are due after this step.
	writes []*resolve.Node
}

func newPlan(d *desired.Set, from *baseline) *plan {
	p := &plan{Set: d, order: d.Order, from: from, chains: map[string][]*step{}}
	p.findRenames()
	for key := range from.records {
		// A package whose key another is renamed to must make way.
		if n := d.Selected(key); !p.vacated[key] && (n == nil || p.renamed[n] != "") {
			p.departing = append(p.departing, key)
		}
	}
	slices.Sort(p.departing)
	return p
}

// build works out the steps. The desired set must be valid.
func (p *plan) build(ctx context.Context) error {
	arriving := p.arrivals()
	leaving := p.departures()
	changed := map[string]bool{}
	for _, s := range slices.Concat(arriving, leaving.steps) {
		if s != nil {
			for _, base := range s.bases() {
				changed[base] = true
			}
		}
	}
	for i, n := range p.order {
		if s := arriving[i]; s != nil {
			p.steps = append(leaving.takeBefore(n.Owner().Key, p.steps), s)
		} else if reason := p.needsRepair(n, changed[n.Key]); reason != "" {
			p.steps = append(p.steps, p.newStep(n, Repair, reason))
		}
	}
	p.steps = leaving.takeRest(p.steps)
	p.scheduleWrites()
	return p.listAssetChanges(ctx)
}

// bases returns the keys of the packages whose effective content a step changes.
func (s *step) bases() []string {
	if s.Action == Repair && s.Base != "" {
		return nil
	}
	keys := []string{cmp.Or(s.Base, s.Package)}
	if s.old != nil && s.Action != Repair { // a patch may have moved to another base
		keys = append(keys, cmp.Or(latest(s.old).Base, s.Package))
	}
	return slices.Compact(keys)
}

func (p *plan) newStep(n *resolve.Node, action Action, reason string) *step {
	s := &step{Step: Step{Action: action, Package: n.Key, Reason: reason, Base: n.Pkg.Base.Key, RenamedFrom: p.renamed[n], Assets: []AssetChange{}},
		node: n, key: cmp.Or(p.renamed[n], n.Key)}
	if s.old = p.from.records[p.recordKey(n)]; n.Base != nil && n.Base.Pkg == nil && action != Repair {
		s.Reason += fmt.Sprintf("; its targets were not checked, because there is no copy of %s under reference", n.Base.Key)
	}
	return s
}

// arrivals returns the install, update or reapply of each package of the
// order, or nil where it needs none.
func (p *plan) arrivals() []*step {
	type layer struct {
		key      string
		revision uint64
	}
	top := map[*resolve.Node]layer{} // the newest layer so far in each chain
	steps := make([]*step, len(p.order))
	for i, n := range p.order {
		r := p.from.records[p.recordKey(n)]
		action, reason := p.compare(n, r)
		if beneath := top[n.Base]; action == "" && beneath.revision > r.Revision {
			action, reason = Reapply, beneath.key+" changed beneath it"
		}
		this := layer{n.Key, math.MaxUint64}
		if action != "" {
			steps[i] = p.newStep(n, action, reason)
		} else {
			this.revision = r.Revision
		}
		if n.Owner().Chain != nil && this.revision > top[n.Owner()].revision {
			top[n.Owner()] = this
		}
	}
	return steps
}

// compare says what a package needs for its own sake, if anything.
func (p *plan) compare(n *resolve.Node, r *state.Record) (Action, string) {
	switch {
	case r == nil:
		return Install, desired.WhySelected(n)
	case r.Pending != nil && (r.Revision == 0 || Action(r.Pending.Action) == Install || Action(r.Pending.Action) == Remove):
		return Install, unfinished(r)
	case p.renamed[n] != "":
		return Update, "renamed from " + p.renamed[n]
	case r.Digest != n.Pkg.Digest:
		if now := n.Pkg.Version.String(); r.Version != "" && now != "" && r.Version != now {
			return Update, fmt.Sprintf("version %s to %s", r.Version, now)
		}
		return Update, "its content changed"
	case r.Inherits != p.World.Inherits(n):
		return Update, "something that it extends changed"
	case r.Pending == nil:
		return "", ""
	case Action(r.Pending.Action) == Reapply:
		return Reapply, unfinished(r)
	}
	return Update, unfinished(r)
}

func unfinished(r *state.Record) string {
	return fmt.Sprintf("an earlier %s did not finish", r.Pending.Action)
}

// needsRepair gives the reason why a package with no step must be written again, or "".
func (p *plan) needsRepair(n *resolve.Node, chainChanges bool) string {
	switch {
	case p.from.drift == nil:
		return ""
	case p.from.drift.Altered[n.Key]:
		return "its installed copy is missing or was altered"
	case !chainChanges && p.from.records[n.Key].Entry.Inputs != p.Inputs(n):
		return "its installed copy was not brought up to date"
	}
	return ""
}

// scheduleWrites puts each base's file after the last step of its chain, so that
// no reader finds a base without its patches.
func (p *plan) scheduleWrites() {
	for _, s := range p.steps {
		if s.node != nil && s.node.IsPatch() {
			s.writes = append(s.writes, s.node)
		}
		for _, base := range s.bases() {
			p.chains[base] = append(p.chains[base], s)
		}
	}
	for _, n := range p.order {
		if chain := p.chains[n.Key]; chain != nil && !n.IsPatch() {
			last := chain[len(chain)-1]
			last.writes = append(last.writes, n)
		}
	}
}

// id names the plan by where it leads, so that it stays the same as its steps
// get done, and under a commit that changes no package.
func (p *plan) id() string {
	var b strings.Builder
	for _, n := range p.Set.Order { // the plan's own order depends on the state
		fmt.Fprintf(&b, "%s\x00%s\x00", n.Key, p.Inputs(n))
	}
	// Removing a package and handing it to the platform lead to the same set.
	for _, n := range p.Graph.Nodes {
		if p.handedOver(n.Key) {
			fmt.Fprintf(&b, "%s\x01", n.Key)
		}
	}
	return fmt.Sprintf("%.16x", sha256.Sum256([]byte(b.String())))
}

func (p *plan) publicSteps() []Step {
	steps := make([]Step, len(p.steps))
	for i, s := range p.steps {
		steps[i] = s.Step
	}
	return steps
}
