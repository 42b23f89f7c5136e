package creatio

import (
	"cmp"
	"strings"

	"github.com/reconcile/reconcile/reconcile/internal/jsonc"
)

// A Descriptor is what the descriptor.json of a schema or a data binding says.
// It does not keep the file in memory.
type Descriptor struct {
	UID    string
	UIDPos jsonc.Pos
	// Manager is the kind of a schema.
	Manager string
	// Parent is the schema that this one builds on or, with Replaces, replaces.
	Parent   *Link
	Replaces bool
	// Modified is the ModifiedOnUtc as it was written.
	Modified    string
	ModifiedPos jsonc.Pos
}

// IsEntity reports whether the schema is a table.
func (d *Descriptor) IsEntity() bool { return strings.EqualFold(d.Manager, "EntitySchemaManager") }

// A Link names a schema.
type Link struct {
	UID, Name string
	Pos       jsonc.Pos
}

// ReadDescriptor takes what it can from a parsed descriptor.json.
func ReadDescriptor(root jsonc.Value) *Descriptor {
	header := root.GetFold("Descriptor")
	modified := header.GetFold("ModifiedOnUtc")
	d := &Descriptor{
		UID:         UID(header),
		UIDPos:      header.GetFold("UId").Pos(),
		Manager:     strings.Clone(header.GetFold("ManagerName").Text()),
		Replaces:    header.GetFold("ExtendParent").IsTrue(),
		Modified:    strings.Clone(modified.Text()),
		ModifiedPos: modified.Pos(),
	}
	if parent := header.GetFold("Parent"); parent.Kind() == jsonc.Object {
		name := parent.GetFold("Name")
		d.Parent = &Link{UID: UID(parent), Name: strings.Clone(name.Text()), Pos: cmp.Or(name.Pos(), parent.Pos())}
	}
	return d
}

// UID returns the UId of an object in lower case, or "" if it has none that
// identifies anything.
func UID(object jsonc.Value) string {
	const none = "00000000-0000-0000-0000-000000000000"
	uid := guid(object.GetFold("UId").Text())
	if uid == none || !IsGUID(uid) {
		return ""
	}
	return uid
}

// guid returns a copy of text in the one spelling that is compared.
func guid(text string) string { return strings.Clone(strings.ToLower(strings.Trim(text, "{}"))) }

// IsGUID checks no version bits: real UIds do not follow RFC 9562.
func IsGUID(text string) bool {
	const shape = "xxxxxxxx-xxxx-xxxx-xxxx-xxxxxxxxxxxx"
	text = strings.Trim(text, "{}")
	if len(text) != len(shape) {
		return false
	}
	for i := range len(shape) {
		isDigit := strings.IndexByte("0123456789abcdefABCDEF", text[i]) >= 0
		if text[i] != '-' && !isDigit || isDigit != (shape[i] == 'x') {
			return false
		}
	}
	return true
}
