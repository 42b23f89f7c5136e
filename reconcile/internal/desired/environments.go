package desired

import (
	"context"
	"slices"

	"github.com/reconcile/reconcile/reconcile/api"
	"github.com/reconcile/reconcile/reconcile/internal/manifest"
)

// Environments returns the values of [Options.Env] that src is meant for, or none
// if its policy is too faulty to tell. It reads no package.
func Environments(ctx context.Context, src api.Source, ignore []string) ([]string, error) {
	tree, err := manifest.List(ctx, src, ignore)
	if err != nil {
		return nil, err
	}
	pol, _, err := readPolicy(tree, Options{})
	if pol == nil || err != nil {
		return nil, err
	}
	// Above several environments stands only what they share, which need not be valid by itself.
	if len(pol.Environments) >= 2 {
		return pol.Environments, nil
	}
	return slices.Compact(append([]string{""}, pol.Environments...)), nil
}
