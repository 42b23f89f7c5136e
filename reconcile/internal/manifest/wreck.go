package manifest

import (
	"path"
	"regexp"
	"sync"

	"github.com/reconcile/reconcile/reconcile/internal/diag"
	"github.com/reconcile/reconcile/reconcile/internal/jsonc"
)

// A wreck is what can be told of a JSON file that does not parse.
type wreck struct {
	fault *jsonc.Error
	// marked is set if the text has a property that only packages have.
	marked bool
	// key is a guess at the package that the file was meant to be, and base at
	// the one that it patches.
	key, base string
}

var (
	packageMark = sync.OnceValue(func() *regexp.Regexp {
		return regexp.MustCompile(`(?i)(?:["'“”„‘’]|[{,]\s*)(?:package|dependsOn|basePackageKey|packageDependencies|Descriptor)["'“”‘’]?[\s\xa0]*:`)
	})
	firstKey  = sync.OnceValue(func() *regexp.Regexp { return regexp.MustCompile(`(?i)"key"\s*:\s*"([^"\\]+)"`) })
	firstBase = sync.OnceValue(func() *regexp.Regexp { return regexp.MustCompile(`(?i)"basePackageKey"\s*:\s*"([^"\\]+)"`) })
	firstName = sync.OnceValue(func() *regexp.Regexp { return regexp.MustCompile(`(?i)"name"\s*:\s*"([^"\\]+)"`) })
)

func newWreck(text []byte, fault *jsonc.Error) *wreck {
	w := &wreck{fault: fault}
	if fault.Limit {
		return w
	}
	w.marked = packageMark().Match(text)
	head := text[:min(len(text), 4096)]
	for _, re := range []*regexp.Regexp{firstName(), firstKey()} {
		if m := re.FindSubmatch(head); m != nil && keyFault(string(m[1])) == "" {
			w.key = string(m[1])
		}
	}
	if m := firstBase().FindSubmatch(head); m != nil {
		w.base = string(m[1])
	}
	return w
}

func (w *wreck) standIn(path string, source jsonc.SourceID) *Package {
	p := &Package{Key: w.key, Path: path, Source: source, Broken: true}
	if w.base != "" {
		p.Role, p.Base = Patch, Dependency{Key: w.base}
	}
	return p
}

// reportWrecks sorts the files that did not parse into broken packages and
// strangers, and returns stand-ins for the packages.
func reportWrecks(files []*file, faults *diag.List) (standIns []*Package) {
	packageDirs := map[string]bool{}
	var wrecks []*file
	for _, f := range files {
		if f.wreck != nil {
			wrecks = append(wrecks, f)
		} else if f.pkg != nil && f.pkg.layout != nil {
			packageDirs[path.Dir(f.path)] = true
		}
	}
	const orExclude = "if the file is not a package, list it under exclude in reconcile.toml"
	var strangers []string
	var first diag.Place
	for _, f := range wrecks {
		fault := f.wreck.fault
		at := diag.Place{File: f.path, Line: fault.Line, Column: fault.Column}
		switch {
		case fault.Limit:
			faults.Add(diag.LimitExceeded, at, "%s", fault.Cause).Fix("%s; %s", fault.Fix, orExclude)
		case f.wreck.marked || packageDirs[path.Dir(f.path)]:
			faults.Add(diag.InvalidJSON, at, "%s", fault.Cause).Fix("%s; %s", fault.Fix, orExclude)
			standIns = append(standIns, f.wreck.standIn(f.path, f.source))
		default:
			if strangers = append(strangers, f.path); len(strangers) == 1 {
				first = at
				strangers[0] += " (" + fault.Cause + ")"
			}
		}
	}
	if len(strangers) > 0 {
		faults.Add(diag.UnreadableFile, first, "passed over %s that cannot be parsed: %s", diag.Count(len(strangers), "JSON file"), diag.Join(strangers)).
			Fix("fix any that is a package, and list the others under exclude in reconcile.toml")
	}
	return standIns
}
