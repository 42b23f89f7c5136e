// Package lenient reads JSON as Creatio and its tools do.
package lenient

import (
	"encoding/json"
	"strings"

	"github.com/tailscale/hujson"

	"github.com/reconcile/reconcile/cmd/reconcile/internal/utf"
)

// Unmarshal is [json.Unmarshal] for what the engine takes too: UTF-16, comments,
// trailing commas, and the end-of-file mark of DOS.
func Unmarshal(data []byte, v any) error {
	text, err := utf.Decode(data)
	if err != nil {
		return err
	}
	text = strings.NewReplacer("\r\n", "\n", "\r", "\n", "\x1a", "").Replace(text) + "\n"
	plain, err := hujson.Standardize([]byte(text))
	if err != nil {
		return err
	}
	return json.Unmarshal(plain, v)
}
