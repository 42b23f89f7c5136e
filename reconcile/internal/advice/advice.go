// Package advice words the ways out of a hold. It decides nothing.
package advice

import (
	"fmt"
	"strings"

	"github.com/reconcile/reconcile/reconcile/internal/diag"
	"github.com/reconcile/reconcile/reconcile/internal/platform"
	"github.com/reconcile/reconcile/reconcile/shell"
)

// An Adviser suggests commands that work on this machine.
type Adviser struct {
	// DirFlags end a command, so that the command finds the data directory.
	DirFlags string
	CanPull  bool
}

// Approve returns the command that releases the plan with an ID.
func (a Adviser) Approve(id string) string { return shell.Command("reconcile approve", a.DirFlags, id) }

// OrApprove adds that command to the hint of a hold. elsewhere is set if this machine
// does not have the plan.
func (a Adviser) OrApprove(hold diag.Diagnostic, id string, elsewhere bool) string {
	approve := fmt.Sprintf("release this plan with `%s`", a.Approve(id))
	if elsewhere {
		approve = "on a machine that holds it, " + approve
	}
	if hold.Code == diag.UndeclaredLoss { // Its hint ends in the line to paste.
		return approve + "; or " + hold.Hint
	}
	return hold.Hint + "; or " + approve
}

// ResendAll is the way out for packages that were recorded with no loader.
func (a Adviser) ResendAll() string {
	return fmt.Sprintf("run `%s`; or, if the platform has them, `reconcile adopt` with the flags of this pass", shell.Command("reconcile resend --all", a.DirFlags))
}

const waitForList = "the platform lists none of our packages just now: if it is starting, wait"

// Adopt is the way out for a new package that the platform has already.
func Adopt(key string, allHaveVanished bool) string {
	if allHaveVanished {
		return waitForList
	}
	return fmt.Sprintf("to take it over as it is, run `%s` with the flags of this pass, or with no key for every new package", shell.Command("reconcile adopt", "", key))
}

// DriftWarning reports a package that differs on the platform.
func (a Adviser) DriftWarning(d platform.Drift) diag.Diagnostic {
	fault := diag.Diagnostic{Code: diag.PlatformDrift, Severity: diag.Warning, Place: diag.Place{Package: d.Package}}
	fault.Message, fault.Hint = d.Package+" was changed on the platform since it was loaded", a.endDrift(d.Package)
	if d.Foreign == "" {
		fault.Message = fmt.Sprintf("%s was sent in version %s, and the platform still lists %s", d.Package, d.Version, d.Stale)
		fault.Hint = fmt.Sprintf("read the platform's log; `%s` sends it again", shell.Command("reconcile resend", a.DirFlags, d.Package))
	}
	fault.Hint += fmt.Sprintf(", and `%s`, with the flags of this pass, accepts it", shell.Command("reconcile adopt", "", d.Package))
	return fault
}

// Overwrite is the way out for a step that would overwrite a change on the platform.
func (a Adviser) Overwrite(key string, isRemoved, allHaveVanished bool) string {
	switch {
	case allHaveVanished:
		return waitForList
	case isRemoved:
		return "save that change from the platform if it is still wanted"
	}
	return a.endDrift(key)
}

func (a Adviser) endDrift(key string) string {
	keep := "commit that change if it should stay"
	if a.CanPull {
		keep = fmt.Sprintf("to keep that change, run `%s` in a checkout, and commit", shell.Command("reconcile pull", "", key))
	}
	return fmt.Sprintf("%s; `%s` overwrites it", keep, shell.Command("reconcile resend", a.DirFlags, key))
}

// EnvFlag returns the flag that chooses an environment.
func EnvFlag(env string) string {
	if env == "" {
		return "no --env"
	}
	return strings.TrimSpace(shell.Flag("--env", env))
}
