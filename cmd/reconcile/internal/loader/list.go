package loader

import (
	"bytes"
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"strings"

	"github.com/reconcile/reconcile/cmd/reconcile/internal/process"
	"github.com/reconcile/reconcile/reconcile"
	"github.com/reconcile/reconcile/reconcile/plaintext"
)

// The limits of a list. They leave over 600 bytes, and 80 fields, for each of 100,000 packages.
const (
	mostListBytes    = 64 << 20
	mostListValues   = 8_000_000
	mostListPackages = 500_000
)

const listShape = `it must print one JSON array, such as [{"package": "a", "version": "1.2.0"}] or [], and send all else to standard error`

// A lister has no marker: it changes nothing, and a dry run may write nothing.
type lister struct{ command process.Command }

func (l lister) List(ctx context.Context) ([]reconcile.PlatformPackage, error) {
	var packages []reconcile.PlatformPackage
	err := l.command.Read(ctx, mostListBytes, func(output []byte) (err error) {
		packages, err = parseList(output)
		if err != nil {
			return fmt.Errorf("cannot read its list: %w; %s", err, listShape)
		}
		return nil
	})
	return packages, err
}

// parseList is strict, because whatever a list lacks is installed again.
func parseList(output []byte) ([]reconcile.PlatformPackage, error) {
	entries, err := openList(output)
	if err != nil {
		return nil, err
	}
	packages := []reconcile.PlatformPackage{}
	seen := map[string]reconcile.PlatformPackage{}
	for number := 1; entries.More(); number++ {
		if number > mostListPackages {
			return nil, fmt.Errorf("it has more than %d entries", mostListPackages)
		}
		p, err := parseEntry(entries)
		if err != nil {
			return nil, fmt.Errorf("entry %d %w", number, err)
		}
		earlier, repeated := seen[p.Package]
		if !repeated {
			seen[p.Package] = p
			packages = append(packages, p)
		} else if earlier != p {
			return nil, fmt.Errorf("it lists %q twice, with different versions or fingerprints", p.Package)
		}
	}
	return packages, nil
}

// openList checks the syntax of a whole list, and returns a decoder that stands
// before the first entry. Entries are read one by one, so that a bad one costs no memory.
func openList(output []byte) (*json.Decoder, error) {
	text, fault := plaintext.Decode(output)
	if fault == nil {
		fault = plaintext.CheckJSON(text, mostListValues)
	}
	if fault != nil {
		return nil, fmt.Errorf("line %d: %s", fault.Line, fault.Cause)
	}
	text = bytes.TrimSpace(bytes.TrimRight(text, "\ufeff"))
	if len(text) == 0 {
		return nil, errors.New("it is empty")
	}
	if text[0] != '[' {
		return nil, fmt.Errorf("it starts with %.40q", text)
	}
	var noEntries [0]struct{} // Unmarshal drops what an array has no room for.
	if syntax, ok := errors.AsType[*json.SyntaxError](json.Unmarshal(text, &noEntries)); ok {
		return nil, fmt.Errorf("line %d: %w", 1+bytes.Count(text[:syntax.Offset], []byte("\n")), syntax)
	}
	entries := json.NewDecoder(bytes.NewReader(text))
	_, err := entries.Token()
	return entries, err
}

// parseEntry's error completes the sentence "entry N …".
func parseEntry(entries *json.Decoder) (p reconcile.PlatformPackage, err error) {
	err = entries.Decode(&p)
	mismatch, mistyped := errors.AsType[*json.UnmarshalTypeError](err)
	switch {
	case mistyped && mismatch.Field != "":
		return p, fmt.Errorf("has a %q that is not a string", mismatch.Field)
	case err != nil:
		return p, errors.New("is not an object")
	case strings.TrimSpace(p.Package) == "":
		return p, errors.New(`has no "package"`)
	}
	return p, nil
}
