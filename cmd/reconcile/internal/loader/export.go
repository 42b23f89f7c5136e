package loader

import (
	"context"

	"github.com/reconcile/reconcile/cmd/reconcile/internal/process"
	"github.com/reconcile/reconcile/reconcile"
)

// An exporter has no marker: it changes nothing, and a pull writes nothing in the data directory.
type exporter struct {
	command process.Command
	packs   func(src reconcile.Source, path string) (func(file string) bool, error)
}

func (e exporter) Export(ctx context.Context, export *reconcile.Export) error {
	return e.command.Run(ctx, []string{"RECONCILE_PACKAGE=" + export.Package, "RECONCILE_FILE=" + export.File}, nil)
}

func (e exporter) Packs(src reconcile.Source, path string) (func(file string) bool, error) {
	return e.packs(src, path)
}

// withExport is [New] for a loader that has an export command.
func (o Options) withExport(load stepper, list lister, finish finisher) reconcile.Loader {
	type exporting struct {
		stepper
		exporter
	}
	base := exporting{load, exporter{o.command(o.Export), o.Packs}}
	switch lists, finishes := len(o.List) > 0, len(o.Finish) > 0; {
	case lists && finishes:
		return struct {
			exporting
			lister
			finisher
		}{base, list, finish}
	case lists:
		return struct {
			exporting
			lister
		}{base, list}
	case finishes:
		return struct {
			exporting
			finisher
		}{base, finish}
	}
	return base
}
