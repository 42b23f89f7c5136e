// Package delta describes how two versions of an asset differ.
package delta

import (
	"slices"
	"strconv"
	"strings"

	"github.com/reconcile/reconcile/reconcile/internal/jsonc"
	"github.com/reconcile/reconcile/reconcile/internal/manifest"
	"github.com/reconcile/reconcile/reconcile/internal/patch"
)

// Properties calls visit with each path at which two values differ. One side is
// absent where something was added or removed.
func Properties(from, to jsonc.Value, visit func(path string, from, to jsonc.Value)) {
	compare("", from, to, visit)
}

func compare(path string, from, to jsonc.Value, visit func(string, jsonc.Value, jsonc.Value)) {
	if jsonc.Equal(from, to) {
		return
	}
	if from.Kind() != to.Kind() || from.Kind() < jsonc.Array {
		visit(path, from, to)
		return
	}
	old, now := Children(path, from), Children(path, to)
	oldByPath, nowByPath := index(old), index(now)
	var keptOld, keptNow []string
	for _, c := range old {
		if nowByPath[c.Name].Exists() {
			keptOld = append(keptOld, c.Name)
		}
		compare(c.Name, c.Value, nowByPath[c.Name], visit)
	}
	for _, c := range now {
		if oldByPath[c.Name].Exists() {
			keptNow = append(keptNow, c.Name)
		} else {
			visit(c.Name, jsonc.Value{}, c.Value)
		}
	}
	if !slices.Equal(keptOld, keptNow) {
		order := func(paths []string) jsonc.Value {
			return jsonc.NewString(jsonc.Pos{}, strings.ReplaceAll(strings.Join(paths, ""), path+"[", "["))
		}
		visit(path+" (order)", order(keptOld), order(keptNow))
	}
}

func index(members []jsonc.Member) map[string]jsonc.Value {
	byName := make(map[string]jsonc.Value, len(members))
	for _, m := range members {
		byName[m.Name] = m.Value
	}
	return byName
}

// Children names the properties or entries of the value at path, each by a path
// of its own. An entry goes by its identity, or else by its position.
func Children(path string, v jsonc.Value) (children []jsonc.Member) {
	for name, member := range v.Members() {
		children = append(children, jsonc.Member{Name: strings.TrimPrefix(path+"."+name, "."), Value: member})
	}
	seen := map[string]bool{}
	for item := range v.Items() {
		id := patch.Identity(item)
		if id == "" || seen[id] {
			id = "#" + strconv.Itoa(len(children))
		}
		seen[id] = true
		children = append(children, jsonc.Member{Name: path + "[" + id + "]", Value: item})
	}
	return children
}

// Renames pairs deleted assets with added ones that look the same but for their
// key: they have the same content, or the same name.
func Renames(deleted, added []manifest.Asset) map[manifest.ID]string {
	if len(deleted) == 0 || len(added) == 0 {
		return nil
	}
	renames, taken := map[manifest.ID]string{}, map[manifest.ID]bool{}
	for _, likeness := range []func(jsonc.Value) string{contentOf, nameOf} {
		candidates := map[manifest.ID][]manifest.ID{}
		for _, a := range added {
			if like := (manifest.ID{Kind: a.Kind, Key: likeness(a.Value)}); like.Key != "" && !taken[a.ID] {
				candidates[like] = append(candidates[like], a.ID)
			}
		}
		for _, a := range deleted {
			like := manifest.ID{Kind: a.Kind, Key: likeness(a.Value)}
			if found := candidates[like]; len(found) > 0 && renames[a.ID] == "" {
				renames[a.ID], taken[found[0]], candidates[like] = found[0].Key, true, found[1:]
			}
		}
	}
	return renames
}

func nameOf(v jsonc.Value) string { return v.Get("name").Text() }

// contentOf identifies what an asset has besides its key and name, if anything.
func contentOf(v jsonc.Value) string {
	rest := v.Map(func(name string, member jsonc.Value) jsonc.Value {
		if name == "key" || name == "name" {
			return jsonc.Value{}
		}
		return member
	})
	if rest.IsEmpty() || !v.Get("key").Exists() {
		return ""
	}
	return manifest.ContentKey(rest)
}
