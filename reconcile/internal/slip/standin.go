package slip

import (
	"cmp"
	"path"
	"slices"

	"github.com/reconcile/reconcile/reconcile/internal/diag"
	"github.com/reconcile/reconcile/reconcile/internal/loaded"
	"github.com/reconcile/reconcile/reconcile/internal/manifest"
	"github.com/reconcile/reconcile/reconcile/plaintext"
)

// These checks find what stands in the place of a package, or of a part of one,
// and would otherwise read as its deletion.

func (f finder) checkStillAPackage(faults *diag.List, old *loaded.Package) {
	d, file := f.Desired, old.Latest().Path
	at := diag.Place{Package: old.Key, File: file}
	switch {
	case !d.Policy.Reads(file) || d.Repo.DefinedBy(file) != nil:
	case d.Tree.HasFile(file):
		at.Line, at.Column = 1, 1
		faults.Add(diag.NoLongerAPackage, at, "%s is installed from %s, which no longer reads as a package", old.Key, file).
			Fix("look for a typo in its header, or a bundle that now surrounds it; to remove the package, delete the file")
	case d.Tree.BehindLink(file):
		faults.Add(diag.NoLongerAPackage, at, "%s is installed from %s, which now lies behind a link or submodule", old.Key, file).
			Fix("commit the file itself; to remove the package, list the path under exclude in reconcile.toml")
	}
}

// checkMoved looks for a package that has left in the files that cannot be read.
func (f finder) checkMoved(faults *diag.List, reported map[string]bool) {
	if len(f.Departing) == 0 {
		return
	}
	d := f.Desired
	byName, byKey := map[string]manifest.Unreadable{}, map[string]manifest.Unreadable{}
	for _, file := range d.Repo.Unreadable() {
		byName[manifest.NameOf(file.Path)], byKey[file.Key] = file, file
	}
	for _, key := range f.Departing {
		r := f.From.Packages[key].Latest()
		stillThere := d.Repo.Lookup(key) != nil || d.Tree.HasFile(r.Path)
		if stillThere || f.HandedOverAs(key) != "" {
			continue
		}
		file := cmp.Or(byKey[key], byName[manifest.NameOf(r.Path)], byName[key+".json"], byName[key+"/"+path.Base(r.Path)])
		if file.Path != "" && !reported[file.Path] {
			faults.Add(diag.NoLongerAPackage, diag.Place{Package: key, File: file.Path}, "%s seems to have moved from %s to %s, which cannot be read: %s", key, r.Path, file.Path, file.Cause).
				Fix("mend that file; to remove the package, delete the file or list it under exclude in reconcile.toml")
		} else if archive := f.archiveOf(key, r); archive != "" {
			faults.Add(diag.NoLongerAPackage, diag.Place{Package: key, File: archive}, "%s has left, but %s holds it, and is not read", key, archive).
				Fix("add %s to archives in reconcile.toml; to remove the package, delete the archive or list it under exclude", plaintext.TOMLString(archive))
		}
	}
}

func (f finder) archiveOf(key string, r *loaded.Release) string {
	if excluded := !f.Desired.Policy.Reads(r.Path); excluded || !r.Folder {
		return ""
	}
	return f.Desired.Repo.UnreadArchive(key)
}

// checkLinks finds the files of a folder that have become links, or lie behind one.
func (f finder) checkLinks(faults *diag.List) {
	for _, n := range f.Order {
		old := f.From.Packages[f.RecordKey(n)]
		if old == nil || !n.Pkg.IsFolder() || old.Digest == n.Pkg.Digest {
			continue
		}
		var names []string
		if was := f.Content(old, old.Latest()); was != nil {
			for _, file := range was.Pkg.Files {
				names = append(names, file.Name)
			}
		} else {
			for _, part := range f.PartsOf(old, old.Latest()) {
				names = append(names, part.UsualFolder())
			}
		}
		if i := slices.IndexFunc(names, func(name string) bool { return f.Desired.Tree.BehindLink(path.Join(n.Pkg.Dir, name)) }); i >= 0 {
			file := path.Join(n.Pkg.Dir, names[i])
			faults.Add(diag.NoLongerAPackage, diag.Place{Package: n.Key, File: file}, "%s, a part of %s, has become a link or submodule, or lies behind one", file, n.Key).
				Fix("commit the files themselves; to delete them, delete the link too")
		}
	}
}
