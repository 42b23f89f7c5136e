package advice

import (
	"fmt"
	"slices"
	"strings"

	"github.com/reconcile/reconcile/reconcile/internal/policy"
	"github.com/reconcile/reconcile/reconcile/internal/stores"
	"github.com/reconcile/reconcile/reconcile/plaintext"
)

// A Loss is one that no entry of discard covers.
type Loss struct {
	stores.Loss
	// Short is the name that an entry should have.
	Short string
	// Spent and Elsewhere are entries that would cover the loss, if they counted: one that
	// an earlier commit brought, and one of another environment.
	Spent, Elsewhere *policy.Discard
}

// Discard words why the losses of a plan are held, and the way out.
type Discard struct {
	policy *policy.Policy
	// wasApplied is set if the commit was applied before.
	wasApplied bool
	// line is the discard line that releases all the losses.
	line string
}

// NewDiscard takes all the losses of a plan. spent has the entries that count no more.
func NewDiscard(pol *policy.Policy, spent []policy.DiscardEntry, wasApplied bool, losses []Loss) *Discard {
	return &Discard{pol, wasApplied, discardLine(pol, spent, losses)}
}

// Cause says why discard does not cover losses.
func (d *Discard) Cause(losses []Loss) string {
	for _, l := range losses {
		spent, elsewhere := l.Spent, l.Elsewhere
		switch {
		case spent != nil && d.wasApplied:
			return fmt.Sprintf("the entry %q of discard is spent: this commit has been applied before", spent.Name)
		case spent != nil:
			return fmt.Sprintf("the entry %q of discard is spent: an earlier commit brought it", spent.Name)
		case elsewhere != nil && elsewhere.Env == "":
			return fmt.Sprintf("the entry %q does not count here: [env.%s] has a discard of its own", elsewhere.Name, plaintext.TOMLKey(d.policy.DiscardEnv))
		case elsewhere != nil:
			return fmt.Sprintf("the entry %q does not count here: it stands under [env.%s]", elsewhere.Name, plaintext.TOMLKey(elsewhere.Env))
		}
	}
	return "discard does not name that"
}

// WayOut ends in the line to paste.
func (d *Discard) WayOut(losses []Loss) string {
	pol, where := d.policy, "in reconcile.toml"
	switch {
	case pol.DiscardEnv != "":
		where = fmt.Sprintf("under [env.%s] in reconcile.toml", plaintext.TOMLKey(pol.DiscardEnv))
	case len(pol.Environments) > 0 || len(pol.Rules) > 0 || len(pol.Pin) > 0:
		where = "above the first [table] in reconcile.toml"
	case pol.Absent && pol.Edition > 1:
		where = "in the restored reconcile.toml"
	}
	fix := fmt.Sprintf("if the stored data may go, set %s: %s", where, d.line)
	// A long line is given once, and not with each of thousands of steps.
	const longLine = 2000
	if len(d.line) > longLine {
		d.line = "the discard line given for another loss of this plan"
	}
	for _, l := range losses {
		if l.Remedy != "" {
			return l.Remedy + "; or, " + fix
		}
		if l.Spent != nil && l.Spent.Name == l.Short {
			return "give the entry again with another why; " + fix
		}
	}
	return fix
}

// discardLine returns discard with the fewest entries added that cover the losses.
func discardLine(pol *policy.Policy, spent []policy.DiscardEntry, losses []Loss) string {
	lost := map[stores.Name]bool{}
	for _, l := range losses {
		lost[l.Name] = true
	}
	taken := map[policy.DiscardEntry]bool{}
	for _, e := range slices.Concat(spent, pol.DiscardEntries()) {
		taken[e], taken[policy.DiscardEntry{Name: e.Name}] = true, true
	}
	var added []policy.DiscardEntry
	isAdded := map[string]bool{}
	for _, l := range losses {
		if isAdded[l.Short] || slices.ContainsFunc(l.Causes(), func(cause stores.Name) bool { return lost[cause] }) {
			continue
		}
		added, isAdded[l.Short] = append(added, newEntry(l.Short, taken)), true
	}
	kept := slices.DeleteFunc(pol.DiscardEntries(), func(e policy.DiscardEntry) bool { return isAdded[e.Name] })
	var items []string
	for _, e := range slices.Concat(kept, added) {
		items = append(items, e.String())
	}
	return "discard = [" + strings.Join(items, ", ") + "]"
}

// newEntry returns an entry for a name that is none of the taken ones.
func newEntry(name string, taken map[policy.DiscardEntry]bool) policy.DiscardEntry {
	e := policy.DiscardEntry{Name: name}
	for n := 1; taken[e]; n++ {
		e.Why = "given again"
		if n > 1 {
			e.Why += fmt.Sprintf(" (%d)", n)
		}
	}
	return e
}
