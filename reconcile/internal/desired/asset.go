package desired

import (
	"strings"

	"github.com/google/uuid"

	"github.com/reconcile/reconcile/reconcile/internal/jsonc"
	"github.com/reconcile/reconcile/reconcile/internal/manifest"
)

// assetNamespace and the name that is hashed under it must never change:
// platforms store the IDs.
var assetNamespace = uuid.MustParse("7b0c1f52-3d0e-4c55-9a1b-6f1e8a2d94c7")

// AssetID is the same on every machine, and for a base and its patches.
func AssetID(base string, id manifest.ID) string {
	return uuid.NewSHA1(assetNamespace, []byte(base+"\x00"+id.Kind+"\x00"+id.Key)).String()
}

// AssetIDs returns the IDs of a base's assets, by kind and key.
func AssetIDs(base string, assets []manifest.Asset, parts []manifest.Part) map[string]map[string]string {
	ids := map[string]map[string]string{}
	add := func(id manifest.ID) {
		if ids[id.Kind] == nil {
			ids[id.Kind] = map[string]string{}
		}
		ids[id.Kind][id.Key] = AssetID(base, id)
	}
	for _, a := range assets {
		add(a.ID)
	}
	for _, part := range parts {
		add(part.ID)
	}
	return ids
}

// Brief returns a value as JSON text, cut short if long.
func Brief(v jsonc.Value) string {
	const longest = 100
	text := v.String()
	if len(text) > longest {
		return strings.ToValidUTF8(text[:longest], "") + "…"
	}
	return text
}
