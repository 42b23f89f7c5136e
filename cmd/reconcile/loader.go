package main

import (
	"path/filepath"

	"github.com/reconcile/reconcile/cmd/reconcile/internal/loader"
	"github.com/reconcile/reconcile/reconcile"
)

// useLoader gives the engine the loader that is configured, if one is. It
// neither starts nor writes anything, so a dry run may call it.
func (a *app) useLoader(engine *reconcile.Engine) error {
	if len(a.cfg.LoaderCommand) > 0 {
		engine.Loader = a.commandLoader()
	}
	return nil
}

// endOrphan ends a loader that a killed pass left running.
func (a *app) endOrphan() error { return a.commandLoader().EndOrphan() }

func (a *app) commandLoader() loader.Loader {
	return loader.Loader{
		Command: loader.Command{Argv: a.cfg.LoaderCommand, Dir: a.cfg.Home, Timeout: a.cfg.LoaderTimeout},
		Marker:  filepath.Join(a.loaderDir(), "running.json"),
	}
}

// loaderDir exists once a loader has run on the data directory.
func (a *app) loaderDir() string { return a.dir().CacheDir("loader") }
