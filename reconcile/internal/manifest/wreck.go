package manifest

import (
	"bytes"
	"path"
	"regexp"
	"slices"
	"sync"

	"github.com/reconcile/reconcile/reconcile/internal/archive"
	"github.com/reconcile/reconcile/reconcile/internal/diag"
	"github.com/reconcile/reconcile/reconcile/internal/jsonc"
	"github.com/reconcile/reconcile/reconcile/internal/policy"
)

// A wreck is what can be told of a file that cannot be read as a package.
type wreck struct {
	fault *jsonc.Error
	// code is set if the file is an error wherever it lies.
	code diag.Code
	// nearMiss is set for good JSON that is one slip away from a package.
	nearMiss          bool
	empty, lfsPointer bool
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
	w := &wreck{fault: fault, empty: len(bytes.TrimSpace(text)) == 0, lfsPointer: IsLFSPointer(text)}
	if fault.Limit {
		w.code = diag.LimitExceeded
		return w
	}
	w.marked = packageMark().Match(text)
	head := text[:min(len(text), 4096)]
	for _, re := range []*regexp.Regexp{firstName(), firstKey()} {
		if m := re.FindSubmatch(head); m != nil && KeyFault(string(m[1])) == "" {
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

// A wreckage is the wrecks of a repository, with what tells a broken package from a stranger.
type wreckage struct {
	files []*file
	// dawisoDirs hold a Dawiso package. brokenDirs are a folder package whose header is a wreck.
	dawisoDirs, brokenDirs folderSet
}

func findWreckage(tree *Tree, files []*file) wreckage {
	w := wreckage{dawisoDirs: folderSet{}, brokenDirs: folderSet{}}
	for _, f := range files {
		switch {
		case f.pkg != nil && f.pkg.layout != nil:
			w.dawisoDirs[path.Dir(f.path)] = true
		case f.wreck != nil:
			w.files = append(w.files, f)
			if headsFolder(tree, f.path) {
				w.brokenDirs[path.Dir(f.path)] = true
			}
		}
	}
	return w
}

// headsFolder reports whether a file has the name and the neighbours of a folder package's header.
func headsFolder(tree *Tree, name string) bool {
	hasFolder := func(folder string) bool { return len(tree.below(path.Join(path.Dir(name), folder))) > 0 }
	if isDescriptorName(name) {
		return slices.ContainsFunc(packedNames, hasFolder)
	}
	return archive.IsHeader(path.Base(name)) && hasFolder("artifacts")
}

// errorCode returns the code under which f fails the commit, or "".
func (w wreckage) errorCode(f *file, isOurHeader bool) diag.Code {
	switch {
	case f.wreck.code != "", f.wreck.nearMiss:
		return f.wreck.code
	case f.wreck.marked, w.dawisoDirs[path.Dir(f.path)]:
		return diag.InvalidJSON
	case f.wreck.lfsPointer && isOurHeader:
		return diag.LFSPointer
	}
	return ""
}

// isHarmless reports whether f is plainly no package: it is empty, or part of another.
func (w wreckage) isHarmless(f *file) bool {
	return f.wreck.empty && !archive.IsHeader(path.Base(f.path)) || w.brokenDirs.covers(f.path)
}

const orExcludeFile = "if the file is not a package, list it under exclude in reconcile.toml"

// reportWrecks sorts the wrecks into broken packages and strangers, and returns
// stand-ins for the packages.
func (r *Repository) reportWrecks(tree *Tree, pol *policy.Policy) (standIns []*Package) {
	wrecks := findWreckage(tree, r.files)
	var strangers []*file
	for _, f := range wrecks.files {
		fault, isHeader, isOurs := f.wreck.fault, headsFolder(tree, f.path), !pol.Reference.Match(f.path)
		switch code := wrecks.errorCode(f, isHeader && isOurs); {
		case code != "":
			r.Faults.Add(code, f.faultPlace(), "%s", fault.Cause).Fix("%s; %s", fault.Fix, orExcludeFile)
			standIns = append(standIns, f.wreck.standIn(f.path, f.source))
		case f.wreck.nearMiss && isOurs:
			r.Faults.Add(diag.UnreadableFile, f.faultPlace(), "%s is passed over, because %s", f.path, fault.Cause).Fix("%s; %s", fault.Fix, orExcludeFile)
		case !f.wreck.nearMiss && (isHeader || !wrecks.isHarmless(f)):
			strangers = append(strangers, f)
		}
	}
	r.reportStrangers(strangers)
	return standIns
}

func (r *Repository) reportStrangers(files []*file) {
	if len(files) == 0 {
		return
	}
	var names []string
	for _, f := range files {
		names = append(names, f.path)
	}
	names[0] += " (" + files[0].wreck.fault.Cause + ")"
	r.Faults.Add(diag.UnreadableFile, files[0].faultPlace(), "passed over %s that cannot be parsed: %s", diag.Count(len(names), "JSON file"), diag.Join(names)).
		Fix("fix any that is a package, and list the others under exclude in reconcile.toml")
}

func (f *file) faultPlace() diag.Place {
	return diag.Place{File: f.path, Line: f.wreck.fault.Line, Column: f.wreck.fault.Column}
}
