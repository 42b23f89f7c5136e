// Package export has a loader write the platform's version of a package to a
// temporary folder, and compares that version with the repository's.
package export

import (
	"context"
	"errors"
	"fmt"
	"os"
	"path"
	"path/filepath"

	"github.com/reconcile/reconcile/reconcile/api"
	"github.com/reconcile/reconcile/reconcile/internal/diag"
	"github.com/reconcile/reconcile/reconcile/internal/manifest"
	"github.com/reconcile/reconcile/reconcile/internal/policy"
)

// A Loader is what a loader can do for a comparison. Either function may be nil.
type Loader struct {
	Export func(ctx context.Context, export *api.Export) error
	Packs  func(src api.Source, path string) (func(file string) bool, error)
}

// An UnusableError says that an export cannot stand for the package that was asked for.
type UnusableError struct {
	// Problem ends a sentence that starts with "the export of KEY".
	Problem string
}

func (e *UnusableError) Error() string { return "the export " + e.Problem }

func unusable(problem string) error { return &UnusableError{problem} }

// An Export is the platform's version of a package. It lasts until Close.
type Export struct {
	Pkg *manifest.Package

	tree       *manifest.Tree
	temp, root string
}

// Fetch exports a package. ours is the repository's version, or nil. The error is an
// [*UnusableError] if the loader succeeded, and wrote something other than that package.
func Fetch(ctx context.Context, loader Loader, key string, ours *manifest.Package, progress func(bytes int64)) (*Export, error) {
	temp, err := os.MkdirTemp("", "reconcile-export-")
	if err == nil {
		temp, err = filepath.Abs(temp)
	}
	if err != nil {
		return nil, fmt.Errorf("cannot make a folder for the export: %w; set TMPDIR to a folder with room", err)
	}
	e := &Export{temp: temp, root: filepath.Join(temp, key)}
	if ours != nil {
		e.root = filepath.Join(temp, ours.EntryName())
	}
	err = loader.Export(ctx, &api.Export{Package: key, File: e.root, Progress: progress})
	if err == nil {
		err = e.read(ctx)
	}
	if err == nil {
		err = checkIdentity(e.Pkg, key, ours)
	}
	if err != nil {
		e.Close()
		return nil, err
	}
	return e, nil
}

// Close deletes the export.
func (e *Export) Close() { _ = os.RemoveAll(e.temp) }

// OnDisk returns where a file of the export lies. name is "" for a package of one file.
func (e *Export) OnDisk(name string) string { return filepath.Join(e.root, filepath.FromSlash(name)) }

func (e *Export) read(ctx context.Context) error {
	files, err := list(e.root)
	if err != nil {
		return err
	}
	tree, repo, err := files.discover(ctx)
	if err != nil {
		return err
	}
	e.tree = tree
	for _, p := range repo.Packages {
		isWholeExport := p.Path == fileName || p.Dir == folderName
		if isWholeExport && p.Format != "" {
			e.Pkg = p
			return checkReadable(p)
		}
	}
	return whyNoPackage(repo, files)
}

func checkReadable(p *manifest.Package) error {
	for _, fault := range p.Faults.Settle(policy.Default().Strictness) {
		isIncomplete := p.Broken || p.IsFolder()
		if isIncomplete && fault.Severity == diag.Error {
			return unusable("cannot be read: " + fault.Message)
		}
	}
	if p.IsFolder() && p.Path == fileName {
		return unusable("is one file, and the package is a folder")
	}
	return nil
}

func whyNoPackage(repo *manifest.Repository, files source) error {
	for _, f := range repo.Unreadable() {
		if f.Path == fileName {
			return unusable("cannot be read: " + f.Cause)
		} else if path.Dir(f.Path) == folderName {
			return unusable(fmt.Sprintf("cannot be read: %s: %s", path.Base(f.Path), f.Cause))
		}
	}
	switch {
	case len(files) == 0:
		return unusable("is an empty folder")
	case files[fileName] != "":
		return unusable("is a file with no package in it")
	}
	return unusable("is a folder with no descriptor or manifest of a package at its top")
}

func checkIdentity(theirs *manifest.Package, key string, ours *manifest.Package) error {
	switch {
	case theirs.Key != key:
		return unusable("is the package " + diag.Show(theirs.Key))
	case ours == nil:
		return nil
	case shapeOf(theirs) != shapeOf(ours):
		return unusable(fmt.Sprintf("is %s, and the repository has %s", shapeOf(theirs), shapeOf(ours)))
	case ours.UID != "" && theirs.UID != ours.UID:
		return unusable(fmt.Sprintf("has the %s %q, and the repository's has %q", manifest.UIDName, theirs.UID, ours.UID))
	}
	return nil
}

// shapeOf says how a package is kept: "a folder of Creatio".
func shapeOf(p *manifest.Package) string {
	shape := "a file"
	if p.IsFolder() {
		shape = "a folder"
	} else if p.Role == manifest.Patch {
		shape = "a patch"
	}
	return shape + " of " + p.Format
}

// IsUnusable reports whether err says that the two versions cannot be compared.
func IsUnusable(err error) bool {
	_, isOther := errors.AsType[*UnusableError](err)
	_, isPointer := errors.AsType[*PointerError](err)
	return isOther || isPointer
}
