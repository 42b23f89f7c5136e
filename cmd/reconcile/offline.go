package main

import (
	"context"
	"errors"

	"github.com/reconcile/reconcile/cmd/reconcile/internal/creatio"
	"github.com/reconcile/reconcile/reconcile"
)

// useLoaderOffline is useLoader for a comparison of two commits. That never
// reaches the platform, so it reads none of the loader's secrets, which CI lacks.
func (a *app) useLoaderOffline(engine *reconcile.Engine) error {
	readsSecrets := a.cfg.UsesCreatio() && a.cfg.CheckLoader() == nil
	if !readsSecrets {
		return a.useLoader(engine)
	}
	engine.Loader = offlineLoader{new(creatio.Loader)}
	return nil
}

// An offlineLoader knows which packages a loader refuses, and loads none.
type offlineLoader struct{ reconcile.Checker }

func (offlineLoader) Load(context.Context, *reconcile.Call) error {
	return errors.New("cannot load a package in a comparison")
}
