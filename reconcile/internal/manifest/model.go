// Package manifest finds the packages of a snapshot and reads each format into
// one model. No later stage asks which format a package came from.
package manifest

import (
	"encoding/hex"

	"github.com/reconcile/reconcile/reconcile/internal/creatio"
	"github.com/reconcile/reconcile/reconcile/internal/diag"
	"github.com/reconcile/reconcile/reconcile/internal/jsonc"
	"github.com/reconcile/reconcile/reconcile/internal/version"
)

// Role is what a package is for.
type Role uint8

// The roles.
const (
	Regular Role = iota
	Patch
	Automation
)

// A Package is one version of a package. It does not change once read, so it
// can be shared between passes.
type Package struct {
	Key     string
	Name    string // for people
	Format  string // for people
	UID     string // an identity that survives a change of key, in lower case
	Version version.Version
	// Digest covers the content, and nothing of how or where it was written.
	Digest string

	Role        Role
	AutoInstall bool
	Deps        []Dependency
	Base        Dependency   // of a patch
	RunAfter    []Dependency // of a patch
	// A package that is Last follows the others of its Family.
	Family string
	Last   bool
	// Dated is set if a platform takes a new Version only under a new date.
	Dated *Date
	// Platform is the version of the platform that the package was made on.
	Platform version.Version

	Path                            string // of the file that defines it
	Source                          jsonc.SourceID
	KeyPos, VersionPos, PlatformPos jsonc.Pos
	Root                            jsonc.Value // that file, as authored

	// Assets are open to patches and references. For a patch they are its
	// entries, which may repeat an ID, and Index is nil.
	Assets []Asset
	Index  map[ID]int
	// Settings are the defaults of the header, which may hold references.
	Settings jsonc.Value

	// Files is the content of a package that is a whole folder, Dir.
	// Dir may be an archive, or lie in one. A reference copy in an archive lists no Files.
	Dir   string
	Files []File
	// Parts are the assets of a folder.
	Parts []Part

	// Faults are those that the package shows by itself.
	Faults diag.List
	// InstallFaults are those that matter only if the package is installed.
	InstallFaults diag.List
	// Broken marks a package too faulty to check anything against. It stands
	// in the graph so that its dependents do not report it as missing.
	Broken bool

	packed bool    // in an archive
	layout *layout // nil when Root is installed as it is
}

// A Dependency is an edge that an author wrote.
type Dependency struct {
	Key   string
	UID   string         // tried before Key
	Range *version.Range // nil accepts any version
	// Builtin says that every platform has the package.
	Builtin bool
	Pos     jsonc.Pos
}

// A File is one file of a folder package. Name is relative to the folder.
type File struct{ Name, Blob string }

// A Part is an asset that is kept as files.
type Part struct {
	ID
	Digest string
	UID    string
	UIDPos jsonc.Pos `json:"-"` // in File
	// Parent is the part that this one builds on, or replaces.
	Parent   *Parent
	Replaces bool
	// StoresData is set if people's data goes with the part.
	StoresData bool
	// Metadata has the columns of an entity. It is nil if that file is missing or
	// cannot be read. MetadataID names the file's content, if there is one.
	Metadata   *Metadata
	MetadataID string
	// Serial identifies an artifact among those of its kind, whatever its title.
	Serial string
	// Dated is set for a part that a platform takes again only under a new date.
	// Gist is then a digest of its files that passes over order and line ends.
	Dated *Date
	Gist  string
	// File is the file that describes the part, relative to the folder.
	File string
}

// Metadata describes the columns of an entity.
type Metadata = creatio.Metadata

// A Column is a field of an entity.
type Column = creatio.Column

// A Date is a ModifiedOnUtc as it was written, and where.
type Date struct {
	Text string
	At   diag.Place
}

// A Parent names a part, in any package.
type Parent struct {
	UID, Key string
	At       diag.Place
}

// IsFolder reports whether p is installed as a folder.
func (p *Package) IsFolder() bool { return p.Files != nil }

// At returns a position in p's file as a place for a diagnostic.
func (p *Package) At(pos jsonc.Pos) diag.Place {
	return diag.Place{Package: p.Key, File: p.Path, Line: pos.Line, Column: pos.Column}
}

// EntryName returns the name of p in the installed tree.
func (p *Package) EntryName() string {
	if p.IsFolder() {
		return p.Key
	}
	return p.Key + ".json"
}

// digestVersion prefixes each digest, so that a later release can hash in
// another way and still recognise what is installed.
const digestVersion = "v1:"

func digest(sum [32]byte) string { return digestVersion + hex.EncodeToString(sum[:]) }
