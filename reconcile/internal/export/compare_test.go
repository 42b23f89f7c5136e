package export

import (
	"context"
	"crypto/sha256"
	"errors"
	"fmt"
	"maps"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"golang.org/x/text/encoding/unicode"

	"github.com/reconcile/reconcile/reconcile/api"
	"github.com/reconcile/reconcile/reconcile/internal/desired"
)

// files has content by path. In an edit, gone deletes a file.
type files map[string]string

const (
	gone    = "(gone)"
	pointer = "version https://git-lfs.github.com/spec/v1\noid sha256:00\nsize 3\n"
)

func (f files) with(edit files) files {
	edited := maps.Clone(f)
	maps.Copy(edited, edit)
	maps.DeleteFunc(edited, func(_, content string) bool { return content == gone })
	return edited
}

func (f files) write(root string) (err error) {
	for name, content := range f {
		file := filepath.Join(root, name)
		err = errors.Join(err, os.MkdirAll(filepath.Dir(file), 0o777), os.WriteFile(file, []byte(content), 0o666))
	}
	return err
}

type repository struct {
	source
	contents files
}

func (r repository) BlobID(name string) (string, error) { return r.contents[name], nil }

func (repository) Commit() string { return "" }
func (repository) Prefix() string { return "" }

// resolved returns the files as a source, and its packages. A file's content is its blob ID.
func resolved(t *testing.T, ours files) (repository, *desired.Set) {
	t.Helper()
	root := t.TempDir()
	if err := ours.write(root); err != nil {
		t.Fatal(err)
	}
	src := repository{source{}, ours}
	for name := range ours {
		src.source[name] = filepath.Join(root, name)
	}
	d, err := new(desired.Resolver).Resolve(t.Context(), src, desired.Options{Progress: func(int, int) {}})
	if err != nil {
		t.Fatal(err)
	}
	return src, d
}

// difference returns the changes as "update Files/a.txt, …", or the error. It
// holds Matches to the same answer.
func difference(t *testing.T, ours, theirs files) string {
	t.Helper()
	src, d := resolved(t, ours)
	loader := Loader{
		Export: func(_ context.Context, e *api.Export) error { return theirs.write(e.File) },
		Packs: func(api.Source, string) (func(string) bool, error) {
			return func(file string) bool { return !strings.Contains(file, "/obj/") }, nil
		},
	}
	n := d.Graph.Lookup("app")
	var said []string
	e, err := Fetch(t.Context(), loader, n.Key, n.Pkg, nil)
	if err == nil {
		defer e.Close()
		changes, compareErr := e.Compare(t.Context(), loader, src, d, n)
		for _, c := range changes {
			said = append(said, strings.TrimSpace(string(c.Change)+" "+c.Path))
		}
		err = compareErr
	}
	if err != nil {
		said = []string{err.Error()}
	}
	sent := *n.Pkg
	sent.Digest = "another version, with the same files"
	if same, err := Matches(t.Context(), loader, src, d, n, &sent); err != nil && !IsUnusable(err) || same != (len(said) == 0) {
		t.Errorf("Matches gave %t, %v for %q", same, err, said)
	}
	return strings.Join(said, ", ")
}

func utf16(text string) string {
	wide, _ := unicode.UTF16(unicode.LittleEndian, unicode.UseBOM).NewEncoder().String(text)
	return wide
}

func descriptor(properties string) string { return `{"Descriptor": {` + properties + `}}` }

