package reconcile

import "context"

// A Loader pushes steps on to a platform. It may also be a [Lister], a
// [Finisher] and a [Checker].
type Loader interface {
	// Load carries out one step. After an error or a kill, the call is repeated
	// with the same idempotency key.
	Load(ctx context.Context, call *Call) error
}

// A Lister is a [Loader] that can ask the platform what it has. Each pass and
// dry run asks first, and a pass asks again after its last step.
type Lister interface {
	// List returns every package of the platform, or an error: never a part.
	List(ctx context.Context) ([]PlatformPackage, error)
}

// A Finisher is a [Loader] that has work to do after the last step, such as a
// restart.
type Finisher interface {
	// Finish is called once after a pass that loaded something, and by each later
	// pass until it has succeeded.
	Finish(ctx context.Context) error
}

// A Checker is a [Loader] that takes only some packages.
type Checker interface {
	// Check is asked about each step before the first is loaded. The format is
	// "Dawiso", "Creatio" or "InstallHub", or "" where it is no longer known.
	Check(key, format string) error
}

// A Call asks a [Loader] to carry out one step.
type Call struct {
	FormatVersion int `json:"formatVersion"`
	Step
	Commit   string `json:"commit"`
	Revision uint64 `json:"revision"`
	// IdempotencyKey is the same when the step is retried, and at no other time.
	IdempotencyKey string `json:"idempotencyKey"`
	// File is the absolute path of the package as authored, as plain JSON, or of
	// its folder. For a removal it is what is installed.
	File string `json:"file"`
	// EffectiveFile is that of the base, folded up to this step. It is File where
	// there is nothing to fold.
	EffectiveFile string `json:"effectiveFile"`
	// AssetIDs has the ID of each asset of the effective file, by kind and key.
	AssetIDs map[string]map[string]string `json:"assetIds"`
	// Source is the snapshot that is being applied, and Path the file in it that
	// defines the package, from the root of the repository. Path is "" for a removal.
	Source Source `json:"-"`
	Path   string `json:"path,omitempty"`
}

// A PlatformPackage is a package as the platform has it.
type PlatformPackage struct {
	Package string `json:"package"`
	Version string `json:"version,omitempty"`
	// Fingerprint is any text that changes when the package does.
	Fingerprint string `json:"fingerprint,omitempty"`
}

// A StepReport tells that a loader's step has begun, or with Ended how it went.
type StepReport struct {
	Step Step
	// Number counts from 1, up to Total.
	Number, Total int
	Ended         bool
	Err           error
}
