package effect

import (
	"cmp"
	"slices"
	"strings"

	"github.com/reconcile/reconcile/reconcile/internal/dawiso"
	"github.com/reconcile/reconcile/reconcile/internal/jsonc"
	"github.com/reconcile/reconcile/reconcile/internal/manifest"
)

// A hold is one way in which an asset holds stored data. A step that leaves the
// asset and ends one of its holds is a loss.
type hold struct {
	// property is where it stands, and name is set for an entry of an array.
	property, name string
	// mark must stay the same for the data to stay.
	mark string
}

// The properties of holds that are not an asset's own.
const (
	stateProperty   = "state"
	columnsProperty = "columns"
)

// holdsOf lists the holds of a Dawiso asset. spell gives the one spelling of a reference.
func holdsOf(a manifest.Asset, spell func(kind, name string) string) (holds []hold) {
	if !dawiso.IsInactive(a.Value) {
		holds = append(holds, hold{property: stateProperty})
	}
	for _, property := range dawiso.Assignments(a.Kind) {
		for item := range a.Value.Get(property).Items() {
			if key := assignedKey(item); key != "" {
				name := spell(property, key)
				holds = append(holds, hold{property, name, name})
			}
		}
	}
	if property := dawiso.Frozen(a.Kind, a.Value); property != "" {
		holds = append(holds, hold{property: property, mark: manifest.ContentKey(a.Value.Get(property))})
	}
	return holds
}

func assignedKey(item jsonc.Value) string { return cmp.Or(item.Get("key").Text(), item.Text()) }

// columnsOf lists the holds of a part of a folder.
func columnsOf(part manifest.Part) (holds []hold) {
	for _, c := range part.Columns {
		holds = append(holds, hold{columnsProperty, c.Name, cmp.Or(c.UID, c.Name) + " " + c.Type})
	}
	return holds
}

// ended returns the holds of before that after lacks.
func ended(before, after []hold) []hold {
	identity := func(h hold) string { return h.property + "\x00" + h.mark }
	return union(slices.Clip(after), before, identity)[len(after):]
}

// loss describes the end of a hold on an asset. supplier may be the base itself.
func (h hold) loss(base, supplier string, id manifest.ID) Loss {
	var what string
	switch name := strings.ReplaceAll(h.name, "%", "%%"); {
	case h.property == stateProperty:
		what = "makes %s inactive"
	case h.property == columnsProperty:
		what = "deletes or retypes the column " + name + " of %s"
	case h.name == "":
		what = "changes the " + h.property + " of %s"
	default:
		what = "takes " + h.property + " " + name + " off %s"
	}
	l := lossOf(base, supplier, id, what)
	l.Stored = true
	if h.name != "" {
		l.Within = append(l.Within, l.Name)
		l.Name += "/" + h.name
	}
	if h.name != "" && h.property != columnsProperty {
		l.Because = readings(base, h.name)
	}
	return l
}

// readings returns each package#asset that a reference of base may mean.
func readings(base, reference string) []string {
	if strings.Contains(reference, "#") {
		return []string{reference}
	}
	names := []string{base + "#" + reference}
	for i, c := range reference {
		if c == '_' {
			names = append(names, reference[:i]+"#"+reference[i+1:])
		}
	}
	return names
}
