// Package dawiso describes what is inside a Dawiso package, as tables: the kinds
// of asset, the shapes of their objects, what identifies them, and what they
// refer to. The checks, the fold, the losses, the schema for editors and the
// reference page all read these tables.
//
// The facts come from the vendor's help pages. The lists are not complete, so a
// name that they lack is no mistake in itself.
package dawiso

import (
	"strings"

	"github.com/reconcile/reconcile/reconcile/internal/diag"
	"github.com/reconcile/reconcile/reconcile/internal/jsonc"
)

// A Shape describes one sort of object.
type Shape struct {
	// Name is how rows refer to the shape, and how messages call such an object.
	Name string
	// Like names a shape whose rows come before these.
	Like string
	// By names the property whose value decides which rows with a When apply,
	// and then any other spelling of that property.
	By   string
	Rows []Row
}

// A Row says something of one or more properties. Where several rows name a
// property, the last that applies holds. Lists of words are separated by spaces.
type Row struct {
	// Names are the properties. In a mandatory one, … stands for any letters.
	Names string
	// When lists the values of the shape's By for which the row applies.
	When string
	// Type is that of the value, and Each that of its entries.
	Type, Each Type
	// Shape describes the value if it is an object, and Entries its entries.
	Shape, Entries string
	Need           Need
	// Or lists the properties that will do in place of a mandatory one.
	Or     string
	Values Values
	// Refers adds a reference to those that [References] finds by name.
	Refers *Reference
	Role   Role
	// Misplaced is set for a name that belongs somewhere else.
	Misplaced *Misplaced
}

// A Type is a set of JSON types. The empty set allows any, and null is always allowed.
type Type uint8

// The types.
const (
	Bool   Type = 1 << jsonc.Bool
	Number Type = 1 << jsonc.Number
	String Type = 1 << jsonc.String
	Array  Type = 1 << jsonc.Array
	Object Type = 1 << jsonc.Object
)

// Allows reports whether a value of the JSON type may stand here.
func (t Type) Allows(k jsonc.Kind) bool { return t == 0 || k <= jsonc.Null || t&(1<<k) != 0 }

// Kinds lists the JSON types of the set.
func (t Type) Kinds() (kinds []jsonc.Kind) {
	for k := jsonc.Bool; k <= jsonc.Object; k++ {
		if t&(1<<k) != 0 {
			kinds = append(kinds, k)
		}
	}
	return kinds
}

// String names the set as a message would: "an array or an object".
func (t Type) String() string {
	var names []string
	for _, k := range t.Kinds() {
		names = append(names, k.String())
	}
	return strings.Join(names, " or ")
}

// A Need is how much an object depends on a property.
type Need uint8

// The needs.
const (
	Optional Need = iota
	// Required is what the vendor calls mandatory.
	Required
	// Essential is also an error, in every edition, when a patch adds an asset without it.
	Essential
)

// A Role is what a property means to the rules that look at a whole asset.
type Role uint8

// The roles.
const (
	NoRole Role = iota
	// Assigns is an array of references, each with stored data of its own.
	Assigns
	// Enumerates is an array of the values that people can choose.
	Enumerates
	// Restricts holds the conditions on an assignment.
	Restricts
	// Shows names attributes that a page displays.
	Shows
	// Includes names a shared component.
	Includes
	// Renders is the type of a component.
	Renders
	// Previews holds the components of the object detail.
	Previews
	// NamesComponent and NamesTable are IDs that must not repeat within an asset.
	NamesComponent
	NamesTable
	// Tabulates holds the columns of a table, and Filters the filter of a component.
	Tabulates
	Filters
	// Claims is a key that only one asset on the platform may have.
	Claims
	// Contains is an array that holds the children of a container.
	Contains
)

// Misplaced says what to report of a name that stands in the wrong place.
type Misplaced struct {
	Code diag.Code
	// Severity is as in [diag.Diagnostic].
	Severity diag.Severity
	// Where says where it stands.
	Where, Fix string
}

// Matches reports whether name fits a pattern, in which … stands for any letters.
func Matches(pattern, name string) bool {
	start, end, isPattern := strings.Cut(pattern, "…")
	if !isPattern {
		return name == pattern
	}
	rest, starts := strings.CutPrefix(name, start)
	return starts && strings.HasSuffix(rest, end)
}
