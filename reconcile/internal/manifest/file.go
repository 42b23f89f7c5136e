package manifest

import (
	"fmt"

	"github.com/reconcile/reconcile/reconcile/internal/diag"
	"github.com/reconcile/reconcile/reconcile/internal/jsonc"
)

// A file is the outcome of reading one JSON file or archive: a package, a
// wreck, or neither.
type file struct {
	path, blob string
	source     jsonc.SourceID
	wreck      *wreck
	pkg        *Package
	// automations is set for a file of Dawiso automations with no package around them.
	automations bool

	// For a folder package, header is what this file alone says, and the format
	// completes a copy of it from the survey.
	header *Package
	format *folderFormat
	survey *survey

	// members are the headers of the packages in an archive.
	members []*file
	// scope is how a member was read.
	scope scope
}

// MaxFileSize is the largest JSON file that is read.
const MaxFileSize = 64 << 20

// A document is a JSON file, parsed or wrecked.
type document struct {
	root    jsonc.Value
	repeats []jsonc.Repeat
	wreck   *wreck
}

func parseDocument(data []byte, source jsonc.SourceID) document {
	var doc document
	text, fault := jsonc.Decode(data)
	if fault == nil {
		doc.root, doc.repeats, fault = jsonc.ParseWithRepeats(text, source)
	}
	if fault != nil && fault.TooManyValues && isDataFile(text) {
		return document{root: jsonc.NewArray(jsonc.Pos{}, nil)}
	}
	if fault != nil {
		doc.wreck = newWreck(text, fault)
	}
	return doc
}

func oversizeDocument() document {
	cause := fmt.Sprintf("the file is larger than %d MiB", MaxFileSize>>20)
	return document{wreck: &wreck{code: diag.LimitExceeded, fault: &jsonc.Error{Cause: cause, Fix: "split it"}}}
}

// recognise finds the format of a file and reads it. A new format is a case here.
func recognise(name string, doc document, source jsonc.SourceID) *file {
	f := &file{path: name, source: source, wreck: doc.wreck}
	r := reader{&Package{Path: name, Source: source, Root: doc.root}}
	switch {
	case doc.wreck != nil:
		return f
	case isCreatio(name, doc.root):
		f.format = r.readCreatio()
	case isWrapped(doc.root), isFlat(doc.root):
		r.readDawiso()
	case isInstallHub(doc.root):
		f.format = r.readInstallHub()
	default:
		f.wreck = nearMiss(name, doc.root)
		f.automations = doc.root.GetFold("automations").Kind() == jsonc.Array
		return f
	}
	r.reportRepeats(name, doc.repeats)
	if f.format != nil {
		f.header = r.Package
	} else {
		f.pkg = r.finish()
	}
	return f
}

func (r reader) reportRepeats(file string, repeats []jsonc.Repeat) {
	for _, repeat := range repeats {
		r.Faults.Add(diag.RepeatedProperty, r.in(file, repeat.Pos), "the property %q is repeated with the same value", repeat.Name).
			Fix("remove one of the two")
	}
}

// key returns the key of the package that f is or was meant to be, or "".
func (f *file) key() string {
	switch {
	case f.pkg != nil:
		return f.pkg.Key
	case f.header != nil:
		return f.header.Key
	case f.wreck != nil:
		return f.wreck.key
	}
	return ""
}
