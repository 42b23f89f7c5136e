package dawiso

import (
	"strings"

	"github.com/reconcile/reconcile/reconcile/internal/jsonc"
)

// StoresData reports whether people's data goes with an asset of the kind.
func StoresData(kind string) bool { return KindOf(kind).Stores }

// Assignments names the arrays of an asset whose entries each hold data of their
// own. An array is named after the kind that its entries refer to.
func Assignments(kind string) []string { return KindOf(kind).form.having(Assigns) }

// Frozen names the property of an asset that cannot change without a loss, or
// returns "". Where v does not say what type it is, it may be the frozen one.
func Frozen(kind string, v jsonc.Value) string {
	frozen, stated := KindOf(kind).Frozen, v.Get("type")
	if stated.IsSet() && !strings.EqualFold(stated.Text(), frozen.Type) {
		return ""
	}
	return frozen.Property
}

// IsInactive reports whether an asset is switched off, which is a soft delete.
func IsInactive(v jsonc.Value) bool { return strings.EqualFold(v.Get("state").Text(), "inactive") }

// Spelling returns one spelling for all the ways in which the package base can
// name an asset: x, base#x and base_x are one, as are core#x and core_x.
func Spelling(base, name string) string {
	return strings.TrimPrefix(strings.ReplaceAll(name, "#", "_"), base+"_")
}
