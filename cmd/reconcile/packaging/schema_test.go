// These tests are not in package main, whose test binary is also the program of every
// end-to-end test: the schema library would add its start-up time to each run.

package packaging

import (
	"context"
	"encoding/json"
	"fmt"
	"io"
	"io/fs"
	"maps"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/santhosh-tekuri/jsonschema/v6"

	"github.com/reconcile/reconcile/reconcile"
)

// schemaCheck returns a function that checks JSON text against the schema for editors.
func schemaCheck(t *testing.T) func(text string) error {
	t.Helper()
	schema, err := jsonschema.NewCompiler().Compile("../../../docs/package.schema.json")
	if err != nil {
		t.Fatal(err)
	}
	return func(text string) error {
		v, err := jsonschema.UnmarshalJSON(strings.NewReader(text))
		if err != nil {
			t.Fatalf("%s: %v", text, err)
		}
		return schema.Validate(v)
	}
}

// A loneFile is a source with one JSON file.
type loneFile string

func (loneFile) Commit() string                { return "" }
func (loneFile) Prefix() string                { return "" }
func (loneFile) BlobID(string) (string, error) { return "blob", nil }

func (loneFile) Walk(_ context.Context, visit func(string, fs.FileMode)) error {
	visit("file.json", 0)
	return nil
}

func (f loneFile) Open(string) (io.ReadCloser, int64, error) {
	return io.NopCloser(strings.NewReader(string(f))), int64(len(f)), nil
}

// shapeFaults returns what the engine has against the shape of a file.
func shapeFaults(t *testing.T, text string) (faults []string) {
	t.Helper()
	desired, err := (&reconcile.Engine{Provided: []string{"*"}}).Resolve(t.Context(), loneFile(text))
	if err != nil {
		t.Fatal(err)
	}
	for _, d := range desired.Diagnostics() {
		if slices.Contains([]string{"InvalidPackage", "InvalidPatchEntry", "WrongType"}, d.Code) {
			faults = append(faults, d.Message)
		}
	}
	return faults
}

func TestSchemaAcceptsTheExamples(t *testing.T) {
	t.Parallel()
	check := schemaCheck(t)
	files, err := filepath.Glob("../../../testdata/example/*/*.json")
	if err != nil || len(files) == 0 {
		t.Fatalf("no example files: %v", err)
	}
	for _, file := range append(files, "../../../reconcile/internal/inspect/testdata/library.json") {
		data, err := os.ReadFile(file)
		if err == nil {
			err = check(string(data))
		}
		if err != nil {
			t.Errorf("%s: %v", file, err)
		}
	}
}

