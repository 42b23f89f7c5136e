package guard

import (
	"github.com/reconcile/reconcile/reconcile/api"
	"github.com/reconcile/reconcile/reconcile/internal/advice"
	"github.com/reconcile/reconcile/reconcile/internal/diag"
	"github.com/reconcile/reconcile/reconcile/internal/platform"
	"github.com/reconcile/reconcile/reconcile/internal/policy"
	"github.com/reconcile/reconcile/reconcile/internal/stores"
)

// A Plan is all that the guards know of one.
type Plan struct {
	// Destination names the packages that the plan leads to, and Commit their commit, or is "".
	Destination, Commit string
	Policy              *policy.Policy
	Memory              Memory

	Steps []Step
	// Stranded are stores that a pass gave up for a later step to take, and that no
	// package of this commit takes.
	Stranded []stores.Loss
	// Staying are the stores, after the plan, of the loaded packages that discard names.
	Staying []stores.Store
	// Resumes is set if an earlier pass halted. Its steps may have used entries of discard.
	Resumes bool

	// Recorded counts the packages of the baseline, and Regular those that are
	// installed and are neither patches nor bridges.
	Recorded, Regular int
	// AbsentFolder names the package folder if the commit has no file in it.
	AbsentFolder string
	Drifted      []platform.Drift
	// Vanished is set if the platform lists none of our packages.
	Vanished bool
	// Adopts is set if somebody has asked to take packages over as they are.
	Adopts bool
	// Imagined is set if the baseline is another commit, and Doubtful if that is invalid.
	Imagined, Doubtful bool
}

// A Step is one action, with the stores that it loses.
type Step struct {
	api.Step
	// Key is the key that the package has before the step.
	Key string
	At  diag.Place
	// Bases are the packages whose effective content the step changes.
	Bases  []string
	Losses []stores.Loss

	// Recorded and Regular are set if the package counts towards those of the [Plan].
	Recorded, Regular bool
	// LeavesWith are the packages whose removal brings this one about: a patch's base,
	// or a side of a bridge.
	LeavesWith []string
	// NewKey is set on the removal of a package that seems to live on under another
	// key, which stands at NewKeyAt.
	NewKey   string
	NewKeyAt diag.Place
	// Identity is set if the package keeps its key, and a platform would take it for another.
	Identity *IdentityChange
	// Resend is set if somebody has asked for the package to be loaded again.
	Resend bool
	// Foreign is set if the platform has the package, and we did not put it there.
	Foreign bool
}

// leaves reports whether the package is no longer ours after the step.
func (s *Step) leaves() bool { return s.Action == api.Remove || s.Action == api.Forget }

// An IdentityChange is a new value of the property by which a platform knows a package.
type IdentityChange struct{ Property, Was, Now string }

// Settings are what the machine and the command line say.
type Settings struct {
	Env         string
	MaxRemove   int
	AllowRemove bool
	HasLoader   bool
	DryRun      bool
	Advice      advice.Adviser
}
