package guard

import (
	"maps"
	"slices"

	"github.com/reconcile/reconcile/reconcile/internal/policy"
)

// Memory is what earlier passes leave for the guards. Its slices and maps are shared.
type Memory struct {
	// Env is the environment of the last pass, or nil if that is not known.
	Env     *string
	Edition int
	// Protect has the keys and patterns that protect, and Renamed the former keys
	// through which a package is protected.
	Protect []string
	Renamed map[string][]string
	// Spent has the entries of discard in the last commit that was applied in full.
	Spent []policy.DiscardEntry
	// Applied has the [ShortCommit] of each commit with entries that was applied in full.
	Applied []string
	// Loader is set once a pass has had a loader, and Unsent from when steps are recorded
	// with none until a resend or an adoption.
	Loader, Unsent bool
}

// ShortCommit is as much of a commit's ID as is remembered.
func ShortCommit(commit string) string { return commit[:min(len(commit), 16)] }

func (m Memory) hasApplied(commit string) bool {
	return commit != "" && slices.Contains(m.Applied, ShortCommit(commit))
}

// Counting returns the entries of discard that count: those that the commit brings.
// Going back to a commit that was applied before brings none.
func (m Memory) Counting(pol *policy.Policy, commit string) []policy.Discard {
	if m.hasApplied(commit) {
		return nil
	}
	spent := map[policy.DiscardEntry]bool{}
	for _, e := range m.Spent {
		spent[e] = true
	}
	return slices.DeleteFunc(slices.Clone(pol.Discard), func(d policy.Discard) bool { return spent[d.DiscardEntry] })
}

// MemoryOf returns the memory that a first pass with a policy leaves.
func MemoryOf(pol *policy.Policy) Memory {
	return Memory{Edition: pol.Edition, Protect: sortedSet(pol.Protect.All), Spent: pol.DiscardEntries()}
}

// Remember returns what the state must remember from before a plan's first step,
// and once its commit is applied in full. Until then nothing is disarmed.
func Remember(p *Plan, s Settings) (during, after Memory) {
	pol := p.Policy
	during = p.Memory
	during.Env = &s.Env
	during.Edition = max(during.Edition, pol.Edition)
	during.Protect = sortedSet(during.Protect, pol.Protect.All)
	during.Renamed = formerKeys(p)
	during.Loader = during.Loader || s.HasLoader
	during.Unsent = !s.HasLoader && loads(p) || during.Unsent && !settlesUnsent(p)
	if pol.Absent && during.Edition >= 2 { // Losing the file lowers nothing.
		return during, during
	}

	after = during
	fresh := MemoryOf(pol)
	after.Edition, after.Protect, after.Spent = fresh.Edition, fresh.Protect, fresh.Spent
	if len(pol.Discard) > 0 && p.Commit != "" && !after.hasApplied(p.Commit) {
		after.Applied = append(slices.Clip(after.Applied), ShortCommit(p.Commit))
	}
	after.Renamed = maps.Clone(during.Renamed)
	maps.DeleteFunc(after.Renamed, func(_ string, former []string) bool { return !slices.ContainsFunc(former, pol.Protect.Match) })
	return during, after
}

// loads reports whether any step of a plan changes the platform.
func loads(p *Plan) bool {
	return slices.ContainsFunc(p.Steps, func(s Step) bool { return s.Action.Loads() })
}

// settlesUnsent reports whether somebody has dealt with the packages that were recorded with
// no loader, or the plan sends each of them anyway.
func settlesUnsent(p *Plan) bool {
	sent := 0
	for _, s := range p.Steps {
		if s.Resend {
			return true
		}
		if s.Recorded && s.Action.Loads() {
			sent++
		}
	}
	return p.Adopts || sent == p.Recorded
}

// formerKeys adds the renames of a plan to those that are remembered.
func formerKeys(p *Plan) map[string][]string {
	renamed := map[string][]string{}
	maps.Copy(renamed, p.Memory.Renamed)
	for _, s := range p.Steps {
		if s.Key != s.Package {
			renamed[s.Package] = sortedSet(renamed[s.Package], p.Memory.Renamed[s.Key], []string{s.Key})
		}
	}
	return renamed
}
