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
	old, now := differing(path, from, to)
	oldByPath, nowByPath := index(old), index(now)
	for _, c := range old {
		compare(c.Name, c.Value, nowByPath[c.Name], visit)
	}
	for _, c := range now {
		if !oldByPath[c.Name].Exists() {
			visit(c.Name, jsonc.Value{}, c.Value)
		}
	}
	if !slices.Equal(kept(old, nowByPath), kept(now, oldByPath)) {
		visit(path+" (order)", order(path, from, to), order(path, to, from))
	}
}

// differing returns the children of two values, without the entries that two arrays
// start and end with. A patch changes few entries of what may be thousands.
func differing(path string, from, to jsonc.Value) (old, now []jsonc.Member) {
	if from.Kind() != jsonc.Array {
		return Children(path, from), Children(path, to)
	}
	start, a, b := jsonc.Differing(from, to)
	return entries(path, a, start), entries(path, b, start)
}

func items(array jsonc.Value) []jsonc.Value {
	count := 0
	for range array.Items() {
		count++
	}
	return slices.AppendSeq(make([]jsonc.Value, 0, count), array.Items())
}

// kept lists the paths of the children that the other side has too.
func kept(children []jsonc.Member, other map[string]jsonc.Value) (paths []string) {
	for _, c := range children {
		if other[c.Name].Exists() {
			paths = append(paths, c.Name)
		}
	}
	return paths
}

// order writes in what order an array has the entries that the other has too.
func order(path string, array, other jsonc.Value) jsonc.Value {
	paths := kept(Children(path, array), index(Children(path, other)))
	return jsonc.NewString(jsonc.Pos{}, strings.ReplaceAll(strings.Join(paths, ""), path+"[", "["))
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
	return append(children, entries(path, items(v), 0)...)
}

// entries names a run of an array's entries, of which the first is at position start.
func entries(path string, run []jsonc.Value, start int) (named []jsonc.Member) {
	seen := map[string]bool{}
	for i, item := range run {
		id := patch.Identity(item)
		if id == "" || seen[id] {
			id = "#" + strconv.Itoa(start+i)
		}
		seen[id] = true
		named = append(named, jsonc.Member{Name: path + "[" + id + "]", Value: item})
	}
	return named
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
