package manifest_test

import (
	"bytes"
	"crypto/sha256"
	"fmt"
	"io"
	"os"
	"strings"
	"sync"
	"testing"

	"github.com/reconcile/reconcile/reconcile/internal/archive/archivetest"
	"github.com/reconcile/reconcile/reconcile/internal/manifest"
)

const allArchives = `archives = ["**"]` + "\n"

func packed(name string) string { return archivetest.Creatio("descriptor.json", descriptor(name)) }

func TestArchiveIsItsFolder(t *testing.T) {
	r := &rig{T: t, files: map[string]string{
		"A/descriptor.json": descriptor("A"), "A/Files/empty": "",
		"A/Schemas/S/descriptor.json": entityDescriptor, "A/Schemas/S/metadata.json": entityMetadata,
	}}
	folder := r.discover("").Lookup("A")
	gz := archivetest.Creatio(`Schemas\S\metadata.json`, entityMetadata, "descriptor.json", descriptor("A"), `Schemas\S\descriptor.json`, entityDescriptor, "Files/empty", "")
	r.files["dist/app.zip"] = archivetest.Zip("B.gz", packed("B"), "A.gz", gz)
	repo := r.discover(allArchives)
	r.want([]any{repo.Lookup("A").Path, faults(repo)}, "[A/descriptor.json []]")

	repo = r.discover(allArchives + `exclude = ["A", "dist/app.zip/B.gz"]`)
	a := repo.Lookup("A")
	r.want([]any{r.opened, faults(repo), len(repo.Packages), repo.DefinedBy(a.Path) == a}, "[[] [] 1 true]")
	r.want([]any{a.Digest, a.Files, a.Parts}, fmt.Sprint([]any{folder.Digest, folder.Files, folder.Parts}))

	visited := 0
	err := r.tree.EachFile(a, func(name string, content io.Reader) error {
		data, err := io.ReadAll(content)
		r.want(string(data), r.files["A/"+name])
		visited++
		return err
	})
	r.want([]any{err, visited, r.opened}, "[<nil> 4 [dist/app.zip]]")

	var buf bytes.Buffer
	fits, err := r.tree.Read(&buf, a.Path, 1000)
	r.want([]any{fits, err, &buf}, "[true <nil> "+descriptor("A")+"]")
}

func TestArchiveIsReadAgainForAnotherScope(t *testing.T) {
	r := &rig{T: t, files: map[string]string{"A.gz": archivetest.Creatio("descriptor.json", descriptor("A"), "Bin/a.dll", lfsPointer, "notes.txt", "")}}
	r.want(faults(r.discover(allArchives+`reference = ["*.gz"]`)), "[]")
	repo := r.discover(allArchives)
	r.want([]any{faults(repo), len(repo.Lookup("A").Files)}, "[[error LFSPointer A.gz/Bin/a.dll:0] 3]")
	r.want(len(r.discover(allArchives+"own_files_only = true").Lookup("A").Files), "2")
}

func TestExportIsVerified(t *testing.T) {
	manifest := fmt.Sprintf(`{"manifestVersion": "1.0", "name": "B", "installOrder": ["2", "1"], "checksum": "sha256:%x",
		"artifacts": [{"id": "1", "file": "artifacts/1.json"}, {"id": "2", "file": "artifacts/2.json"}]}`, sha256.Sum256([]byte("twoone")))
	r := &rig{T: t, files: map[string]string{"b.zip": archivetest.Zip("artifacts/1.json", "one", "artifacts/2.json", "two", "manifest.json", manifest)}}
	repo := r.discover(allArchives)
	r.want([]any{faults(repo), repo.Lookup("B").Parts[0].StoresData}, "[[] true]")
	r.files["b.zip"] = archivetest.Zip("artifacts/1.json", "two", "artifacts/2.json", "one", "manifest.json", manifest)
	r.want(faults(r.discover(allArchives)), "[error BundleChecksumMismatch b.zip/manifest.json:1]")
}

func TestArchiveThatIsNoPackageIsAnError(t *testing.T) {
	r := &rig{T: t, files: map[string]string{
		"Bare.gz":    archivetest.Creatio("Files/a", ""),
		"Cut.gz":     packed("Cut")[:30],
		"Git.gz":     archivetest.Creatio("descriptor.json", descriptor("Git"), ".git/config", ""),
		"Huge.gz":    archivetest.Gzip(archivetest.Header("a", 1<<31-1)),
		"Pointer.gz": lfsPointer,
		"Torn.gz":    archivetest.Creatio("descriptor.json", "{"),
		"docs.zip":   archivetest.Zip("a.txt", ""),
		"notes.txt":  "no archive",
	}}
	repo := r.discover(allArchives)
	r.want(strings.Join(faults(repo), "\n"), `error InvalidPackage Bare.gz/descriptor.json:0
error InvalidPackage Cut.gz:0
error InvalidPackage Git.gz/descriptor.json:1
error LimitExceeded Huge.gz:0
error LFSPointer Pointer.gz:0
error InvalidJSON Torn.gz/descriptor.json:1
error InvalidPackage docs.zip:0`)
	r.want([]any{len(repo.Unreadable()), repo.Lookup("Cut").Broken}, "[6 true]")
}

