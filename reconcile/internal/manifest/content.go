package manifest

import (
	"io/fs"
	"path"
	"strings"

	"github.com/reconcile/reconcile/reconcile/internal/diag"
	"github.com/reconcile/reconcile/reconcile/internal/jsonc"
)

// checkContent reports what is wrong with the files of a folder package.
func (r reader) checkContent(format *folderFormat, content *survey) {
	var ownPointers, otherPointers []string
	for _, f := range content.files {
		r.checkName(f.Name)
		found, ok := content.findings[f.Name]
		switch {
		case !ok:
		case found.lfsPointer && format.owns(f.Name):
			ownPointers = append(ownPointers, f.Name)
		case found.lfsPointer:
			otherPointers = append(otherPointers, f.Name)
		case found.conflictLine > 0:
			r.reportConflict(f.Name, found.conflictLine, format.parses(f.Name))
		default:
			r.reportRepeats(path.Join(r.Dir, f.Name), found.repeats)
		}
	}
	r.reportPointers(ownPointers, diag.Error, fixPointer)
	r.reportPointers(otherPointers, diag.Warning, "no platform is given such a file: to leave it out of the package, set own_files_only = true in reconcile.toml")
}

func (r reader) checkName(name string) {
	if !IsSafeName(name) {
		r.invalid(r.KeyPos, "the folder of %s holds a file named %q, which cannot be installed", r.Key, name).Fix("rename the file")
	}
	if isTooLong(name) {
		r.InstallFaults.Add(diag.InvalidPackage, r.At(r.KeyPos), "the folder of %s holds a file named %.80q…, which is too long for a disk", r.Key, name).
			Fix("rename it, to at most %d bytes of UTF-8 between slashes and %d in all", maxNameSize, maxPathSize)
	}
}

// Linux takes 255 bytes for a name and 4,095 for a path, which also has the data
// directory and the key in it.
const (
	maxNameSize = 255
	maxPathSize = 3584
)

func isTooLong(path string) bool {
	for name := range strings.SplitSeq(path, "/") {
		if len(name) > maxNameSize {
			return true
		}
	}
	return len(path) > maxPathSize
}

// IsSafeName reports whether a name stays inside its folder on every system,
// and cannot plant a Git directory there.
func IsSafeName(name string) bool {
	for part := range strings.FieldsFuncSeq(name, func(r rune) bool { return r == '/' || r == '\\' }) {
		if part == ".." || strings.EqualFold(part, ".git") {
			return false
		}
	}
	return fs.ValidPath(strings.ToValidUTF8(name, "?"))
}

// reportConflict only warns of text that the platform does not parse, which may quote a marker.
func (r reader) reportConflict(name string, line uint32, parsed bool) {
	at := r.in(path.Join(r.Dir, name), jsonc.Pos{Line: line, Column: 1})
	d := r.InstallFaults.Add(diag.ConflictMarkers, at, "%s of %s holds merge-conflict markers", name, r.Key).
		Fix("finish the merge and remove the markers")
	if !parsed {
		d.Severity = diag.Warning
	}
}

const fixPointer = "Git LFS is not fetched: take the file out of LFS in .gitattributes, run `git add --renormalize .` and commit its content"

func (r reader) reportPointers(names []string, severity diag.Severity, fix string) {
	if len(names) == 0 {
		return
	}
	at := r.in(path.Join(r.Dir, names[0]), jsonc.Pos{})
	r.InstallFaults.Add(diag.LFSPointer, at, "%s holds a Git LFS pointer in place of %s", r.Key, diag.Join(names)).
		Fix("%s", fix).Severity = severity
}
