package guard

import (
	"fmt"

	"github.com/reconcile/reconcile/reconcile/api"
	"github.com/reconcile/reconcile/reconcile/internal/approval"
	"github.com/reconcile/reconcile/reconcile/internal/diag"
)

// removals holds a plan that removes too much, or that looks like a slip. A removal
// that discard covers does not count.
func (j *judge) removals() {
	const fix = "if that is meant, name what goes under discard in reconcile.toml, or run with --allow-remove"
	var removed, regular []string
	for _, s := range j.plan.Steps {
		if s.Action != api.Remove || j.declared.removals[s.Key] != nil {
			continue
		}
		if removed = append(removed, s.Key); s.Regular {
			regular = append(regular, s.Key)
		}
		if s.NewKey != "" {
			message := fmt.Sprintf("the key changes from %s to %s, which removes %[1]s, and on the platform its stored objects", s.Key, s.NewKey)
			j.hold(diag.RemovalHeld, s.NewKeyAt, approval.About(s.Key), message, "restore the key; "+fix)
		}
	}
	count := diag.Count(len(removed), "package")
	switch {
	case len(removed) == 0:
	case j.plan.AbsentFolder != "":
		message := fmt.Sprintf("%s is absent or empty, so the plan removes %s: %s", j.plan.AbsentFolder, count, diag.Join(removed))
		j.hold(diag.RemovalHeld, diag.Place{}, approval.About(removed...), message, "check --path, --repo and --ref; if that is meant, run with --allow-remove")
	case len(removed) > j.settings.MaxRemove:
		message := fmt.Sprintf("the plan removes %s, and max_remove is %d: %s", count, j.settings.MaxRemove, diag.Join(removed))
		j.hold(diag.RemovalHeld, diag.Place{}, approval.About(removed...), message, fix)
	case 2*len(regular) > j.plan.Regular:
		message := fmt.Sprintf("the plan removes %d of %s: %s", len(regular), diag.Count(j.plan.Regular, "installed regular package"), diag.Join(regular))
		j.hold(diag.RemovalHeld, diag.Place{}, approval.About(removed...), message, fix)
	}
}

// identities holds a package that keeps its key and has another identity.
func (j *judge) identities() {
	for _, s := range j.plan.Steps {
		if c := s.Identity; c != nil {
			message := fmt.Sprintf("%s had the %s %s and now has %s, so a site would take it for another package", s.Package, c.Property, c.Was, c.Now)
			j.hold(diag.IdentityChanged, s.At, approval.About(s.Package+" "+c.Now), message, "restore the "+c.Property+"; if the change is meant, run with --allow-remove")
		}
	}
}
