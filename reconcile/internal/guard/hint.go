package guard

import (
	"fmt"
	"slices"
	"strings"

	"github.com/reconcile/reconcile/reconcile/internal/policy"
	"github.com/reconcile/reconcile/reconcile/internal/stores"
	"github.com/reconcile/reconcile/reconcile/plaintext"
)

// A hinter words why losses are held, and the way out. It decides nothing.
type hinter struct {
	plan *Plan
	// spent and elsewhere are what the entries that do not count would cover.
	spent, elsewhere *coverage
	// line is the discard line that releases all the losses.
	line string
}

func (j *judge) newHinter(undeclared []*loss) *hinter {
	pol := j.plan.Policy
	return &hinter{j.plan, cover(j.plan, j.losses, pol.Discard), cover(j.plan, j.losses, pol.OtherDiscard), discardLine(j.plan, undeclared)}
}

// cause says why discard does not cover losses.
func (h *hinter) cause(losses []*loss) string {
	for _, l := range losses {
		spent, elsewhere := h.spent.losses[l], h.elsewhere.losses[l]
		switch {
		case spent != nil && h.plan.Memory.hasApplied(h.plan.Commit):
			return fmt.Sprintf("the entry %q of discard is spent: this commit has been applied before", spent.Name)
		case spent != nil:
			return fmt.Sprintf("the entry %q of discard is spent: an earlier commit brought it", spent.Name)
		case elsewhere != nil && elsewhere.Env == "":
			return fmt.Sprintf("the entry %q does not count here: [env.%s] has a discard of its own", elsewhere.Name, plaintext.TOMLKey(h.plan.Policy.DiscardEnv))
		case elsewhere != nil:
			return fmt.Sprintf("the entry %q does not count here: it stands under [env.%s]", elsewhere.Name, plaintext.TOMLKey(elsewhere.Env))
		}
	}
	return "discard does not name that"
}

// wayOut ends in the line to paste.
func (h *hinter) wayOut(losses []*loss) string {
	pol, where := h.plan.Policy, "in reconcile.toml"
	switch {
	case pol.DiscardEnv != "":
		where = fmt.Sprintf("under [env.%s] in reconcile.toml", plaintext.TOMLKey(pol.DiscardEnv))
	case len(pol.Environments) > 0 || len(pol.Rules) > 0 || len(pol.Pin) > 0:
		where = "above the first [table] in reconcile.toml"
	case pol.Absent && pol.Edition > 1:
		where = "in the restored reconcile.toml"
	}
	fix := fmt.Sprintf("if the stored data may go, set %s: %s", where, h.line)
	// A long line is given once, and not with each of thousands of steps.
	const longLine = 2000
	if len(h.line) > longLine {
		h.line = "the discard line given for another loss of this plan"
	}
	for _, l := range losses {
		if l.Remedy != "" {
			return l.Remedy + "; or, " + fix
		}
		if spent := h.spent.losses[l]; spent != nil && spent.Name == l.name {
			return "give the entry again with another why; " + fix
		}
	}
	return fix
}

// discardLine returns discard with the fewest entries added that cover the losses.
func discardLine(p *Plan, losses []*loss) string {
	lost := map[stores.Name]bool{}
	for _, l := range losses {
		lost[l.Name] = true
	}
	taken := map[Entry]bool{}
	for _, e := range slices.Concat(p.Memory.Spent, entriesOf(p.Policy.Discard)) {
		taken[e], taken[Entry{Name: e.Name}] = true, true
	}
	var added []Entry
	isAdded := map[string]bool{}
	for _, l := range losses {
		if isAdded[l.name] || slices.ContainsFunc(l.causes(), func(cause stores.Name) bool { return lost[cause] }) {
			continue
		}
		added, isAdded[l.name] = append(added, newEntry(l.name, taken)), true
	}
	kept := slices.DeleteFunc(entriesOf(p.Policy.Discard), func(e Entry) bool { return isAdded[e.Name] })
	var items []string
	for _, e := range slices.Concat(kept, added) {
		items = append(items, policy.FormatDiscard(e.Name, e.Why))
	}
	return "discard = [" + strings.Join(items, ", ") + "]"
}

// newEntry returns an entry for a name that is none of the taken ones.
func newEntry(name string, taken map[Entry]bool) Entry {
	e := Entry{Name: name}
	for n := 1; taken[e]; n++ {
		e.Why = "given again"
		if n > 1 {
			e.Why += fmt.Sprintf(" (%d)", n)
		}
	}
	return e
}
