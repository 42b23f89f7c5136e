package report

import (
	"cmp"
	"encoding/json"
	"slices"
	"strings"

	"github.com/reconcile/reconcile/reconcile"
)

// A shared is something that several runs may have, with their environments.
type shared[T any] struct {
	item T
	envs []string
	// each has the item of each environment. They differ only in what the key leaves out.
	each []T
}

// share lists the items of all runs, each once, in the order of first sight. Two
// items of one run stay two, however alike they are.
func share[T any](runs []Run, items func(Run) []T, key func(T) any) (all []shared[T]) {
	type occurrence struct {
		key string
		nth int
	}
	places := map[occurrence]int{}
	for _, run := range runs {
		seen := map[string]int{}
		for _, item := range items(run) {
			var text []byte
			if len(runs) > 1 {
				text, _ = json.Marshal(key(item)) // Plain data cannot fail.
			}
			o := occurrence{string(text), seen[string(text)]}
			seen[o.key]++
			if _, known := places[o]; !known {
				places[o] = len(all)
				all = append(all, shared[T]{item: item})
			}
			s := &all[places[o]]
			s.envs, s.each = append(s.envs, run.Env), append(s.each, item)
		}
	}
	return all
}

// whole is the key of an item that is shared only if it is the same in full.
func whole[T any](item T) any { return item }

func (r *Report) sharedLosses() []shared[reconcile.Loss] {
	return share(r.runs, func(run Run) []reconcile.Loss { return run.Losses }, whole)
}

func (r *Report) sharedSteps() []shared[reconcile.Step] {
	return share(r.runs, func(run Run) []reconcile.Step { return run.Steps }, whole)
}

func (r *Report) sharedWaiting() []shared[reconcile.Waiting] {
	return share(r.runs, func(run Run) []reconcile.Waiting { return run.Waiting }, whole)
}

// sharedDiagnostics counts a fault as one though the way out may differ, as the
// ID of the plan to approve does.
func (r *Report) sharedDiagnostics() []shared[reconcile.Diagnostic] {
	return share(r.runs, func(run Run) []reconcile.Diagnostic { return run.Diagnostics }, func(d reconcile.Diagnostic) any {
		d.Hint, d.Excerpt = "", nil
		return d
	})
}

// hints returns the hint of a diagnostic, or where environments differ, each with its label.
func hints(s shared[reconcile.Diagnostic]) (lines []string) {
	envs := map[string][]string{}
	for i, d := range s.each {
		if envs[d.Hint] == nil {
			lines = append(lines, d.Hint)
		}
		envs[d.Hint] = append(envs[d.Hint], s.envs[i])
	}
	if len(lines) == 1 {
		return lines
	}
	for i, hint := range lines {
		lines[i] = join(labelOf(envs[hint]), hint)
	}
	return lines
}

// labelled returns a diagnostic that says which environments it is about. A hint
// has one line, so several go into the message.
func (r *Report) labelled(s shared[reconcile.Diagnostic]) reconcile.Diagnostic {
	d := s.item
	d.Message = join(r.label(s.envs), d.Message)
	lines := hints(s)
	if len(lines) > 1 {
		d.Message, d.Hint = d.Message+"\n"+strings.Join(lines, "\n"), ""
	}
	return d
}

// label names the environments of something, or is "" if all have it.
func (r *Report) label(envs []string) string {
	if len(envs) == len(r.runs) {
		return ""
	}
	return labelOf(envs)
}

func labelOf(envs []string) string { return "[" + listEnvs(envs) + "]" }

func listEnvs(envs []string) string {
	names := slices.Clone(envs)
	for i, name := range names {
		names[i] = cmp.Or(name, "no environment")
	}
	return strings.Join(names, ", ")
}