func TestCreatioFolder(t *testing.T) {
	const (
		app       = `"Name": "app", "UId": "11111111-1111-1111-1111-111111111111", "Maintainer": "us", `
		page      = "Schemas/Page/descriptor.json"
		code      = "Schemas/Page/Page.js"
		binding   = "Data/Towns/descriptor.json"
		rows      = "Data/Towns/data.json"
		resources = "Resources/Page.ClientUnit/resource.en-US.xml"
	)
	base := files{
		"descriptor.json": descriptor(app + `"ModifiedOnUtc": "1", "DependsOn": [{"Name": "Base"}, {"Name": "NUI"}]`),
		page:              descriptor(`"ManagerName": "Client", "ModifiedOnUtc": "1", "Caption": "Page"`),
		code:              "one\ntwo\n",
		binding:           descriptor(`"Schema": {}, "ModifiedOnUtc": "1", "Columns": [1, 2]`),
		rows:              `{"PackageData": [{"Row": [1, 2]}, {"Row": [3, 4]}]}`,
		resources:         `<Items><Item Name="a" Value="1"/><Item Name="b" Value="2"/></Items>`,
		"Files/list.json": `{"a": [1, 2], "b": 1}`,
		"Files/blob":      "\x00\n",
		"Files/doc.pdf":   "%PDF\n",
	}
	newDates := files{
		"descriptor.json": descriptor(app + `"ModifiedOnUtc": "2", "DependsOn": [{"Name": "NUI"}, {"Name": "Base"}]`),
		page:              descriptor(`"ManagerName": "Client", "ModifiedOnUtc": "2", "Caption": "Seite", "DependsOn": []`),
		binding:           descriptor(`"Schema": {}, "ModifiedOnUtc": "2", "Columns": [2, 1]`),
	}
	for name, c := range map[string]struct {
		ours, theirs files
		want         string
	}{
		"mark and line ends": {theirs: files{code: "\ufeffone\r\ntwo\r\n"}},
		"UTF-16":             {ours: files{code: utf16("one\r\ntwo\r\n"), page: utf16(base[page])}},
		"old Mac line ends":  {ours: files{code: "one\rtwo\r"}},
		"JSON layout":        {ours: files{"Files/list.json": "// note\n{\"b\":1,\n\"a\":[1,2,]}"}},
		"dates and captions": {theirs: newDates},
		"order of rows":      {theirs: files{rows: `{"PackageData": [{"Row": [4, 3]}, {"Row": [1, 2]}]}`}},
		"order of resources": {theirs: files{resources: "<?xml version='1.0' encoding='utf-16'?>\n<Items>\n<Item Value='2' Name='b'></Item><Item Name='a' Value='1'/></Items>"}},
		"empty fillers":      {ours: files{"Files/a.cs": "", "Bin/placeholder.txt": ""}, theirs: files{"Schemas/Page/Page.cs": "\ufeff\r\n"}},
		"case of a folder":   {ours: files{code: gone, "schemas/Page/Page.js": base[code]}},
		"never sent":         {ours: files{"notes.md": "a", "Files/obj/a": "a"}, theirs: files{"Autogenerated/a.cs": "a", "Files/obj/b": "b"}},
		"hidden":             {ours: files{"Files/.editorconfig": "a", "Schemas/.vs/state": "a"}},
		"settings of Git":    {ours: files{"Files/.gitignore": "a"}, theirs: files{"Files/.gitignore": "b", "Files/.GitAttributes.": "a", "Files/.lfsconfig": "a"}},

		"schema takes its date": {theirs: newDates.with(files{code: "three"}), want: "update " + code + ", update " + page + ", update descriptor.json"},
		"data takes its date": {theirs: newDates.with(files{rows: `{"PackageData": [{"Row": [1, 3]}, {"Row": [2, 4]}]}`}),
			want: "update " + rows + ", update " + binding + ", update descriptor.json"},
		"values of resources swapped": {theirs: files{resources: `<Items><Item Name="a" Value="2"/><Item Name="b" Value="1"/></Items>`, page: newDates[page]},
			want: "update " + resources + ", update " + page},
		"order of an array":   {theirs: files{"Files/list.json": `{"a": [2, 1], "b": 1}`}, want: "update Files/list.json"},
		"order of lines":      {theirs: files{code: "two\none\n"}, want: "update " + code},
		"binary line ends":    {theirs: files{"Files/blob": "\x00\r\n", "Files/doc.pdf": "%PDF\r\n"}, want: "update Files/blob, update Files/doc.pdf"},
		"code emptied":        {ours: files{"Files/a.cs": "a"}, theirs: files{"Files/a.cs": ""}, want: "update Files/a.cs"},
		"our spelling is new": {ours: files{"bin/a": "a"}, theirs: files{"Bin/a": "a", "Bin/b": "b"}, want: "add bin/b"},
		"schema deleted": {ours: files{"Schemas/Old/descriptor.json": "{}", "Schemas/Old/Old.cs": "", "Schemas/Old/.note": "a"},
			want: "delete Schemas/Old/Old.cs, delete Schemas/Old/descriptor.json"},

		"another name": {theirs: files{"descriptor.json": descriptor(`"Name": "other", "Maintainer": "us"`)}, want: "the export is the package other"},
		"another UId": {theirs: files{"descriptor.json": strings.ReplaceAll(base["descriptor.json"], "-1111-1111-1111-", "-2222-1111-1111-")},
			want: `the export has the UId "11111111-2222-1111-1111-111111111111", and the repository's has "11111111-1111-1111-1111-111111111111"`},
		"no descriptor": {theirs: files{"descriptor.json": gone}, want: "the export is a folder with no descriptor or manifest of a package at its top"},
		"Git directory": {theirs: files{"Files/.git/config": "a"}, want: `the export has "Files/.git", a name that leads out of its folder or into Git's`},
		"their pointer": {theirs: files{"Bin/a.dll": pointer}, want: "the export has a Git LFS pointer in place of Bin/a.dll"},
		"two pointers":  {ours: files{"Bin/a.dll": pointer}, theirs: files{"Bin/a.dll": pointer}, want: "Bin/a.dll is a Git LFS pointer"},
	} {
		t.Run(name, func(t *testing.T) {
			if got := difference(t, base.with(c.ours), base.with(c.theirs)); got != c.want {
				t.Errorf("got  %s\nwant %s", got, c.want)
			}
		})
	}
}

