package manifest

import (
	"cmp"
	"encoding/hex"
	"strings"

	"github.com/reconcile/reconcile/reconcile/internal/dawiso"
	"github.com/reconcile/reconcile/reconcile/internal/diag"
	"github.com/reconcile/reconcile/reconcile/internal/jsonc"
)

// An ID identifies an asset within its package.
type ID struct{ Kind, Key string }

// String writes the ID as a message would.
func (id ID) String() string {
	if id.Key == "" {
		return id.Kind
	}
	return id.Kind + " " + diag.Show(id.Key)
}

// An Asset is one entry of a kind. A kind that is not an array is a single
// asset with an empty key.
type Asset struct {
	ID
	Value jsonc.Value
}

// IsWholeKind reports whether the ID stands for a kind that is not an array.
func (id ID) IsWholeKind() bool { return id.Key == "" }

const contentPrefix = "content:"

// IsNameless reports whether the asset is known only by its content.
func (id ID) IsNameless() bool { return strings.HasPrefix(id.Key, contentPrefix) }

// ContentKey is the key of an entry that nothing else identifies.
func ContentKey(v jsonc.Value) string {
	sum := jsonc.Sum(jsonc.Member{Value: v})
	return contentPrefix + hex.EncodeToString(sum[:12])
}

// keyOf returns the key of a top-level asset. It is never empty.
func keyOf(kind *dawiso.Kind, v jsonc.Value) string {
	if key := kind.Key(v, dawiso.AsWritten); key != "" {
		return key
	}
	return ContentKey(v)
}

func appendAssets(assets []Asset, kind string, v jsonc.Value) []Asset {
	if v.IsSet() && v.Kind() != jsonc.Array {
		return append(assets, Asset{ID{kind, ""}, v})
	}
	row := dawiso.KindOf(kind)
	for item := range v.Items() {
		assets = append(assets, Asset{ID{kind, keyOf(row, item)}, item})
	}
	return assets
}

// CompareIDs orders IDs by kind and then by key.
func CompareIDs(a, b ID) int {
	return cmp.Or(strings.Compare(a.Kind, b.Kind), strings.Compare(a.Key, b.Key))
}

// KeyPos returns the position to report for an asset or entry: that of its key.
func KeyPos(v jsonc.Value) jsonc.Pos {
	for _, name := range []string{"key", "componentId"} {
		if key := v.Get(name); key.Exists() {
			return key.Pos()
		}
	}
	return v.Pos()
}
