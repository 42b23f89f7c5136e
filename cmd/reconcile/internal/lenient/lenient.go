// Package lenient reads JSON as Creatio and its tools do.
package lenient

import (
	"encoding/json"
	"fmt"
	"strings"

	"github.com/tailscale/hujson"

	"github.com/reconcile/reconcile/cmd/reconcile/internal/smallfile"
	"github.com/reconcile/reconcile/reconcile/plaintext"
)

// The limits on a descriptor or a workspace's settings. hujson recurses into each
// array and object, and takes some hundred bytes for each value.
const (
	mostBytes  = 64 << 20
	mostValues = 250_000
)

// ReadFile is [json.Unmarshal] for a file, and for what the engine takes too: UTF-16,
// comments, trailing commas, and the end-of-file mark of DOS. Its error names the file.
func ReadFile(name string, v any) error {
	data, err := smallfile.Read(name, mostBytes)
	if err != nil {
		return err
	}
	if err := unmarshal(data, v); err != nil {
		return fmt.Errorf("%s: %w", name, err)
	}
	return nil
}

func unmarshal(data []byte, v any) error {
	decoded, fault := plaintext.Decode(data)
	if fault != nil {
		return fault
	}
	text := []byte(strings.NewReplacer("\r\n", "\n", "\r", "\n", "\x1a", "", "\ufeff", "").Replace(string(decoded)) + "\n")
	if fault := plaintext.CheckJSON(text, mostValues); fault != nil {
		return fault
	}
	plain, err := hujson.Standardize(text)
	if err != nil {
		return err
	}
	return json.Unmarshal(plain, v)
}
