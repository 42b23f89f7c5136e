package effect

import (
	"cmp"
	"fmt"
	"maps"
	"path"
	"slices"
	"strings"

	"github.com/reconcile/reconcile/reconcile/api"
	"github.com/reconcile/reconcile/reconcile/internal/diag"
	"github.com/reconcile/reconcile/reconcile/internal/jsonc"
	"github.com/reconcile/reconcile/reconcile/internal/manifest"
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

// Folders compares the versions of packages that are folders.
type Folders struct {
	// Before has the parts that were loaded, and After those that are desired.
	Before, After Homes
}

// Update compares two versions of a package. was is nil for a new one, whose
// effect has only what the order of steps goes by.
func (f Folders) Update(key string, was, now *manifest.Package) (e Effect) {
	before := map[manifest.ID]manifest.Part{}
	if was != nil {
		e.Files = changedFiles(was.Files, now.Files)
		e.checkDate(now.Dated, was.Dated, was.Version.String() != now.Version.String(), "the version of "+key)
		for _, part := range was.Parts {
			before[part.ID] = part
		}
	}
	for _, part := range now.Parts {
		old, existed := before[part.ID]
		if isLeftOver := old.UID != "" && part.LacksDescriptor(); isLeftOver {
			continue // A site deletes the schema, whatever else its folder has.
		}
		delete(before, part.ID)
		if existed {
			f.update(&e, now, old, part)
		} else {
			f.add(&e, key, part)
		}
	}
	for _, id := range slices.SortedFunc(maps.Keys(before), manifest.CompareIDs) {
		f.delete(&e, key, now, before[id])
	}
	if was == nil {
		e.Assets = nil
	}
	return e
}

// PartName is the name by which a part is the parent of another.
func PartName(uid string) string { return "uid " + uid }

func parentOf(part manifest.Part) []Use {
	if part.Parent == nil || part.Parent.UID == "" {
		return nil
	}
	return []Use{{Text: part.Parent.Key, Name: PartName(part.Parent.UID)}}
}

func (f Folders) add(e *Effect, key string, part manifest.Part) {
	c := api.AssetChange{Change: api.AssetAdded, Kind: part.Kind, Key: part.Key}
	if home, moved := f.Before.elsewhere(key, part); moved {
		c.MovedFrom, c.Properties = home.Package, changedColumns(home.Part, part)
	}
	e.list(key, c, PartName(part.UID))
	e.Gains = append(e.Gains, parentOf(part)...)
}

func (f Folders) update(e *Effect, pkg *manifest.Package, was, now manifest.Part) {
	if was.Digest == now.Digest {
		return
	}
	c := api.AssetChange{Change: api.AssetUpdated, Kind: now.Kind, Key: now.Key, Properties: changedColumns(was, now)}
	if was.UID != "" && now.UID != "" && was.UID != now.UID {
		c.Change = api.AssetReplaced
		e.losePart(pkg.Key, was, c.Change, placeOf(pkg, now))
	} else {
		e.loseColumns(pkg.Key, was, now, placeOf(pkg, now))
	}
	e.list(pkg.Key, c)
	if before, after := parentOf(was), parentOf(now); !slices.EqualFunc(before, after, func(a, b Use) bool { return a.Name == b.Name }) {
		e.Drops, e.Gains = append(e.Drops, before...), append(e.Gains, after...)
	}
	e.checkDate(now.Dated, was.Dated, true, fmt.Sprintf("%s of %s", now.ID, pkg.Key))
}

func (f Folders) delete(e *Effect, key string, pkg *manifest.Package, part manifest.Part) {
	c := api.AssetChange{Change: api.AssetDeleted, Kind: part.Kind, Key: part.Key}
	at := pkg.At(pkg.KeyPos)
	if home, moved := f.After.elsewhere(key, part); moved {
		c.MovedTo = home.Package
		e.loseColumns(key, part, home.Part, at)
		part.StoresData = false // Its data goes along.
	}
	e.losePart(key, part, c.Change, at)
	e.list(key, c, PartName(part.UID))
	e.Drops = append(e.Drops, parentOf(part)...)
}

// Remove returns what the order of steps needs to know of a folder that leaves.
func (Folders) Remove(key string, was *manifest.Package) (e Effect) {
	for _, part := range was.Parts {
		e.Events = append(e.Events, Event{api.AssetDeleted, key, part.ID, []string{PartName(part.UID)}})
		e.Drops = append(e.Drops, parentOf(part)...)
	}
	return e
}

func placeOf(pkg *manifest.Package, part manifest.Part) diag.Place {
	if part.File == "" {
		return pkg.At(pkg.KeyPos)
	}
	return diag.Place{Package: pkg.Key, File: path.Join(pkg.Dir, part.File)}
}

func (e *Effect) losePart(key string, part manifest.Part, change api.Change, at diag.Place) {
	l := lossOf(key, "", part.ID, verbs[change])
	l.Stored, l.At = part.StoresData, at
	e.Losses = append(e.Losses, l)
}

func (e *Effect) loseColumns(key string, was, now manifest.Part, at diag.Place) {
	if !was.ColumnsKnown || !now.ColumnsKnown {
		return
	}
	for _, h := range ended(columnsOf(was), columnsOf(now)) {
		l := h.loss(key, "", was.ID)
		l.At = at
		e.Losses = append(e.Losses, l)
	}
}

func (e *Effect) checkDate(now, was *manifest.Date, changed bool, what string) {
	if changed && now != nil && was != nil && now.Text == was.Text && now.Text != "" {
		e.Warnings.Add(diag.DateNotChanged, now.At, "%s changed, and its ModifiedOnUtc did not", what).
			Fix("set a later ModifiedOnUtc, or a site may keep what it has")
	}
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

func changedColumns(was, now manifest.Part) (changes []api.PropertyChange) {
	if !was.ColumnsKnown || !now.ColumnsKnown {
		return nil
	}
	identity := func(c manifest.Column) string { return cmp.Or(c.UID, c.Name) }
	note := func(column manifest.Column, property, from, to string) {
		if from != to {
			changes = append(changes, api.PropertyChange{Path: "columns[" + column.Name + "]" + property, From: quoted(from), To: quoted(to)})
		}
	}
	after := map[string]manifest.Column{}
	for _, c := range now.Columns {
		after[identity(c)] = c
	}
	for _, c := range was.Columns {
		if kept, ok := after[identity(c)]; ok {
			note(c, ".name", c.Name, kept.Name)
			note(c, ".type", c.Type, kept.Type)
		} else {
			note(c, "", cmp.Or(c.Type, c.Name), "")
		}
	}
	for _, c := range union(slices.Clip(was.Columns), now.Columns, identity)[len(was.Columns):] {
		note(c, "", "", cmp.Or(c.Type, c.Name))
	}
	return changes
}

func quoted(text string) string {
	if text == "" {
		return ""
	}
	return jsonc.NewString(jsonc.Pos{}, text).String()
}
