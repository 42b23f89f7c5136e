package loader

import (
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"strings"

	"github.com/reconcile/reconcile/cmd/reconcile/internal/process"
	"github.com/reconcile/reconcile/reconcile"
	"github.com/reconcile/reconcile/reconcile/plaintext"
)

// mostListBytes leaves over 600 bytes for each of 100,000 packages.
const mostListBytes = 64 << 20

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
	entries, err := splitList(output)
	if err != nil {
		return nil, err
	}
	packages := []reconcile.PlatformPackage{}
	seen := map[string]reconcile.PlatformPackage{}
	for i, entry := range entries {
		p, err := parseEntry(entry)
		if err != nil {
			return nil, fmt.Errorf("entry %d %w", i+1, err)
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

func splitList(output []byte) (entries []json.RawMessage, err error) {
	decoded, fault := plaintext.Decode(output)
	if fault != nil {
		return nil, fmt.Errorf("line %d: %s", fault.Line, fault.Cause)
	}
	text := strings.TrimSpace(strings.TrimRight(string(decoded), "\ufeff"))
	if text == "" {
		return nil, errors.New("it is empty")
	}
	if !strings.HasPrefix(text, "[") {
		return nil, fmt.Errorf("it starts with %.40q", text)
	}
	err = json.Unmarshal([]byte(text), &entries)
	if syntax, ok := errors.AsType[*json.SyntaxError](err); ok {
		return nil, fmt.Errorf("line %d: %w", 1+strings.Count(text[:syntax.Offset], "\n"), err)
	}
	return entries, err
}

// parseEntry's error completes the sentence "entry N …".
func parseEntry(entry json.RawMessage) (p reconcile.PlatformPackage, err error) {
	err = json.Unmarshal(entry, &p)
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
