package gitsource

import (
	"github.com/reconcile/reconcile/gitsource/internal/disk"
)

// ReadSecret returns the token or password in a file, however an editor saved
// it: in UTF-8 or UTF-16, and less a byte-order mark and any space at its ends.
// A file that holds nothing else is an error. No error shows the content.
func ReadSecret(path string) (string, error) { return disk.ReadSecret(path) }