func TestUnreadArchives(t *testing.T) {
	r := &rig{T: t, files: map[string]string{
		"dist/release.zip":      archivetest.Zip("x.gz", packed("B")),
		"dist/Other.gz":         packed("C"),
		"dist/Lost_1.2.0.gz":    lfsPointer,
		"dist/data.json.gz":     archivetest.Gzip(`{"some": "data"}`),
		"old/D.gz":              packed("D"),
		"E/descriptor.json":     descriptor("E"),
		"E/Files/F.gz":          packed("F"),
		"automations/rule.json": `{"automations": []}`,
	}}
	repo := r.discover(`exclude = ["old"]`)
	r.want([]any{len(repo.Packages), r.opened}, "[1 [E/Files/F.gz E/descriptor.json E/descriptor.json automations/rule.json]]")
	for key, want := range map[string]string{"B": "dist/release.zip", "C": "dist/Other.gz", "Lost": "dist/Lost_1.2.0.gz", "Other": "", "Los": "", "D": "", "F": ""} {
		r.want(key+" in "+repo.UnreadArchive(key), key+" in "+want)
	}
	hints := repo.Hints()
	r.want(hints[0], `to read dist/Other.gz and dist/release.zip, add archives = ["dist/*.gz", "dist/*.zip"] to reconcile.toml`)
	r.want(strings.Contains(hints[1], "automations/rule.json"), "true")
	r.want(r.discover(`archives = ["dist/*.zip"]`).UnreadArchive("B"), "")
}

// zipOfMany has the packages P0 to P19, half of them as folders, each with a file that holds its key.
func zipOfMany() string {
	var files []string
	for i := range 20 {
		key := fmt.Sprint("P", i)
		if i%2 == 0 {
			files = append(files, key+".gz", archivetest.Creatio("descriptor.json", descriptor(key), "Files/key", key))
		} else {
			files = append(files, key+"/descriptor.json", descriptor(key), key+"/Files/key", key)
		}
	}
	return archivetest.Zip(files...)
}

// installAll reads the packages at once, and returns how often a file of the source was opened.
func (r *rig) installAll(repo *manifest.Repository) int {
	r.opened = nil
	var wg sync.WaitGroup
	for _, p := range repo.Packages {
		wg.Go(func() {
			files := map[string]string{}
			err := r.tree.EachFile(p, func(name string, content io.Reader) error {
				data, err := io.ReadAll(content)
				files[name] = string(data)
				return err
			})
			r.want([]any{err, len(files), files["Files/key"]}, "[<nil> 2 "+p.Key+"]")
		})
	}
	wg.Wait()
	return len(r.opened)
}

func TestZipIsStreamedOnceForAllItsPackages(t *testing.T) {
	temp := t.TempDir()
	t.Setenv("TMPDIR", temp)
	t.Setenv("TMP", temp) // for Windows
	r := &rig{T: t, files: map[string]string{"app.zip": zipOfMany(), "more.zip": archivetest.Zip("Q/descriptor.json", descriptor("Q"), "Q/Files/key", "Q")}}
	repo := r.discover(allArchives)
	r.want([]any{len(repo.Packages), r.installAll(repo)}, "[21 2]")
	r.tree.Release()

	// The folder must be empty again. Without it, each package is streamed by itself.
	r.want(os.Remove(temp), "<nil>")
	r.want(r.installAll(repo) > len(repo.Packages), "true")
}

func TestZipIsStreamedOnceForAllExcerpts(t *testing.T) {
	r := &rig{T: t, files: map[string]string{"app.zip": zipOfMany(), "plain": "text"}}
	r.discover(allArchives)
	r.opened = nil
	got := map[string]string{}
	paths := []string{"app.zip/P7/Files/key", "app.zip/P2.gz/Files/key", "app.zip/P2.gz/descriptor.json", "app.zip/absent", "plain"}
	r.tree.ReadEach(paths, 10, func(path string, content []byte) { got[path] = string(content) })
	r.want([]any{got, r.opened}, "[map[app.zip/P2.gz/Files/key:P2 app.zip/P7/Files/key:P7 plain:text] [plain app.zip]]")
}

func TestSidecarsAreNoPackages(t *testing.T) {
	const sidecar = "\x00\x05\x16\x07\x00\x02\x00\x00Mac OS X"
	r := &rig{T: t, files: map[string]string{
		"A.gz": packed("A"), "._A.gz": sidecar, "b.json": `{"key": "b"}`, "._b.json": sidecar, "._c.json": `{"key": "c"}`,
	}}
	repo := r.discover(allArchives)
	r.want([]any{faults(repo), len(repo.Packages)}, "[[] 3]")
}

func TestNameThatNoDiskCanHold(t *testing.T) {
	for name, want := range map[string]string{
		"Files/" + strings.Repeat("a", 255): "[]",
		"Files/" + strings.Repeat("a", 256): "[error InvalidPackage A.gz/descriptor.json:1]",
		strings.Repeat("é", 128) + "/a":     "[error InvalidPackage A.gz/descriptor.json:1]",
	} {
		r := &rig{T: t, files: map[string]string{"A.gz": archivetest.Creatio("descriptor.json", descriptor("A"), name, "")}}
		r.want(faults(r.discover(allArchives)), want)
	}
	r := &rig{T: t, files: map[string]string{"A/descriptor.json": descriptor("A"), "A/" + strings.Repeat("deep/", 800) + "a": ""}}
	r.want(faults(r.discover("")), "[error InvalidPackage A/descriptor.json:1]")
}
