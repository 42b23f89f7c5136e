package platform

import (
	"cmp"
	"slices"
	"strings"
)

// A Package is one of ours, as far as a comparison needs it.
type Package struct {
	Record
	// Installed is set if a step for it has finished. Version is the one that the step sent.
	Installed bool
	Version   string
	// Leaving is set if its removal has begun, and Refused if its last step has failed.
	Leaving, Refused bool
	// OtherNames are the keys that unfinished renames may have given it.
	OtherNames []string
	// Running is set if a step or the finish for it may still be running.
	Running bool
}

// WasSeen reports whether a list has had the package, with a mark.
func (r Record) WasSeen() bool { return r.Ours != "" && r.Ours != absentMark }

// A Drift is a package that the platform has in another form than we gave it.
type Drift struct {
	Package string
	// Foreign is the mark of somebody else's change, or "". FormerFingerprint is what
	// an earlier release would call it.
	Foreign, FormerFingerprint string
	// Stale is the version that the platform still lists in the place of Version, or "".
	Stale, Version string
}

// A Comparison is what one list shows.
type Comparison struct {
	// Changed has the records that the list changes, by key.
	Changed map[string]Record
	// Drifted is in order of key.
	Drifted []Drift
	// Vanished is set if packages are installed, and the list has none of them. A platform
	// that is starting answers so, and therefore the list ends no drift.
	Vanished bool
}

// Compare holds a list against the records of our packages, which are by key.
func Compare(packages map[string]Package, list List) Comparison {
	c := Comparison{Changed: map[string]Record{}, Vanished: haveVanished(packages, list)}
	for key, p := range packages {
		r := p.Record
		entry, isListed := find(key, packages, list)
		switch {
		case isListed:
			r = p.sighted(entry)
		case p.Refused && !p.Running && !c.Vanished: // Our step has left nothing, so whatever shows later is not ours.
			r.Ours, r.Touched = cmp.Or(r.Ours, absentMark), false
		}
		if r != p.Record {
			c.Changed[key] = r
		}
		if differs := r.Foreign != "" || r.Stale != ""; differs && (isListed || c.Vanished) {
			c.Drifted = append(c.Drifted, Drift{key, r.Foreign, entry.FormerFingerprint, r.Stale, p.Version})
		}
	}
	slices.SortFunc(c.Drifted, func(a, b Drift) int { return strings.Compare(a.Package, b.Package) })
	return c
}

// find looks for a package under its key, and then under the other names that it may have.
func find(key string, packages map[string]Package, list List) (Entry, bool) {
	if entry, isListed := list[key]; isListed {
		return entry, true
	}
	for _, name := range packages[key].OtherNames {
		if _, isTaken := packages[name]; !isTaken && list.Has(name) {
			return list[name], true
		}
	}
	return Entry{}, false
}

func haveVanished(packages map[string]Package, list List) (vanished bool) {
	for key, p := range packages {
		if isExpected := (p.Installed || p.WasSeen()) && !p.Leaving; !isExpected {
			continue
		}
		if _, isListed := find(key, packages, list); isListed {
			return false
		}
		vanished = true
	}
	return vanished
}

// sighted returns the record of a package that is listed.
func (p Package) sighted(entry Entry) Record {
	r, mark := p.Record, entry.mark()
	weMayHaveActed := r.Touched || p.Running
	if hasMovedOn := r.Stale != "" && entry.Version != "" && entry.Version != r.Stale; hasMovedOn {
		r.Stale = ""
		weMayHaveActed = weMayHaveActed || sameVersion(entry.Version, p.Version) // The update has arrived late.
	}
	isAsWeLeftIt := mark == r.Ours || r.Ours != "" && entry.FormerFingerprint == r.Ours
	switch {
	case mark == "":
		return r
	case mark == r.Foreign: // No change, so the drift stays. A step that was taken may yet show, as after the finish.
		r.SentOver = r.SentOver && !p.Refused
	case isAsWeLeftIt, weMayHaveActed && (r.Foreign == "" || r.SentOver):
		r.Ours, r.Foreign, r.SentOver = mark, "", false
	case canCompare(r.Ours, mark), r.Foreign != "":
		r.Foreign, r.SentOver = mark, false
	default: // the first sight
		r.Ours = mark
	}
	r.Touched = p.Running
	return r
}
