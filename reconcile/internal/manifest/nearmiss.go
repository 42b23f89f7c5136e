package manifest

import (
	"fmt"
	"strings"

	"github.com/reconcile/reconcile/reconcile/internal/diag"
	"github.com/reconcile/reconcile/reconcile/internal/jsonc"
)

// marks are the properties by which the formats are recognised.
var marks = diag.NewVocabulary([]string{"package", "key", "assets", "dependsOn", "basePackageKey", "Descriptor", "manifestVersion", "packageDependencies"})

// nearMiss returns a wreck for JSON that one slip keeps from being a package,
// and nil for any other.
func nearMiss(file string, root jsonc.Value) *wreck {
	if key, ok := listedPackage(root); ok {
		return missedBy(root.Pos(), key, "the package stands in an array", "give each package a file of its own, without the [ and ]")
	}
	for name, v := range root.Members() {
		if strings.EqualFold(name, "package") {
			return misspeltHeader(v)
		}
		mark := marks.Misspelt(name)
		if mark == "" {
			continue
		}
		if key, ok := plainPackage(file, renamed(root, name, mark)); ok {
			return misspelt(root.NamePos(name), key, name, mark)
		}
	}
	return nil
}

func listedPackage(root jsonc.Value) (key string, ok bool) {
	for first := range root.Items() {
		return first.GetFold("package").GetFold("key").Text(), isWrapped(first)
	}
	return "", false
}

// misspeltHeader looks inside "package", where neither key nor assets was found.
func misspeltHeader(header jsonc.Value) *wreck {
	for name, v := range header.Members() {
		if marks.Misspelt(name) == "assets" && v.Kind() == jsonc.Object {
			return misspelt(header.NamePos(name), "", name, "assets")
		}
	}
	return nil
}

// plainPackage reports whether root is a package beyond doubt, and guesses its key.
func plainPackage(file string, root jsonc.Value) (key string, ok bool) {
	switch {
	case isCreatio(file, root):
		return root.GetFold("Descriptor").GetFold("Name").Text(), true
	case isWrapped(root):
		header := root.GetFold("package")
		return header.GetFold("key").Text(), header.GetFold("key").Kind() == jsonc.String
	case isFlat(root):
		return root.GetFold("key").Text(), hasDawisoContent(root)
	}
	hasContent := root.GetFold("artifacts").Exists() || root.GetFold("packageDependencies").Exists()
	return root.GetFold("name").Text(), isInstallHub(root) && hasContent
}

// hasDawisoContent tells a flat package from the many files that have a key and a name.
func hasDawisoContent(root jsonc.Value) bool {
	for name, v := range root.Members() {
		isList := v.Kind() == jsonc.Array && (isKnownKind(name) || strings.EqualFold(name, "dependsOn"))
		if isList || strings.EqualFold(name, "basePackageKey") {
			return true
		}
	}
	return false
}

func renamed(object jsonc.Value, from, to string) jsonc.Value {
	var members []jsonc.Member
	for name, v := range object.Members() {
		if name == from {
			members = append(members, jsonc.Member{Name: to, Value: v})
		} else if name != to {
			members = append(members, jsonc.Member{Name: name, Value: v})
		}
	}
	return jsonc.NewObject(object.Pos(), members)
}

func misspelt(pos jsonc.Pos, key, name, mark string) *wreck {
	return missedBy(pos, key, fmt.Sprintf("it has %q where a package has %q", name, mark), fmt.Sprintf("write %q", mark))
}

func missedBy(pos jsonc.Pos, key, cause, fix string) *wreck {
	w := &wreck{nearMiss: true, fault: &jsonc.Error{Line: pos.Line, Column: pos.Column, Cause: cause, Fix: fix}}
	if KeyFault(key) == "" {
		w.key = strings.Clone(key)
	}
	return w
}
