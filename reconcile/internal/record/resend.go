package record

import (
	"errors"
	"fmt"
	"maps"
	"slices"

	"github.com/reconcile/reconcile/reconcile/api"
	"github.com/reconcile/reconcile/reconcile/internal/diag"
	"github.com/reconcile/reconcile/state"
)

// Resend asks the next pass to load packages again: those that keys name, or with
// none every one. It returns the keys.
func Resend(dir state.Dir, keys []string, by string) ([]string, error) {
	view, err := state.Read(dir)
	if err != nil {
		return nil, err
	}
	installed := slices.Sorted(maps.Keys(view.Packages))
	if len(installed) == 0 {
		return nil, errors.New("nothing is installed there; give the usual --config or --dir")
	}
	for _, key := range keys {
		if view.Packages[key] != nil {
			continue
		}
		if near := diag.Nearest(key, installed); near != "" {
			return nil, fmt.Errorf("%s is not installed; did you mean %q?", key, near)
		}
		return nil, fmt.Errorf("%s is not installed; `reconcile status` lists what is", key)
	}
	if len(keys) == 0 {
		keys = installed
	}
	if err := AddAct(dir, api.Act{Action: "resend", By: by, Packages: keys}); err != nil {
		return nil, err
	}
	return keys, dir.RequestResend(keys)
}
