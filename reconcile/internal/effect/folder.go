package effect

import (
	"slices"
	"strings"

	"github.com/reconcile/reconcile/reconcile/api"
	"github.com/reconcile/reconcile/reconcile/internal/jsonc"
	"github.com/reconcile/reconcile/reconcile/internal/manifest"
	"github.com/reconcile/reconcile/reconcile/internal/refs"
)

// A Home is a part with the package that has it.
type Home struct {
	Package string
	manifest.Part
}

// Homes finds the parts of a set of packages by what survives a move.
type Homes map[[2]string]Home

// Add indexes the parts of a package.
func (h Homes) Add(key string, parts []manifest.Part) {
	for _, part := range parts {
		if part.UID != "" {
			h[[2]string{part.UID, part.Key}] = Home{key, part}
		}
	}
}

// elsewhere returns the home of a part, unless that is the package itself.
func (h Homes) elsewhere(key string, part manifest.Part) (Home, bool) {
	home, ok := h[[2]string{part.UID, part.Key}]
	return home, ok && home.Package != key
}

// Givers returns the other packages that have some of a package's parts.
func (h Homes) Givers(key string, parts []manifest.Part) (keys []string) {
	for _, part := range parts {
		if home, moves := h.elsewhere(key, part); moves && !slices.Contains(keys, home.Package) {
			keys = append(keys, home.Package)
		}
	}
	return keys
}

// Folders lists the changes to packages that are folders. It finds no losses: a part can
// move to another folder and inherit from one, so the plan compares them all at once.
type Folders struct {
	// Before has the parts that were loaded, and After those that are desired.
	Before, After Homes
}

// Update compares two versions of a package. was is nil for a new one, whose
// effect has only what the order of steps goes by.
func (f Folders) Update(key string, was, now *manifest.Package) (e Effect) {
	var before []manifest.Part
	if was != nil {
		e.Files, e.Warnings, before = changedFiles(was.Files, now.Files), now.CheckDates(was), was.Parts
	}
	for _, pair := range manifest.PairParts(before, now.Parts) {
		switch old, part := pair[0], pair[1]; {
		case old == nil:
			f.add(&e, key, *part)
		case part == nil:
			f.delete(&e, key, *old)
		case old.Digest != part.Digest || old.ID != part.ID || old.IsOtherThan(*part):
			update(&e, key, *old, *part)
		}
	}
	if was == nil {
		e.Assets = nil
	}
	return e
}

// Remove returns what the order of steps needs to know of a folder that leaves.
func (f Folders) Remove(key string, was *manifest.Package) (e Effect) {
	for _, part := range was.Parts {
		f.delete(&e, key, part)
	}
	e.Assets = nil
	return e
}

// PartTarget is what a part's reference to its parent leads to.
func PartTarget(uid string) refs.Ref { return refs.Ref{Key: uid} }

func parentOf(part manifest.Part) []Use {
	if part.Parent == nil || part.Parent.UID == "" {
		return nil
	}
	return []Use{{Text: part.Parent.Key, Targets: []refs.Ref{PartTarget(part.Parent.UID)}}}
}

func (f Folders) add(e *Effect, key string, part manifest.Part) {
	c := api.AssetChange{Change: api.AssetAdded, Kind: part.Kind, Key: part.Key}
	if home, moved := f.Before.elsewhere(key, part); moved {
		c.MovedFrom, c.Properties = home.Package, PartChanges(home.Part, part)
	}
	e.list(key, c, PartTarget(part.UID))
	e.Gains = append(e.Gains, parentOf(part)...)
}

func (f Folders) delete(e *Effect, key string, part manifest.Part) {
	c := api.AssetChange{Change: api.AssetDeleted, Kind: part.Kind, Key: part.Key}
	if home, moved := f.After.elsewhere(key, part); moved {
		c.MovedTo = home.Package
	}
	e.list(key, c, PartTarget(part.UID))
	e.Drops = append(e.Drops, parentOf(part)...)
}

func update(e *Effect, key string, was, now manifest.Part) {
	c := api.AssetChange{Change: api.AssetUpdated, Kind: now.Kind, Key: now.Key, Properties: PartChanges(was, now)}
	if was.IsOtherThan(now) {
		c.Change = api.AssetReplaced
	}
	e.list(key, c, PartTarget(now.UID))
	before, after, target := parentOf(was), parentOf(now), func(u Use) refs.Ref { return u.Targets[0] }
	e.Gains, e.Drops = append(e.Gains, lacking(after, before, target)...), append(e.Drops, lacking(before, after, target)...)
}

func changedFiles(was, now []manifest.File) (changes []api.NameChange) {
	blobs := make(map[string]string, len(was))
	for _, f := range was {
		blobs[f.Name] = f.Blob
	}
	for _, f := range now {
		name := strings.ToValidUTF8(f.Name, "\ufffd")
		switch blob, existed := blobs[name]; {
		case !existed:
			changes = append(changes, api.NameChange{Change: api.AssetAdded, Name: name})
		case blob != f.Blob:
			changes = append(changes, api.NameChange{Change: api.AssetUpdated, Name: name})
		}
		delete(blobs, name)
	}
	for name := range blobs {
		changes = append(changes, api.NameChange{Change: api.AssetDeleted, Name: name})
	}
	slices.SortFunc(changes, func(a, b api.NameChange) int { return strings.Compare(a.Name, b.Name) })
	return changes
}

// PartChanges is [PropertyChanges] for a part of a folder.
func PartChanges(was, now manifest.Part) (changes []api.PropertyChange) {
	quoted := func(text string) string {
		if text == "" {
			return ""
		}
		return jsonc.NewString(jsonc.Pos{}, text).String()
	}
	manifest.PartChanges(was, now, func(path, from, to string) {
		changes = append(changes, api.PropertyChange{Path: path, From: quoted(from), To: quoted(to)})
	})
	return changes
}
