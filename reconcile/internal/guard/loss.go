package guard

import (
	"fmt"
	"slices"
	"strings"

	"github.com/reconcile/reconcile/reconcile/api"
	"github.com/reconcile/reconcile/reconcile/internal/diag"
	"github.com/reconcile/reconcile/reconcile/internal/effect"
	"github.com/reconcile/reconcile/reconcile/internal/jsonc"
	"github.com/reconcile/reconcile/reconcile/internal/plan"
	"github.com/reconcile/reconcile/reconcile/internal/policy"
)

// declarations say which removals and losses the commit has named.
type declarations struct {
	// names are the entries of discard that count.
	names map[string]bool
	// gone has the names of the losses, and the keys of the removals, that they cover.
	gone map[string]bool
}

func declare(p *plan.Plan) declarations {
	d := declarations{names: p.From.Memory.Declared(p.Desired.Policy), gone: map[string]bool{}}
	// A patch or a bridge leaves before what it leaves with.
	for _, s := range slices.Backward(p.Steps) {
		leavesWithNamed := slices.ContainsFunc(s.LeavesWith, func(other *plan.Step) bool { return d.gone[other.Key] })
		if s.Action == api.Remove && (d.names[s.Key] || leavesWithNamed) {
			d.gone[s.Key] = true
		}
	}
	for _, s := range p.Steps {
		for _, l := range s.Losses {
			if d.names[l.Name] || d.coversFromOutside(s, l) {
				d.gone[l.Name] = true
			}
		}
	}
	return d
}

func (d declarations) removal(s *plan.Step) bool { return s.Action == api.Remove && d.gone[s.Key] }

func (d declarations) coversFromOutside(s *plan.Step, l effect.Loss) bool {
	return d.removal(s) || slices.ContainsFunc(l.Within, func(name string) bool { return d.names[name] })
}

func (d declarations) covers(s *plan.Step, l effect.Loss) bool {
	underFormerKey := s.Key != s.Package && d.names[s.Key+strings.TrimPrefix(l.Name, s.Package)]
	return d.names[l.Name] || underFormerKey || d.coversFromOutside(s, l) || slices.ContainsFunc(l.Because, func(asset string) bool {
		key, _, _ := strings.Cut(asset, "#")
		return d.names[asset] || d.gone[asset] || d.gone[key]
	})
}

func (j *judge) losses() []api.Loss {
	losses := []api.Loss{}
	for _, s := range j.Steps {
		for _, l := range s.Losses {
			if l.Stored {
				losses = append(losses, api.Loss{Name: l.Name, Package: l.Package, Declared: j.declared.covers(s, l), Step: s.Package, What: l.What})
			}
		}
	}
	return losses
}

func (j *judge) undeclared(s *plan.Step) []effect.Loss {
	return slices.DeleteFunc(slices.Clone(s.Losses), func(l effect.Loss) bool { return !l.Stored || j.declared.covers(s, l) })
}

func (j *judge) undeclaredLosses() {
	// A long line is given once, and not with each of thousands of steps.
	const longLine = 2000
	var all []effect.Loss
	for _, s := range j.Steps {
		all = append(all, j.undeclared(s)...)
	}
	line := j.discardLine(all)
	for _, s := range j.Steps {
		for _, losses := range byPlace(j.undeclared(s)) {
			names, whats := describe(losses)
			j.hold(diag.UndeclaredLoss, losses[0].At, names, "the plan "+diag.Join(whats)+", and discard does not name that", j.lossFix(losses, line))
			if len(line) > longLine {
				line = "the discard line given for another loss of this plan"
			}
		}
	}
}

func byPlace(losses []effect.Loss) (groups [][]effect.Loss) {
	index := map[diag.Place]int{}
	for _, l := range losses {
		if _, ok := index[l.At]; !ok {
			index[l.At] = len(groups)
			groups = append(groups, nil)
		}
		groups[index[l.At]] = append(groups[index[l.At]], l)
	}
	return groups
}

func describe(losses []effect.Loss) (names, whats []string) {
	for _, l := range losses {
		names, whats = append(names, l.Name), append(whats, l.What)
	}
	return names, whats
}

func (j *judge) lossFix(losses []effect.Loss, line string) string {
	for _, l := range losses {
		switch {
		case l.Unsure && j.From.HasTree:
			return "restore its copy in loaded/ from a backup; or, if any of its data may go, set in reconcile.toml: " + line
		case l.Unsure:
			return "run against the whole data directory or with --base, which know; or, if any of its data may go, set in reconcile.toml: " + line
		case slices.Contains(j.From.Memory.Discard, l.Name) && slices.ContainsFunc(j.Desired.Policy.Discard, func(e policy.Entry) bool { return e.Name == l.Name }):
			return fmt.Sprintf("take %q out of discard, apply that, and name it again: an entry counts once, and this one has been applied", l.Name)
		}
	}
	return "if the stored data may go, set in reconcile.toml: " + line
}

// discardLine returns discard with the fewest names added that cover the losses.
func (j *judge) discardLine(losses []effect.Loss) string {
	lost, listed := map[string]bool{}, map[string]bool{}
	for _, l := range losses {
		lost[l.Name] = true
	}
	var quoted []string
	list := func(name string) {
		if !listed[name] {
			listed[name] = true
			quoted = append(quoted, jsonc.NewString(jsonc.Pos{}, name).String()) // TOML reads JSON's escapes
		}
	}
	for _, e := range j.Desired.Policy.Discard {
		list(e.Name)
	}
	for _, l := range losses {
		if !slices.ContainsFunc(slices.Concat(l.Within, l.Because), func(name string) bool { return lost[name] && name != l.Name }) {
			list(l.Name)
		}
	}
	return "discard = [" + strings.Join(quoted, ", ") + "]"
}
