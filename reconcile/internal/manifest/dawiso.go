package manifest

import (
	"slices"
	"strings"

	"github.com/reconcile/reconcile/reconcile/internal/dawiso"
	"github.com/reconcile/reconcile/reconcile/internal/diag"
	"github.com/reconcile/reconcile/reconcile/internal/jsonc"
	"github.com/reconcile/reconcile/reconcile/plaintext"
)

var headerNames = []string{"key", "name", "type", "provider", "changeLog", "settings", "autoInstall", "basePackageKey",
	"runAfter", "dependsOn", "assets", "$schema", "version", "packageDependencies"}

func isWrapped(root jsonc.Value) bool {
	inner := root.GetFold("package")
	return inner.GetFold("key").Exists() || inner.GetFold("assets").Exists()
}

func isFlat(root jsonc.Value) bool {
	if root.GetFold("basePackageKey").Exists() {
		return true
	}
	if root.GetFold("key").Kind() != jsonc.String {
		return false
	}
	onlyHeader := true
	for name := range root.Members() {
		proper := properName(headerNames, name)
		if proper == "assets" || proper == "dependsOn" || proper == "autoInstall" || isKnownKind(name) {
			return true
		}
		onlyHeader = onlyHeader && proper != ""
	}
	return onlyHeader
}

func (r reader) readDawiso() {
	r.Format, r.layout = "Dawiso", new(layout)
	header, wrapped := r.Root, isWrapped(r.Root)
	if wrapped {
		header = r.Root.GetFold("package")
		r.readBeside()
	}
	r.readKey(header, "key")
	r.splitHeader(header, wrapped)
	r.readHeader(header)
	r.readAssets()
	r.checkShape(header)
	r.Digest = r.layout.digest()
}

// readBeside keeps what stands next to "package", where nothing has a meaning.
func (r reader) readBeside() {
	seen := false
	for name, v := range r.Root.Members() {
		if strings.EqualFold(name, "package") {
			if seen {
				r.repeated(r.Root, name)
			}
			seen = true
			continue
		}
		r.layout.beside = append(r.layout.beside, jsonc.Member{Name: name, Value: v})
		switch proper := properName(headerNames, name); {
		case proper == "$schema":
		case proper != "" || isKnownKind(name):
			r.misplaced(r.Root, name, `move it into "package"`)
		default:
			r.unknown(r.Root, name, nil)
		}
	}
}

func (r reader) repeated(object jsonc.Value, name string) {
	r.invalid(object.NamePos(name), "%q is given twice", name).Fix("keep one of the two, or merge their values")
}

// splitHeader sorts the properties of header into the layout.
func (r reader) splitHeader(header jsonc.Value, wrapped bool) {
	l := r.layout
	add := func(list *[]jsonc.Member, written, name string, v jsonc.Value) {
		if slices.ContainsFunc(*list, func(m jsonc.Member) bool { return m.Name == name }) {
			r.repeated(header, written)
			return
		}
		*list = append(*list, jsonc.Member{Name: name, Value: v})
	}
	assets := r.get(header, "assets", jsonc.Object)
	if wrapped && !header.GetFold("assets").IsSet() {
		r.invalid(header.Pos(), "the package has no assets").Fix(`add "assets": {}`)
	}
	for kind, v := range assets.Members() {
		r.checkKindName(assets, kind)
		l.kinds = append(l.kinds, jsonc.Member{Name: kind, Value: v})
	}
	for name, v := range header.Members() {
		switch proper := properName(headerNames, name); {
		case !wrapped && isFlatKind(name, v):
			r.checkKindName(header, name)
			add(&l.kinds, name, name, v)
		case proper == "type" && v.Kind() == jsonc.String:
			add(&l.header, name, proper, jsonc.NewString(v.Pos(), strings.ToLower(v.Text())))
		case proper != "":
			add(&l.header, name, proper, v)
		default:
			r.reportInHeader(header, name)
			l.header = append(l.header, jsonc.Member{Name: name, Value: v})
		}
	}
	l.header = slices.DeleteFunc(l.header, func(m jsonc.Member) bool { return m.Name == "assets" })
	for _, list := range [][]jsonc.Member{l.header, l.kinds} {
		slices.SortFunc(list, func(a, b jsonc.Member) int { return strings.Compare(a.Name, b.Name) })
	}
}

// isFlatKind reports whether a top-level property of the flat form holds
// assets. An unknown array does, unless it looks like a mistyped header property.
func isFlatKind(name string, v jsonc.Value) bool {
	if name == "settings" {
		return v.Kind() == jsonc.Array
	}
	return isKnownKind(name) || v.Kind() == jsonc.Array && properName(headerNames, name) == "" && !resemblesHeaderList(name)
}

// resemblesHeaderList decides where a property is installed, so it must never change.
func resemblesHeaderList(name string) bool {
	return slices.ContainsFunc([]string{"changelog", "dependson", "runafter", "packagedependencies"}, func(list string) bool {
		return plaintext.Edits([]rune(strings.ToLower(name)), []rune(list), plaintext.SwapIsTwoEdits) <= max(2, len(name)/3)
	})
}

func isKnownKind(name string) bool { return dawiso.KindOf(name).IsKnown() }

