//go:build linux

package main

import (
	"encoding/json"
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"strings"
	"testing"
)

// BenchmarkPull measures the pull of one large package that was edited on the platform.
func BenchmarkPull(b *testing.B) {
	r := newRig(b)
	for _, shape := range []struct {
		name string
		// files gives the package app in a version. A pull brings the second.
		files func(version int) fileSet
	}{
		{"binary", func(version int) fileSet {
			return largeFolder(1, "Files/%d.bin", strings.Repeat("\x00", 100e6), version)
		}},
		{"data", func(version int) fileSet { return largeFolder(13, "Data/D%d/data.json", boundRows(85_000), version) }},
		{"metadata", func(version int) fileSet {
			return largeFolder(20, "Schemas/P%d/metadata.json", denseMetadata(90_000), version)
		}},
		{"indented", func(version int) fileSet { return largeDocument(132_000, "  ", version) }},
		{"minified", func(version int) fileSet { return largeDocument(255_000, "", version) }},
	} {
		b.Run(shape.name, func(b *testing.B) {
			site, repo := b.TempDir(), b.TempDir()
			config := filepath.Join(site, "config.toml")
			saveFiles(b, site, shape.files(2))
			saveFiles(b, site, func(yield func(string, string) bool) {
				yield("config.toml", "[loader]\ncommand = ['false']\n"+`export = ['sh', '-c', 'cp -r app* "$RECONCILE_FILE"']`)
			})
			mustRun(b, benchGit(b, repo, "init", "-q", "-b", "main"))
			commitFiles(b, repo, "", shape.files(1))
			measure(b, func() sample {
				mustRun(b, benchGit(b, repo, "reset", "-q", "--hard"))
				return timeCommand(b, 0, "Pulled 1 package", r.program, "pull", "--repo", repo, "--config", config)
			})
		})
	}
}

// largeFolder is a Creatio package with n files. Each has the version in place of its first "?".
func largeFolder(n int, nameFormat, content string, version int) fileSet {
	before, after, _ := strings.Cut(content, "?")
	return func(yield func(string, string) bool) {
		yield("app/descriptor.json", `{"Descriptor": {"Name": "app", "Maintainer": "us"}}`)
		for i := range n {
			yield("app/"+fmt.Sprintf(nameFormat, i), fmt.Sprint(before, version, after))
		}
	}
}

func boundRows(n int) string {
	const row = `{"Row": [{"SchemaColumnUId": "ae0e45ca-c495-4fe7-a39d-3ab7278e1617", "Value": "text ?"}]}`
	return `{"PackageData": [` + strings.Repeat(row+", ", n-1) + row + "]}"
}

func denseMetadata(n int) string {
	const element = `{"A2": "e10000", "A3": "?", "B": [1, 2, 3], "C": {"x": true}}`
	return `{"MetaData": {"Schema": {"BK4": [` + strings.Repeat(element+", ", n-1) + element + "]}}}"
}

// largeDocument is a Dawiso package with n attribute types, of which the first has the version.
func largeDocument(n int, indent string, version int) fileSet {
	types := make([]object, n)
	for i := range types {
		types[i] = object{"key": fmt.Sprintf("attr_%06d", i), "name": fmt.Sprint("Attribute ", i),
			"description": fmt.Sprintf("What the attribute number %d says of its object, in a sentence.", i),
			"features":    []object{{"key": "is_required", "value": true}, {"key": "is_date", "value": false}}}
	}
	types[0]["name"] = fmt.Sprint("Version ", version)
	var text strings.Builder
	encoder := json.NewEncoder(&text)
	encoder.SetIndent("", indent)
	_ = encoder.Encode(object{"package": object{"key": "app", "assets": object{"attributeTypes": types}}}) // maps of strings always encode
	return func(yield func(string, string) bool) { yield("app.json", text.String()) }
}

func saveFiles(b *testing.B, dir string, files fileSet) {
	for name, content := range files {
		file := filepath.Join(dir, name)
		if err := errors.Join(os.MkdirAll(filepath.Dir(file), 0o777), os.WriteFile(file, []byte(content), 0o666)); err != nil {
			b.Fatal(err)
		}
	}
}
