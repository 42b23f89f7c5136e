// Package lenient reads JSON as Creatio and its tools do.
package lenient

import (
	"encoding/json"
	"strings"

	"github.com/tailscale/hujson"

	"github.com/reconcile/reconcile/reconcile/plaintext"
)

// Unmarshal is [json.Unmarshal] for what the engine takes too: UTF-16, comments,
// trailing commas, and the end-of-file mark of DOS.
func Unmarshal(data []byte, v any) error {
	decoded, fault := plaintext.Decode(data)
	if fault != nil {
		return fault
	}
	text := strings.NewReplacer("\r\n", "\n", "\r", "\n", "\x1a", "", "\ufeff", "").Replace(string(decoded)) + "\n"
	plain, err := hujson.Standardize([]byte(text))
	if err != nil {
		return err
	}
	return json.Unmarshal(plain, v)
}
