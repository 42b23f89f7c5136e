package patch

import (
	"github.com/reconcile/reconcile/reconcile/internal/diag"
	"github.com/reconcile/reconcile/reconcile/internal/jsonc"
	"github.com/reconcile/reconcile/reconcile/internal/manifest"
)

// An edit is one top-level entry of a patch, being applied. It is passed by
// value, so what a step decides holds for the steps below it and no others.
type edit struct {
	*Folder
	layer int
	asset manifest.ID
	sight sight
	// at is the footprint of the value that is being changed.
	at *Footprint
}

// sight is how much is known of what an edit changes.
type sight uint8

const (
	// seen is a target that we have.
	seen sight = iota
	// unseen is one that the base has, and we have no copy of. Only the entry's shape can be checked.
	unseen
	// unsure is unseen, where the entry may as well be adding it.
	unsure
)

func (ed edit) with(s sight) edit {
	ed.sight = s
	return ed
}

// in returns the edit of a value whose footprint is at.
func (ed edit) in(at *Footprint) edit {
	ed.at = at
	return ed
}

func (ed edit) setHistory(h History) { put(ed.Folder, ed.out.History, ed.asset, h) }

func (ed edit) isBlind() bool { return ed.sight != seen }

func (ed edit) report(code diag.Code, pos jsonc.Pos, format string, args ...any) *diag.Diagnostic {
	return ed.out.Faults.Add(code, ed.out.Layers[ed.layer].At(pos), format, args...)
}

func (ed edit) invalid(pos jsonc.Pos, format string, args ...any) *diag.Diagnostic {
	return ed.report(diag.InvalidPatchEntry, pos, format, args...)
}

func (ed edit) patchKey() string { return ed.out.Layers[ed.layer].Key }
func (ed edit) baseKey() string  { return ed.base }
