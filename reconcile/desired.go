package reconcile

import (
	"github.com/reconcile/reconcile/reconcile/internal/desired"
	"github.com/reconcile/reconcile/reconcile/internal/explain"
)

// Desired is what a source asks to have installed. It depends on nothing but
// the source and the engine's Env, Provided and Ignore.
type Desired struct{ set *desired.Set }

func (d *Desired) explainer() explain.Explainer { return explain.Explainer{Set: d.set} }

// Valid reports whether there are no errors.
func (d *Desired) Valid() bool { return d.set.Valid() }

// Diagnostics returns the faults of the source, which must still be open for
// them to have excerpts.
func (d *Desired) Diagnostics() []Diagnostic { return d.set.Diagnostics() }

// Graph returns the dependency graph. It does not read the source.
func (d *Desired) Graph() *Graph { return d.explainer().Graph() }

// Why explains KEY or KEY#ASSET.
func (d *Desired) Why(name string) (*Explanation, error) { return d.explainer().Why(name) }

// Show returns the effective JSON of KEY, KEY#ASSET or KEY#KIND/ASSET. For a
// package that is a folder, that is its descriptor or manifest.
func (d *Desired) Show(name string) ([]byte, error) { return d.explainer().Show(name) }

// Blame lists each property that [Desired.Show] gives, with the package or patch
// that set it.
func (d *Desired) Blame(name string) ([]Origin, error) { return d.explainer().Blame(name) }

// AssetIDs returns the IDs of the assets of KEY, or of KEY#ASSET, by kind and
// key. A patch has those of its base.
func (d *Desired) AssetIDs(name string) (map[string]map[string]string, error) {
	return d.explainer().AssetIDs(name)
}

// Locate returns where a reviewer should look for a loss: its entry under discard,
// or else the package whose step causes it. File is "" if the source has neither.
func (d *Desired) Locate(l Loss) Place { return d.explainer().Locate(l) }
