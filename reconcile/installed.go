package reconcile

import (
	"context"
	"errors"

	"github.com/reconcile/reconcile/reconcile/internal/baseline"
	"github.com/reconcile/reconcile/reconcile/internal/explain"
	"github.com/reconcile/reconcile/reconcile/internal/record"
	"github.com/reconcile/reconcile/state"
)

// Installed is what a data directory has loaded. It answers as a [Desired] does,
// but from the copies that the state keeps. Those have no line numbers, so each
// Line is 0, and a package that was loaded has the Status "installed".
type Installed struct{ explainer explain.Explainer }

// ReadInstalled reads a data directory. It takes no lock, and needs no source.
func ReadInstalled(ctx context.Context, dir state.Dir) (*Installed, error) {
	view, err := state.Read(dir)
	if err != nil {
		return nil, err
	}
	if len(view.Packages) == 0 {
		return nil, errors.New("nothing is installed there; give the usual --config or --dir")
	}
	status, err := record.Status(dir)
	if err != nil {
		return nil, err
	}
	explainer, err := explain.OfInstalled(ctx, baseline.Of(view, nil), status.Path)
	if err != nil {
		return nil, err
	}
	return &Installed{explainer}, nil
}

// Why is [Desired.Why] for what is installed.
func (i *Installed) Why(name string) (*Explanation, error) { return i.explainer.Why(name) }

// Show is [Desired.Show] for what is installed, with what each asset inherited
// when it was loaded.
func (i *Installed) Show(name string) ([]byte, error) { return i.explainer.Show(name) }

// Blame is [Desired.Blame] for what is installed. A property that was inherited
// from another package is put down to the parent's package, with no File.
func (i *Installed) Blame(name string) ([]Origin, error) { return i.explainer.Blame(name) }

// AssetIDs is [Desired.AssetIDs] for what is installed.
func (i *Installed) AssetIDs(name string) (map[string]map[string]string, error) {
	return i.explainer.AssetIDs(name)
}
