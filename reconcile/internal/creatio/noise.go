package creatio

import (
	"bytes"
	"encoding/xml"
	"errors"
	"io"
	"path"
	"strings"

	"github.com/zeebo/xxh3"

	"github.com/reconcile/reconcile/reconcile/internal/jsonc"
)

// This file knows what a site changes by itself when it exports a package.

// WithoutNoise returns a descriptor.json less its date and caption, and with one
// order for its dependencies and for the columns of a data binding.
func WithoutNoise(descriptor jsonc.Value) jsonc.Value {
	return descriptor.Edit(func(header jsonc.Value) jsonc.Value {
		return header.Without("ModifiedOnUtc", "Caption").Edit(jsonc.AsSet, "DependsOn", "Columns")
	}, "Descriptor")
}

// IsFiller reports whether a file means nothing to a site while the file is empty.
// A site writes an empty .cs for a schema with no code, and clio puts a
// placeholder.txt in each standard folder.
func IsFiller(file string) bool {
	_, belowTop, _ := strings.Cut(file, "/")
	return strings.EqualFold(path.Ext(file), ".cs") || belowTop == "placeholder.txt"
}

// HoldsRows reports whether a file of a data binding has rows, whose order means nothing.
// They are in data.json, and for each language in a file such as data.en-US.json.
func HoldsRows(file string) bool {
	name := strings.ToLower(path.Base(file))
	return strings.HasPrefix(name, "data.") && strings.HasSuffix(name, ".json")
}

// ResourceGist digests the XML of a resource file, but for its layout and the order
// of its elements. text is in UTF-8, whatever it declares. ok is false if it is not XML.
func ResourceGist(text []byte) (gist uint64, ok bool) {
	decoder := xml.NewDecoder(bytes.NewReader(text))
	decoder.CharsetReader = func(_ string, decoded io.Reader) (io.Reader, error) { return decoded, nil }
	sums := []uint64{0} // of the document, and of each element that is open
	for {
		token, err := decoder.Token()
		if err != nil {
			return sums[0], errors.Is(err, io.EOF)
		}
		innermost := len(sums) - 1
		switch token := token.(type) {
		case xml.StartElement:
			sums = append(sums, attributesGist(token))
		case xml.EndElement:
			sums[innermost-1] += xxh3.HashStringSeed(token.Name.Local, sums[innermost])
			sums = sums[:innermost]
		case xml.CharData:
			if isLayout := len(bytes.TrimSpace(token)) == 0; !isLayout {
				sums[innermost] = xxh3.HashSeed(token, sums[innermost])
			}
		}
	}
}

func attributesGist(element xml.StartElement) (sum uint64) {
	for _, attribute := range element.Attr {
		sum += xxh3.HashString(attribute.Name.Local + "=" + attribute.Value)
	}
	return sum
}
