// Package state keeps the data directory of reconcile: the record of what is
// installed, the installed files themselves, and what is needed to survive a
// kill at any instant.
//
// [Read] looks at a directory without locking or writing it. [Open] locks one,
// and a [Tx] changes it.
package state

// FormatVersion is the version of the data directory that this package writes.
// It reads every earlier one.
const FormatVersion = 2

// Phase is how far one version of a package has come.
type Phase string

// The phases, in order. Only Versioned and Installed are ever in a [Record]:
// the others belong to an attempt, which leaves the state alone.
const (
	Created   Phase = "CREATED"   // seen in an invalid commit
	Validated Phase = "VALIDATED" // waiting for its turn
	Versioned Phase = "VERSIONED" // its step has begun
	Installed Phase = "INSTALLED"
)

// State is the content of state.json.
type State struct {
	FormatVersion int `json:"formatVersion"`
	// Serial counts the times that the file was written, and ties a journal to it.
	Serial uint64 `json:"serial"`
	// Commit is the last commit that was applied in full.
	Commit string `json:"commit"`
	// Revision is the last revision given out. It never goes back.
	Revision uint64 `json:"revision"`
	Memory   Memory `json:"memory"`
	// Packages are by key. Records are shared: replace one, never change it.
	Packages map[string]*Record `json:"packages"`
}

// Memory is what earlier passes leave for the guards of the next. Its slices and
// maps are shared: replace one, never change it.
type Memory struct {
	// Env is the environment of the last pass, or nil if that is not known.
	Env     *string `json:"env,omitzero"`
	Edition int     `json:"edition,omitzero"`
	// Protect has the keys and patterns that protect packages.
	Protect []string `json:"protect,omitempty"`
	// Renamed has, by key, the former keys through which a package is protected.
	Renamed map[string][]string `json:"renamed,omitempty"`
	// Discard has the entries of the last commit that was applied in full, but for those
	// with a why, which Explained has.
	Discard   []string    `json:"discard,omitempty"`
	Explained []Explained `json:"explained,omitempty"`
	// Applied has the start of the ID of each commit with entries that was applied in full.
	Applied []string `json:"applied,omitempty"`
	// Forgotten has what each package that was handed to the platform depends on.
	Forgotten map[string][]string `json:"forgotten,omitempty"`
	// Handed has the digest with which each protected package was handed over.
	Handed map[string]string `json:"handed,omitempty"`
	// Kept has the release with which each package was handed over. Its copy stays.
	Kept map[string]Release `json:"kept,omitempty"`
	// Left has the parts of each folder that was handed over, less those that others have taken.
	Left map[string][]Asset `json:"left,omitempty"`
	// Moving has, by package, the parts that a pass gave up for a later step to take.
	Moving map[string][]Asset `json:"moving,omitempty"`
	// CopyVersion is the version of the copies, once a pass has brought them up to date.
	CopyVersion int `json:"copyVersion,omitzero"`
	// Loader is set once a pass has had a loader.
	Loader bool `json:"loader,omitzero"`
	// Unsent is set if steps were recorded with no loader, until a resend or an adoption.
	Unsent bool `json:"unsent,omitzero"`
	// Others has the keys of other people's packages in the last list that was believed.
	Others []string `json:"others,omitempty"`
	// FinishOwed is set from a loader's step until its finish has succeeded.
	FinishOwed bool `json:"finishOwed,omitzero"`
	// Finishing is set from the start of the finish until it is known to have ended.
	Finishing bool `json:"finishing,omitzero"`
}

// Explained is an entry of discard with its reason.
type Explained struct {
	Name string `json:"name"`
	Why  string `json:"why"`
}

