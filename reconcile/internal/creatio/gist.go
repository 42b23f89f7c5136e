package creatio

import (
	"bytes"

	"github.com/zeebo/xxh3"

	"github.com/reconcile/reconcile/reconcile/internal/jsonc"
)

// Gist digests a file of a data binding, but for its line ends and, if it is JSON,
// its layout and the order in its arrays. An export changes those by itself.
func Gist(text []byte) uint64 {
	if root, fault := jsonc.Parse(text, 0); fault == nil {
		return gistOf(root)
	}
	return xxh3.Hash(bytes.ReplaceAll(text, []byte("\r"), nil))
}

// gistOf adds up the digests of a value's children, so that their order does not count.
func gistOf(v jsonc.Value) uint64 {
	switch v.Kind() {
	case jsonc.Array, jsonc.Object:
	case jsonc.String:
		return xxh3.HashSeed(bytes.ReplaceAll([]byte(v.Text()), []byte("\r"), nil), 1)
	default:
		return xxh3.HashString(v.String())
	}
	var sum uint64
	for item := range v.Items() {
		sum += gistOf(item)
	}
	for name, member := range v.Members() {
		sum += xxh3.HashStringSeed(name, gistOf(member))
	}
	return xxh3.HashStringSeed(v.Kind().String(), sum)
}
