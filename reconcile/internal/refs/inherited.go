package refs

import (
	"github.com/reconcile/reconcile/reconcile/internal/manifest"
	"github.com/reconcile/reconcile/reconcile/internal/resolve"
)

// Inherited returns one asset of n's base with what it inherits.
func (w *World) Inherited(n *resolve.Node, a manifest.Asset) manifest.Asset {
	w.mu.Lock()
	defer w.mu.Unlock()
	return manifest.Asset{ID: a.ID, Value: w.derive(w.scopeOf(n), a).value}
}
