package api

// A Call asks a loader to carry out one step.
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