func TestUnsentFileIsNoMatch(t *testing.T) {
	bare := files{"descriptor.json": descriptor(`"Name": "app", "Maintainer": "us"`)}
	for _, name := range []string{"Files/.editorconfig", "Files/.gitignore"} {
		ours, older := bare.with(files{name: "new"}), bare.with(files{name: "old"})
		src, d := resolved(t, ours)
		for story, c := range map[string]struct {
			sent, theirs files
			want         bool
		}{
			"added":            {bare, bare, false},
			"changed":          {older, older, false},
			"pulled":           {bare, ours, true},
			"sent but dropped": {ours, bare, true},
		} {
			_, before := resolved(t, c.sent)
			loader := Loader{Export: func(_ context.Context, e *api.Export) error { return c.theirs.write(e.File) }}
			got, err := Matches(t.Context(), loader, src, d, d.Graph.Lookup("app"), before.Repo.Lookup("app"))
			if err != nil || got != c.want {
				t.Errorf("%s %s: got %t, %v", name, story, got, err)
			}
		}
	}
}

func TestHeirMayRepeatSomeOfItsParent(t *testing.T) {
	const parent = `{"key": "top", "name": "Top", "description": "Text"}`
	app := func(extends, more string) string {
		return fmt.Sprintf(`{"key": "app", "dependsOn": ["core"], "attributeTypes": [%s, {"key": "a", "extends": %q%s}]}`, parent, extends, more)
	}
	for _, c := range []struct {
		extends, stated string
		want            bool
	}{
		{"top", `, "name": "Top"`, true},
		{"top", `, "name": "Other"`, false},
		{"core#top", `, "name": "Top"`, true},
		{"core#top", `, "name": "Other"`, false},
	} {
		src, d := resolved(t, files{"app.json": app(c.extends, ""), "core.json": `{"key": "core", "attributeTypes": [` + parent + `]}`})
		loader := Loader{Export: func(_ context.Context, e *api.Export) error { return files{"": app(c.extends, c.stated)}.write(e.File) }}
		if got, err := Matches(t.Context(), loader, src, d, d.Graph.Lookup("app"), nil); err != nil || got != c.want {
			t.Errorf("%+v: got %t, %v", c, got, err)
		}
	}
}