// A Record is all that is known of one package.
type Record struct {
	// State is Versioned while there is a Pending step, and otherwise Installed.
	State Phase `json:"state"`
	// Release is the version last installed. Its Revision is 0 if there is none.
	Release
	Pending   *Pending `json:"pending,omitzero"`
	Protected bool     `json:"protected,omitzero"`
	// Assets are kept for a protected package and for a folder, for a dry run that
	// has only the state file. Outdated is set while a step has changed them since.
	Assets   []Asset `json:"assets,omitempty"`
	Outdated bool    `json:"outdated,omitzero"`
	// Fingerprint is the one that the platform gives the package as we left it. Where the
	// platform gives none, it is made from the version.
	Fingerprint string `json:"fingerprint,omitzero"`
	// Foreign is the fingerprint in the last list, if that came of somebody else's change.
	Foreign string `json:"foreign,omitzero"`
	// Stale is the version that an update was to replace, for as long as lists show it.
	Stale string `json:"stale,omitzero"`
	// Touched is set if a step or the finish for the package has run since the last list.
	Touched bool `json:"touched,omitzero"`
	// SentOver is set if a step for the package has run since Foreign first showed.
	SentOver bool `json:"sentOver,omitzero"`
	// AwaitsFinish is set from a step that changes the package until the finish has succeeded.
	AwaitsFinish bool `json:"awaitsFinish,omitzero"`
	// Resend is set if somebody has asked for the package to be loaded again.
	Resend bool `json:"resend,omitzero"`
	// Entry describes what was last written to installed/.
	Entry Entry `json:"entry,omitzero"`
}

// A Release is one version of a package.
type Release struct {
	Revision uint64 `json:"revision,omitzero"`
	Digest   string `json:"digest,omitzero"`
	// Inherits is a digest of what it takes from other packages.
	Inherits     string   `json:"inherits,omitzero"`
	Path         string   `json:"path,omitzero"`
	Version      string   `json:"version,omitzero"`
	UID          string   `json:"uid,omitzero"`
	Base         string   `json:"base,omitzero"` // of a patch
	AutoInstall  bool     `json:"autoInstall,omitzero"`
	Folder       bool     `json:"folder,omitzero"`
	Dependencies []string `json:"dependencies,omitempty"`
	// Copy names the package as it was loaded; see [View.ReadCopy]. Format 1 kept none.
	Copy string `json:"copy,omitzero"`
}

// Pending is a step that began and did not finish. Its effect is unknown.
type Pending struct {
	Action string `json:"action"`
	// Key is the package's key in that step, which a rename changes.
	Key string `json:"key"`
	// Names are other keys that earlier unfinished steps may have given it.
	Names []string `json:"names,omitempty"`
	// Nonce is the random part of the idempotency key. Format 1 had none.
	Nonce string `json:"nonce,omitzero"`
	// Sent is set on a removal that the loader has finished, until the platform
	// is seen to lack the package.
	Sent bool `json:"sent,omitzero"`
	// Failed is set if the last call failed, and the platform is not still at work on it.
	Failed bool `json:"failed,omitzero"`
	// Refuted is set if the last call succeeded, and the next list did not show that.
	Refuted bool `json:"refuted,omitzero"`
	// Before has the fingerprints of the package and its bases before the first call.
	Before string `json:"before,omitzero"`
	Release
}

// An Asset is remembered so that its loss can be noticed from the state file alone.
type Asset struct {
	Kind string `json:"kind"`
	Key  string `json:"key"`
	// Type is set for an attribute, and Digest for a part of a folder.
	Type   string `json:"type,omitzero"`
	Digest string `json:"digest,omitzero"`
	// Holds is what earlier releases wrote in place of Outline, if anything.
	Holds string `json:"holds,omitzero"`
	// Outline is JSON with all that decides where the asset's data is stored.
	Outline string `json:"outline,omitzero"`
}

// An Entry is a file or folder of installed/. The zero Entry is none.
type Entry struct {
	// Inputs is a digest of all that it was made from.
	Inputs string `json:"inputs"`
	// Sum is a digest of its bytes.
	Sum    string `json:"sum"`
	Folder bool   `json:"folder,omitzero"`
}

// Name returns the entry's name in installed/, given the key of its package.
func (e Entry) Name(key string) string {
	if e.Folder {
		return key
	}
	return key + ".json"
}
