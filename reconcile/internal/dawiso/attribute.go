package dawiso

import (
	"cmp"
	"strings"

	"github.com/reconcile/reconcile/reconcile/internal/jsonc"
)

// StoredTypeFeatures are all the features that decide what an attribute stores.
var StoredTypeFeatures = strings.Fields(TypeFeatures + " " + StrictTypeFeatures)

// TypeOf describes the type of an attribute, as far as the given features make it
// up: "type text, extends core#name, is_date". root is its top ancestor, or "".
func TypeOf(attribute jsonc.Value, root string, features []string) string {
	var parts []string
	for _, name := range []string{"type", "dataType"} {
		if v := attribute.Get(name); v.IsSet() {
			parts = append(parts, name+" "+cmp.Or(v.Text(), v.String()))
		}
	}
	if root != "" {
		parts = append(parts, "extends "+root)
	}
	list := attribute.Get("features")
	for _, name := range features {
		if IsOn(Feature(list, name)) {
			parts = append(parts, name)
		}
	}
	return cmp.Or(strings.Join(parts, ", "), "plain")
}
