package guard

import (
	"maps"
	"slices"

	"github.com/reconcile/reconcile/reconcile/api"
	"github.com/reconcile/reconcile/reconcile/internal/loaded"
	"github.com/reconcile/reconcile/reconcile/internal/plan"
)

// Remember returns what the state must remember from before a plan's first step,
// and once its commit is applied in full. Until then nothing is disarmed.
func Remember(p *plan.Plan, s Settings) (during, after loaded.Memory) {
	pol := p.Desired.Policy
	during = p.From.Memory
	during.Env = &s.Env
	during.Edition = max(during.Edition, pol.Edition)
	during.Protect = sortedSet(during.Protect, pol.Protect.All)
	during.Renamed = formerKeys(p)
	during.Forgotten = p.Forgotten()
	during.Handed = handed(p, ProtectionOf(during))
	during.Loader = during.Loader || s.HasLoader
	during.Unsent = !s.HasLoader && (during.Unsent || loads(p))

	after = during
	after.Edition, after.Protect, after.Discard = pol.Edition, sortedSet(pol.Protect.All), nil
	for _, e := range pol.Discard {
		after.Discard = append(after.Discard, e.Name)
	}
	after.Renamed = maps.Clone(during.Renamed)
	maps.DeleteFunc(after.Renamed, func(_ string, former []string) bool { return !slices.ContainsFunc(former, pol.Protect.Match) })
	protected := ProtectionOf(after)
	after.Handed = maps.Clone(during.Handed)
	maps.DeleteFunc(after.Handed, func(key, _ string) bool { return !protected.Covers(key) || p.Desired.Selected(key) != nil })
	return during, after
}

// loads reports whether any step of a plan changes the platform.
func loads(p *plan.Plan) bool {
	return slices.ContainsFunc(p.Steps, func(s *plan.Step) bool { return s.Action.Loads() })
}

// handed adds the protected packages that a plan forgets to those that are remembered.
func handed(p *plan.Plan, protected Protection) map[string]string {
	digests := map[string]string{}
	maps.Copy(digests, p.From.Memory.Handed)
	for _, s := range p.Steps {
		if s.Action == api.Forget && protected.Covers(s.Key) {
			digests[s.Key] = s.Old.Latest().Digest
		}
	}
	return digests
}

// formerKeys adds the renames of a plan to those that are remembered.
func formerKeys(p *plan.Plan) map[string][]string {
	renamed := map[string][]string{}
	maps.Copy(renamed, p.From.Memory.Renamed)
	for _, s := range p.Steps {
		if s.Key != s.Package {
			renamed[s.Package] = sortedSet(renamed[s.Package], p.From.Memory.Renamed[s.Key], []string{s.Key})
		}
	}
	return renamed
}

func sortedSet(lists ...[]string) []string {
	return slices.Compact(slices.Sorted(slices.Values(slices.Concat(lists...))))
}
