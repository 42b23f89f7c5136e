package main

import (
	"cmp"
	"fmt"
	"path"
	"path/filepath"
	"strings"

	"github.com/reconcile/reconcile/cmd/reconcile/internal/creatio"
	"github.com/reconcile/reconcile/cmd/reconcile/internal/creatio/archive"
	"github.com/reconcile/reconcile/cmd/reconcile/internal/creatio/site"
	"github.com/reconcile/reconcile/cmd/reconcile/internal/loader"
	"github.com/reconcile/reconcile/cmd/reconcile/internal/process"
	"github.com/reconcile/reconcile/reconcile"
	"github.com/reconcile/reconcile/state"
)

// useLoader gives the engine the loader that is configured, if one is. It
// neither starts nor writes anything, so a dry run may call it.
func (a *app) useLoader(engine *reconcile.Engine) error {
	l, err := a.newLoader()
	if err != nil {
		return usageError{fmt.Errorf("cannot use the loader of %s: %w", cmp.Or(a.configFile, "the RECONCILE_LOADER_* variables"), err)}
	}
	engine.Loader, engine.KeepGoing, engine.Heal = l, a.cfg.KeepGoing, a.cfg.Heal
	return nil
}

// newLoader returns nil if no loader is configured.
func (a *app) newLoader() (reconcile.Loader, error) {
	if err := a.cfg.CheckLoader(); err != nil {
		return nil, err
	}
	switch {
	case a.cfg.UsesCreatio():
		return a.creatioLoader()
	case len(a.cfg.LoaderCommand) > 0:
		return a.commandLoader(), nil
	}
	return nil, nil
}

func (a *app) creatioLoader() (reconcile.Loader, error) {
	c := a.cfg.Creatio
	access := site.Options{URL: c.URL, Account: c.Username, SecretFile: c.PasswordFile, CAFile: c.CAFile}
	if c.ClientID != "" {
		access.Account, access.SecretFile, access.TokenURL = c.ClientID, c.ClientSecretFile, c.TokenAddress()
	}
	return creatio.New(creatio.Options{
		Site: access, Backup: c.Backup, Compile: c.Compile,
		Timeout: a.cfg.LoaderTimeout, Dir: a.loaderDir(), Manages: a.manages, ManagesUID: a.managesUID, OnLine: a.cfg.LoaderOutput,
	})
}

// manages reports whether the state has a package. In doubt it says no.
func (a *app) manages(key string) bool {
	view, err := state.Read(a.dir())
	return err == nil && view.Packages[key] != nil
}

// managesUID reports whether a package of the state was installed with a UId. In doubt it says no.
func (a *app) managesUID(uid string) bool {
	view, err := state.Read(a.dir())
	if err != nil {
		return false
	}
	for _, record := range view.Packages {
		if strings.EqualFold(record.UID, uid) {
			return true
		}
	}
	return false
}

func (a *app) commandLoader() reconcile.Loader {
	return loader.New(loader.Options{
		Load: a.cfg.LoaderCommand, List: a.cfg.LoaderList, Finish: a.cfg.LoaderFinish,
		Export: a.cfg.LoaderExport, Packs: commandPacks,
		Dir: a.cfg.Home, Timeout: a.cfg.LoaderTimeout, Marker: a.loaderMarker(), OnLine: a.cfg.LoaderOutput,
	})
}

// commandPacks takes it that a command sends a Creatio folder as the built-in loader
// does, and any other folder whole.
func commandPacks(src reconcile.Source, definedBy string) (func(file string) bool, error) {
	if strings.EqualFold(path.Base(definedBy), archive.Descriptor) {
		return creatio.Packs(src, definedBy)
	}
	return func(string) bool { return true }, nil
}

// endOrphan ends a loader that a killed pass left running.
func (a *app) endOrphan() error { return a.loaderMarker().EndOrphan() }

func (a *app) loaderMarker() process.Marker {
	return process.Marker(filepath.Join(a.loaderDir(), "running.json"))
}

// loaderDir exists once a loader has run on the data directory.
func (a *app) loaderDir() string { return a.dir().CacheDir("loader") }