func (r reader) readHeader(header jsonc.Value) {
	r.Name = r.get(header, "name", jsonc.String).Text()
	r.get(header, "provider", jsonc.String)
	r.get(header, "$schema", jsonc.String)
	r.get(header, "changeLog", jsonc.Array)
	r.AutoInstall = r.get(header, "autoInstall", jsonc.Bool).IsTrue()
	r.Version, r.VersionPos = r.version(header, "version"), header.GetFold("version").Pos()
	if i := slices.IndexFunc(r.layout.header, func(m jsonc.Member) bool { return m.Name == "settings" }); i >= 0 {
		// The vendor calls it a "nested property", which elsewhere covers arrays too.
		r.Settings = r.layout.header[i].Value
		if r.Settings.Kind() != jsonc.Array {
			r.Settings = r.typed(r.Settings, "settings", jsonc.Object)
		}
	}
	r.Deps = r.dependencies(r.get(header, "dependsOn", jsonc.Array), "dependsOn")
	r.readPackageDependencies(header)
	r.readRole(header)
}

// dependencies reads one entry, or an array of them.
func (r reader) dependencies(v jsonc.Value, name string) (deps []Dependency) {
	entries := v.Items()
	if v.Kind() != jsonc.Array && isGiven(v) {
		entries = slices.Values([]jsonc.Value{v})
	}
	for entry := range entries {
		if d, ok := r.dependency(entry, name, "packageKey"); ok {
			deps = append(deps, d)
		}
	}
	return deps
}

// isGiven is false for the blanks of a template: null, "", [] and {}.
func isGiven(v jsonc.Value) bool { return v.IsSet() && !v.IsEmpty() }

func (r reader) readRole(header jsonc.Value) {
	kind, base := r.get(header, "type", jsonc.String), header.GetFold("basePackageKey")
	switch name := strings.ToLower(kind.Text()); {
	case name == "patch", name == "" && isGiven(base):
		r.readPatchHeader(header, base)
		return
	case name == "automation":
		r.Role = Automation
	case name != "" && name != "regular" && name != "base":
		types := []string{"regular", "base", "patch", "automation"}
		r.invalid(kind.Pos(), "unknown type %q", kind.Text()).Fix("use one of %s", strings.Join(types, ", ")).Suggest(diag.Nearest(name, types))
		if isGiven(base) {
			r.readPatchHeader(header, base)
		}
		return
	}
	for _, name := range []string{"basePackageKey", "runAfter"} {
		if v := header.GetFold(name); isGiven(v) {
			r.report(diag.UnknownProperty, v.Pos(), "%s has no effect, because %s is not a patch", name, r.Key).
				Fix(`for a patch, set "type": "patch" with basePackageKey and runAfter; otherwise use dependsOn`)
		}
	}
}

func (r reader) readPatchHeader(header, base jsonc.Value) {
	r.Role = Patch
	if isGiven(base) {
		r.Base, _ = r.dependency(base, "basePackageKey", "packageKey")
	} else {
		r.invalid(r.KeyPos, "the patch has no basePackageKey").Fix("name the package that it changes")
	}
	runAfter := header.GetFold("runAfter")
	r.RunAfter = r.dependencies(runAfter, "runAfter")
	if !isGiven(runAfter) {
		r.invalid(r.KeyPos, "the patch has no runAfter").Fix("name its base if it is the first patch, and otherwise the patch before it")
	}
	if r.AutoInstall {
		r.invalid(header.GetFold("autoInstall").Pos(), "a patch cannot be autoInstall").Fix("remove it: a patch is installed with its base")
	}
	if r.Settings.Exists() {
		r.invalid(r.Settings.Pos(), "a patch cannot have settings").Fix("move them to the base package")
	}
}

func (r reader) readAssets() {
	count := 0
	for _, kind := range r.layout.kinds {
		r.checkKindType(kind.Name, kind.Value)
		for range kind.Value.Items() {
			count++
		}
	}
	if !r.admitsAssets(count) {
		return
	}
	r.Assets = make([]Asset, 0, count)
	for _, kind := range r.layout.kinds {
		r.Assets = appendAssets(r.Assets, kind.Name, kind.Value)
	}
	if r.Role == Patch {
		return
	}
	r.Index = make(map[ID]int, len(r.Assets))
	for i, a := range r.Assets {
		if first, ok := r.Index[a.ID]; ok {
			r.report(diag.DuplicateAsset, KeyPos(a.Value), "%s is defined twice in %s", a.ID, r.Key).
				Fix("remove or rename one; the first is on line %d", KeyPos(r.Assets[first].Value).Line)
			continue
		}
		r.Index[a.ID] = i
	}
}

func (r reader) checkKindType(kind string, v jsonc.Value) {
	if !isKnownKind(kind) || v.Kind() == jsonc.Object && dawiso.KindOf(kind).Loose {
		return
	}
	for item := range r.typed(v, kind, jsonc.Array).Items() {
		if item.Kind() != jsonc.Object {
			r.invalid(item.Pos(), "an entry of %s is %s", kind, item.Kind()).Fix("make it an object")
		}
		r.typed(item.Get("key"), "key", jsonc.String)
	}
}
