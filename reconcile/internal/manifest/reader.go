package manifest

import (
	"slices"
	"strings"
	"unicode"

	"github.com/reconcile/reconcile/reconcile/internal/diag"
	"github.com/reconcile/reconcile/reconcile/internal/jsonc"
	"github.com/reconcile/reconcile/reconcile/internal/version"
)

// A reader fills in a package, with the checks that all formats share.
type reader struct{ *Package }

func (r reader) report(code diag.Code, pos jsonc.Pos, format string, args ...any) *diag.Diagnostic {
	if r.leavesOut(code) {
		return new(diag.Diagnostic)
	}
	return r.Faults.Add(code, r.At(pos), format, args...)
}

func (r reader) invalid(pos jsonc.Pos, format string, args ...any) *diag.Diagnostic {
	return r.report(diag.InvalidPackage, pos, format, args...)
}

// typed returns v if it has the wanted kind, and otherwise the absent Value.
// Only null and absence pass without a fault.
func (r reader) typed(v jsonc.Value, name string, want jsonc.Kind) jsonc.Value {
	if v.Kind() == want {
		return v
	}
	if v.IsSet() {
		r.invalid(v.Pos(), "%s is %s", name, v.Kind()).Fix("make it %s", want)
	}
	return jsonc.Value{}
}

// get is typed for a property of an object, in any letter case.
func (r reader) get(object jsonc.Value, name string, want jsonc.Kind) jsonc.Value {
	return r.typed(object.GetFold(name), name, want)
}

func (r reader) version(object jsonc.Value, name string) version.Version {
	text := r.get(object, name, jsonc.String)
	v, ok := version.Parse(text.Text())
	if !ok && text.Text() != "" {
		r.invalid(text.Pos(), "%s %q is not a version", name, text.Text()).Fix(`write two to four numbers, such as "1.2.0"`)
	}
	return v
}

// maxKeyLength leaves room for ".json" in a file name.
const maxKeyLength = 250

// KeyFault says why key cannot name a package, or returns "".
func KeyFault(key string) string {
	switch {
	case strings.TrimSpace(key) == "":
		return "is empty"
	case strings.Contains(key, "#"):
		return "holds #, which separates a package from an asset"
	case strings.ContainsAny(key, `/\`):
		return "holds a path separator"
	case strings.ContainsFunc(key, func(r rune) bool { return unicode.IsControl(r) || unicode.Is(unicode.Bidi_Control, r) }):
		return "holds a control character"
	case key[0] == '.':
		return "starts with a dot"
	case len(key) > maxKeyLength:
		return "is too long for a file name"
	}
	return ""
}

// readKey takes the key from a property of header. A package with a faulty
// key gets none.
func (r reader) readKey(header jsonc.Value, name string) {
	const orExclude = "or, if the file is a template, list it under exclude in reconcile.toml"
	v := header.GetFold(name)
	r.KeyPos = v.Pos()
	if !v.IsSet() {
		r.invalid(header.Pos(), "the package has no %s", name).Fix("add %q; %s", name, orExclude)
	} else if r.typed(v, name, jsonc.String).Exists() {
		if fault := KeyFault(v.Text()); fault != "" {
			r.invalid(v.Pos(), "the %s %.60q %s", name, v.Text(), fault).Fix("use letters, digits and underscores; %s", orExclude)
			return
		}
		r.Key = strings.Clone(v.Text()) // keys are read on every pass, and are faster side by side
	}
}

// dependency reads "key" or {keyName: "key", …}. It reports whether v was one.
func (r reader) dependency(v jsonc.Value, list, keyName string) (Dependency, bool) {
	key := v
	if v.Kind() == jsonc.Object {
		key = v.GetFold(keyName)
	}
	if key.Text() == "" {
		r.invalid(v.Pos(), "an entry of %s names no package", list).Fix(`write it as {%q: "…"}`, keyName)
		return Dependency{}, false
	}
	d := Dependency{Key: strings.Clone(key.Text()), Pos: key.Pos()}
	if v.Kind() != jsonc.Object {
		return d, true
	}
	known := []string{keyName, "version", "minVersion", "maxVersion"}
	for name := range v.Members() {
		if properName(known, name) == "" {
			r.unknown(v, name, known)
		}
	}
	if want := (version.Range{Exact: r.version(v, "version"), Min: r.version(v, "minVersion"), Max: r.version(v, "maxVersion")}); want != (version.Range{}) {
		d.Range = &want
	}
	return d, true
}

func (r reader) unknown(object jsonc.Value, name string, known []string) *diag.Diagnostic {
	return r.report(diag.UnknownProperty, object.NamePos(name), "%q is not a known property, and has no effect here", name).
		Fix("remove it, or turn UnknownProperty off under [rules]").Suggest(diag.Nearest(name, known))
}

// properName returns the spelling in names of a name in any letter case, or "".
func properName(names []string, name string) string {
	if i := slices.IndexFunc(names, func(n string) bool { return strings.EqualFold(n, name) }); i >= 0 {
		return names[i]
	}
	return ""
}

// finish marks the package as broken if it is invalid, and returns it.
func (r reader) finish() *Package {
	r.Broken = slices.ContainsFunc(r.Faults, func(d diag.Diagnostic) bool { return d.Code == diag.InvalidPackage || d.Code == diag.LimitExceeded })
	for i := range r.Faults {
		r.Faults[i].Package = r.Key
	}
	return r.Package
}
