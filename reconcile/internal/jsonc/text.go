package jsonc

import "github.com/reconcile/reconcile/reconcile/plaintext"

// An Error says why a file cannot be read, and where.
type Error = plaintext.Error

// Decode returns the text of a file as [Parse] takes it. See [plaintext.Decode].
func Decode(data []byte) ([]byte, *Error) { return plaintext.Decode(data) }
