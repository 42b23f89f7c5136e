package manifest_test

import (
	"cmp"
	"fmt"
	"strings"
	"testing"

	"github.com/reconcile/reconcile/reconcile/internal/manifest"
)

func TestWhatPartsStore(t *testing.T) {
	r := &rig{T: t, files: map[string]string{
		"A/descriptor.json":                  descriptor("A"),
		"A/Data/Rows/descriptor.json":        `{"Descriptor": {"ModifiedOnUtc": "\/Date(2)\/"}}`,
		"A/Schemas/Bare/code.cs":             "",
		"A/Schemas/Cut/descriptor.json":      entityDescriptor,
		"A/Schemas/Cut/metadata.json":        entityMetadata[:40],
		"A/Schemas/Entity/descriptor.json":   entityDescriptor,
		"A/Schemas/Entity/metadata.json":     "\ufeff" + entityMetadata,
		"A/Schemas/Page/descriptor.json":     `{"Descriptor": {"ManagerName": "ClientUnitSchemaManager"}}`,
		"A/Schemas/Torn/descriptor.json":     "{",
		"A/Schemas/Torn/metadata.json":       entityMetadata,
		"A/Schemas/TornPage/descriptor.json": "{",
		"A/Schemas/TornPage/metadata.json":   `+ MetaData.Schema.HD6 "BasePage"`,
		"Custom/descriptor.json":             descriptor("Custom"),
	}}
	repo := r.discover("")
	a := repo.Lookup("A")
	var got []string
	for _, part := range a.Parts[1:] {
		got = append(got, fmt.Sprint(part.Key, " ", part.StoresData, part.Metadata != nil, len(cmp.Or(part.Metadata, new(manifest.Metadata)).Columns)))
	}
	r.want(strings.Join(got, ", "), "Bare false false 0, Cut true false 0, Entity true true 1, Page false false 0, Torn true true 1, TornPage false false 0")
	r.want(faults(repo), "[warning UnreadableFile A/Schemas/Cut/metadata.json:0 warning UnreadableFile A/Schemas/Torn/descriptor.json:0]")
	r.want(*a.Parts[0].Dated, "{/Date(2)/ {A A/Data/Rows/descriptor.json 1 34}}")
	r.want([]any{a.Dated.Text, manifest.IsSiteOwned(a.Key), manifest.IsSiteOwned("Custom")}, "[/Date(1)/ false true]")
}

func TestMarkersAndPointers(t *testing.T) {
	long := strings.Repeat("x", 100_000)
	r := &rig{T: t, files: map[string]string{
		"A/descriptor.json":           descriptor("A"),
		"A/Assemblies/lib.dll":        lfsPointer,
		"A/Data/Rows/data.json":       "{\r\n=======\r\n}",
		"A/Files/binary":              "\x00\n" + conflict,
		"A/Files/heading.md":          "Heading\n=======\n>>>>>>>\n" + long + "<<<<<<< within a line\n",
		"A/Files/late.js":             long + "\n" + conflict,
		"A/Files/lfs.md":              lfsPointer + long,
		"A/Schemas/S/descriptor.json": conflict,
		"A/Schemas/S/metadata.json":   entityMetadata + "\n>>>>>>> topic",
		"A/docs/manual.pdf":           lfsPointer,
		"B/descriptor.json":           lfsPointer,
		"B/Schemas/S/descriptor.json": lfsPointer,
	}}
	r.want(strings.Join(faults(r.discover("")), "\n"), `error LFSPointer A/Assemblies/lib.dll:0
error ConflictMarkers A/Data/Rows/data.json:2
warning ConflictMarkers A/Files/late.js:3
error ConflictMarkers A/Schemas/S/descriptor.json:2
error ConflictMarkers A/Schemas/S/metadata.json:2
warning LFSPointer A/docs/manual.pdf:0
error LFSPointer B/descriptor.json:1`)
}

func TestFilesAreReadOnce(t *testing.T) {
	r := &rig{T: t, files: map[string]string{
		"A/descriptor.json": descriptor("A"), "A/Files/a.txt": conflict,
		"A/Schemas/S/descriptor.json": entityDescriptor, "A/Schemas/S/metadata.json": entityMetadata,
	}}
	r.discover(`reference = ["A"]`)
	r.want(r.opened, "[A/Schemas/S/descriptor.json A/Schemas/S/metadata.json A/descriptor.json]")
	first := r.discover("").Lookup("A")
	r.want([]any{r.discover("").Lookup("A") == first, r.opened}, "[true []]")

	r.files["A/descriptor.json"] += "\n"
	r.files["A/Files/b.txt"] = "new"
	repo := r.discover("")
	r.want(r.opened, "[A/Files/b.txt A/descriptor.json A/descriptor.json]")
	r.want([]any{faults(repo), repo.Lookup("A").Parts[0].Metadata != nil}, "[[warning ConflictMarkers A/Files/a.txt:2] true]")
}

func TestPartialClone(t *testing.T) {
	r := &rig{T: t, files: map[string]string{
		"A/descriptor.json": descriptor("A"), "A/Files/a.dll": lfsPointer,
		"A/Schemas/S/descriptor.json": entityDescriptor, "A/Schemas/S/metadata.json": entityMetadata,
	}}
	r.unfetched = []string{"A/Schemas/S/descriptor.json"}
	if _, err := r.tryDiscover(""); err == nil {
		t.Error("did without the descriptor of a schema")
	}
	r.unfetched = []string{"A/Files/a.dll", "A/Schemas/S/metadata.json"}
	repo := r.discover("")
	r.want([]any{faults(repo), repo.Lookup("A").Parts[0].Metadata != nil}, "[[] false]")

	r.unfetched = nil
	repo = r.discover("")
	r.want([]any{faults(repo), repo.Lookup("A").Parts[0].Metadata != nil}, "[[error LFSPointer A/Files/a.dll:0] true]")
	r.want(r.opened, "[A/Files/a.dll A/Schemas/S/metadata.json]")
}
