package api

import "errors"

// A Call asks a loader to carry out one step.
type Call struct {
	FormatVersion int `json:"formatVersion"`
	Step
	Commit   string `json:"commit"`
	Revision uint64 `json:"revision"`
	// IdempotencyKey is the same when the step is retried, and at no other time.
	IdempotencyKey string `json:"idempotencyKey"`
	// Overwrites is set on a resend, and if the package differs on the platform. The step
	// may then change more there than Assets and Files list.
	Overwrites bool `json:"overwrites,omitempty"`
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
	// FormerFingerprint is optional: what an earlier release of the loader would give as
	// Fingerprint now. A package that was recorded with that one has not changed.
	FormerFingerprint string `json:"-"`
	// UID is set by a platform that knows packages by an ID. A package that it has
	// under our key and another ID is never adopted or overwritten.
	UID string `json:"-"`
}

// ErrMayStillRun is wrapped by the error of a step or a finish that the platform may
// still be working on, as after a time-out. Until the call is made again, no change to
// its packages is taken for drift. context.DeadlineExceeded says the same.
var ErrMayStillRun = errors.New("the platform may still be at work")

// An Export asks a loader for the platform's version of one package.
type Export struct {
	Package string
	// File is the absolute path to write: a file, or a folder for a package that is one.
	// It does not exist yet, and its parent does.
	File string
	// Progress is never nil. It may be told how many bytes have arrived so far.
	Progress func(bytes int64)
}

// A StepReport tells that a loader's step has begun, or with Ended how it went.
type StepReport struct {
	Step Step
	// Number counts from 1, up to Total.
	Number, Total int
	Ended         bool
	Err           error
}
