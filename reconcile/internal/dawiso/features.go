package dawiso

import (
	"cmp"
	"slices"
	"strings"

	"github.com/reconcile/reconcile/reconcile/internal/jsonc"
)

// FeatureKey names an entry of features or of settings.
func FeatureKey(feature jsonc.Value) string { return cmp.Or(feature.Get("key").Text(), feature.Text()) }

// Feature returns the entry of a list that decides a key, or the absent Value.
func Feature(list jsonc.Value, key string) (last jsonc.Value) {
	for feature := range list.Items() {
		if FeatureKey(feature) == key {
			last = feature
		}
	}
	return last
}

// IsOn reports whether a feature or setting is there, and not switched off.
func IsOn(feature jsonc.Value) bool {
	value := feature.Get("value")
	if value.IsTrue() {
		return true
	}
	return feature.Exists() && !slices.Contains([]string{"false", `"false"`, "null", "0"}, strings.ToLower(value.String()))
}