func TestOneFile(t *testing.T) {
	const (
		base  = `{"key": "app", "dependsOn": ["x", "y"], "colors": [{"key": "red", "mix": [1, 2]}, {"key": "blue"}]}`
		patch = `{"key": "more", "type": "patch", "basePackageKey": "app", "runAfter": "app", "colors": [{"key": "green", "action": "add"}]}`
	)
	edited := func(old, now string) string { return strings.Replace(base, old, now, 1) }
	asPatch := func(colors string) string {
		return `{"key": "app", "type": "patch", "basePackageKey": "x", "runAfter": "x", "colors": [` + colors + `]}`
	}
	for name, c := range map[string]struct {
		ours         files
		theirs, want string
	}{
		"wrapped and reordered": {theirs: utf16(`{"$schema": "s", "package": {"key": "app", "dependsOn": ["y", "x"],
			"assets": {"icons": [], "colors": [{"key": "blue"}, {"mix": [1, 2], "key": "red"}]}}}`)},
		"base as authored": {ours: files{"more.json": patch}, theirs: base},
		"base as folded": {ours: files{"more.json": patch, "reconcile.toml": `provided = ["x", "y"]`},
			theirs: edited(`{"key": "blue"}`, `{"key": "blue"}, {"key": "green"}`)},
		"bare manifest": {ours: files{"app.json": `{"name": "app", "manifestVersion": "1"}`}, theirs: `{"manifestVersion":"1","name":"app"}`},

		"a header":       {theirs: edited(`"app"`, `"app", "name": "App"`), want: "update"},
		"a nested order": {theirs: edited("1, 2", "2, 1"), want: "update"},
		"order in a patch": {ours: files{"app.json": asPatch(`{"key": "a"}, {"key": "b"}`)},
			theirs: asPatch(`{"key": "b"}, {"key": "a"}`), want: "update"},

		"another key":  {theirs: edited("app", "other"), want: "the export is the package other"},
		"another role": {theirs: asPatch(""), want: "the export is a patch of Dawiso, and the repository has a file of Dawiso"},
		"empty":        {theirs: "", want: "the export cannot be read: the file is empty"},
		"missing":      {theirs: gone, want: "the export is missing: the loader wrote nothing"},
		"cut short":    {theirs: base[:30], want: "the export cannot be read: "},
	} {
		t.Run(name, func(t *testing.T) {
			got := difference(t, files{"app.json": base}.with(c.ours), files{}.with(files{"": c.theirs}))
			if !strings.HasPrefix(got, c.want) || c.want == "" && got != "" {
				t.Errorf("got  %s\nwant %s", got, c.want)
			}
		})
	}
}

func TestBundle(t *testing.T) {
	bundle := func(form, rule string) files {
		entry := func(name, content string) string {
			return fmt.Sprintf(`{"id": %q, "file": %q, "hash": "sha256:%x"}`, name, name, sha256.Sum256([]byte(content)))
		}
		manifest := `{"name": "app", "manifestVersion": "1", "artifacts": [` + entry("form.json", form) + ", " + entry("rule.json", rule) + "]}"
		return files{"manifest.json": manifest, "form.json": form, "rule.json": rule}
	}
	ours := bundle("[1]\n", "[2]\n").with(files{"README.md": "ours", "reconcile.toml": ""})
	for name, c := range map[string]struct {
		theirs files
		want   string
	}{
		"line ends, with their hashes": {theirs: bundle("[1]\r\n", "[2]\r\n")},
		"hashes stay true":             {bundle("[1]\r\n", "[3]\n"), "update form.json, update manifest.json, update rule.json"},
		"an artifact is missing": {ours.with(files{"rule.json": gone}),
			"the export cannot be read: the artifact file rule.json is not in the bundle app"},
	} {
		t.Run(name, func(t *testing.T) {
			if got := difference(t, ours, c.theirs); got != c.want {
				t.Errorf("got  %s\nwant %s", got, c.want)
			}
		})
	}
}