func TestSchemaAndEngineGiveTheSameVerdict(t *testing.T) {
	t.Parallel()
	const patch = `"key": "p", "basePackageKey": "b", "runAfter": "b"`
	check := schemaCheck(t)
	for text, valid := range map[string]bool{
		`{"Package": {"Key": "a", "Assets": {}}}`:                                                          true,
		`{"package": {"KEY": "a", "type": "Patch", "BasePackageKey": "b", "RunAfter": "b", "assets": {}}}`: true,
		`{"package": {"key": "a", "Type": "regular", "basePackageKey": "b", "assets": {}}}`:                true,
		`{"package": {"key": "é a.b", "odd": 1, "assets": {"novel": [1], "translations": {"en": {}}}}}`:    true,
		`{"key": "a", "dependsOn": ["b", {"PackageKey": "c", "version": null}]}`:                           true,
		`{"key": "a", "actions": [{"key": "x", "action": "notify"}]}`:                                      true,
		`{` + patch + `, "settings": [{"action": "add", "key": "s"}]}`:                                     true,
		`{` + patch + `, "icons": [{"action": "add", "key": "i", "name": "I", "on": {"action": "open"}}]}`: true,
		`{"name": "@scope/npm", "version": "latest", "dependencies": {}}`:                                  true,
		`{"Descriptor": {"Name": "A", "DependsOn": []}}`:                                                   true,
		`[1]`: true,
		`{` + patch + `, "applications": [{"action": "update", "key": "x", "name": null, "objectTypeKeys": [{"action": "add", "key": "t"}]}]}`: true,
		`{"key": "a", "components": [{"key": "c", "template": {"type": "gauge", "columns": 3, "values": "all"}}]}`:                             true,

		`{"key": "a", "attributeTypes": [{"key": "x", "name": 1}]}`:                                   false,
		`{"key": "a", "objectTypes": [{"key": "x", "attributeTypes": ["y"]}]}`:                        false,
		`{"key": "a", "components": [{"key": "c", "template": {"type": "api-table", "columns": 3}}]}`: false,
		`{"key": "a", "settings": [{"setting": {"key": "changed_text_color", "value": 0}}]}`:          false,

		`{"package": {"assets": {}}}`:                                  false,
		`{"package": {"key": "a"}}`:                                    false,
		`{"key": "a", "icons": [{"key": 1}]}`:                          false,
		`{"key": "a", "editObjectConditions": 1}`:                      false,
		`{"key": "p", "type": "patch", "runAfter": "b"}`:               false,
		`{"key": "p", "basePackageKey": "b"}`:                          false,
		`{` + patch + `, "icons": [{"action": "remove", "key": "i"}]}`: false,
		`{"package": {` + patch + `, "assets": {"components": [{"componentId": "c", "addToStart": "yes"}]}}}`: false,
		`{"manifestVersion": "1.0"}`:                                        false,
		`{"manifestVersion": "1.0", "name": "a", "artifacts": [{"id": 1}]}`: false,
	} {
		if err := check(text); (err == nil) != valid {
			t.Errorf("%s: valid is %t, but the schema says: %v", text, valid, err)
		}
		if faults := shapeFaults(t, text); (faults == nil) != valid {
			t.Errorf("%s: valid is %t, but the engine says: %q", text, valid, faults)
		}
	}
}

// Each header property of each form gets each of many values, right and wrong.
func TestSchemaAndEngineAgreeOnHeaders(t *testing.T) {
	t.Parallel()
	values := []string{`null`, `true`, `false`, `1`, `""`, `" "`, `"x"`, `".x"`, `"a#b"`, `"a/b"`, `"a\n"`, `"PATCH"`, `"base"`,
		`"1"`, `"1.2"`, `"v1.2.3.4-rc.1+b"`, `"1.2.3.4.5"`, `[]`, `["x"]`, `[""]`, `[1]`, `[{}]`, `{}`, `{"packageKey": "x"}`,
		`[{"packageKey": "x", "minVersion": "1.0"}]`, `[{"packageKey": "x", "maxVersion": "soon"}]`, `[{"packageName": "x", "minVersion": "1.0"}]`}
	dawiso := strings.Fields("name type provider changeLog settings autoInstall basePackageKey runAfter dependsOn assets $schema version packageDependencies")
	const regular, patch = `{"key": "a", "assets": {}}`, `{"key": "p", "basePackageKey": "b", "runAfter": "b", "assets": {}}`
	check := schemaCheck(t)
	for _, form := range []struct {
		frame, header string
		names         []string
	}{
		{`{"package": %s}`, regular, slices.Concat(dawiso, []string{"key"})},
		{`{"package": %s}`, patch, dawiso},
		{`%s`, regular, slices.Concat(dawiso, []string{"icons", "templates"})},
		{`%s`, patch, dawiso},
		{`%s`, `{"manifestVersion": "1.0", "name": "a"}`, strings.Fields("name version platformVersion packageDependencies artifacts")},
	} {
		var header map[string]json.RawMessage
		if err := json.Unmarshal([]byte(form.header), &header); err != nil {
			t.Fatal(err)
		}
		for _, name := range form.names {
			for _, value := range values {
				changed := maps.Clone(header)
				changed[name] = json.RawMessage(value)
				data, err := json.Marshal(changed)
				if err != nil {
					t.Fatal(err)
				}
				text := fmt.Sprintf(form.frame, data)
				if err, faults := check(text), shapeFaults(t, text); (err == nil) != (faults == nil) {
					t.Errorf("%s\nschema: %v\nengine: %q", text, err, faults)
				}
			}
		}
	}
}
