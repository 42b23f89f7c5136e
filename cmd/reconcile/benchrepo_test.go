//go:build linux

package main

import (
	"bufio"
	"encoding/json"
	"errors"
	"fmt"
	"iter"
	"math/rand/v2"
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"testing"
)

// An object is JSON of any shape.
type object = map[string]any

// A layout yields the packages of a generated repository.
type layout = iter.Seq[object]

func generated(key string, deps []string, assets object) object {
	dependsOn := []object{}
	for _, dep := range deps {
		dependsOn = append(dependsOn, object{"packageKey": dep})
	}
	return object{"key": key, "name": "Package " + key, "dependsOn": dependsOn, "assets": assets}
}

func generatedPatch(key, base, after string, assets object) object {
	p := generated(key, nil, assets)
	p["type"], p["basePackageKey"], p["runAfter"] = "patch", base, after
	return p
}

func icon(key string) object {
	return object{"key": key, "name": "Icon", "categoryKey": "object_type", "contentType": "image/svg+xml", "content": "PHN2Zy8+"}
}

func baseKey(i int) string { return fmt.Sprintf("cust_base_%06d", i) }

func prose(r *rand.Rand, n int) string {
	vocabulary := strings.Fields("account asset balance catalogue column customer domain owner policy quality report source steward table term value")
	words := make([]string, n)
	for i := range words {
		words[i] = vocabulary[r.IntN(len(vocabulary))]
	}
	return strings.Join(words, " ")
}

// typicalLayout has n bases of about 13 KB, a patch on every fifth, and a bridge
// per twenty.
func typicalLayout(n int) layout {
	return func(yield func(object) bool) {
		r := rand.New(rand.NewPCG(1, 0))
		var parents []object
		for i := range 4 {
			parents = append(parents, object{"key": fmt.Sprint("kind_", i), "name": prose(r, 2), "iconKey": "document", "features": []object{{"key": "searchable", "value": true}}})
		}
		more := yield(generated("core", nil, object{"attributeTypes": parents, "icons": []object{icon("document")},
			"relationTypes": []object{{"key": "uses", "name": "uses"}}, "components": []object{{"key": "owners"}}}))
		for i := 0; i < n && more; i++ {
			earlier := baseKey(r.IntN(max(i, 1)))
			more = yield(typicalBase(r, baseKey(i), earlier))
			if more && i%5 == 4 {
				more = yield(generatedPatch(baseKey(i)+"_patch", baseKey(i), baseKey(i), addAttribute("extra")))
			}
			if more && i%20 == 19 {
				bridge := generated(fmt.Sprint("core_relations_", i), []string{"core", baseKey(i), earlier}, object{"objectTypeRelations": []object{
					{"fromObjectTypeKey": baseKey(i) + "#object_0", "toObjectTypeKey": earlier + "#object_1", "relationTypeKey": "core#uses"}}})
				bridge["autoInstall"] = true
				more = yield(bridge)
			}
		}
	}
}

func typicalBase(r *rand.Rand, key, earlier string) object {
	var attributes, objects []object
	for i := range 14 {
		attributes = append(attributes, object{"key": fmt.Sprint("attribute_", i), "name": prose(r, 2), "description": prose(r, 9),
			"extends": fmt.Sprint("core#kind_", r.IntN(4)), "features": []object{{"key": "sortable", "value": r.IntN(2) == 0}}})
	}
	for i := range 6 {
		var keys []string
		var used []object
		for _, a := range r.Perm(14)[:5] {
			keys, used = append(keys, fmt.Sprint("attribute_", a)), append(used, object{"key": fmt.Sprint("attribute_", a)})
		}
		objects = append(objects, object{"key": fmt.Sprint("object_", i), "name": prose(r, 2), "description": prose(r, 9), "iconKey": "core#document",
			"parentObjectTypeKey": fmt.Sprint(earlier, "#object_", r.IntN(6)), "attributeTypes": used,
			"templates": object{"main": object{"centerArea": []object{
				{"componentId": "facts", "type": "attributes", "title": prose(r, 2), "values": keys},
				{"componentId": "owners", "type": "component", "value": "core#owners"}}}}})
	}
	deps := []string{"core"}
	if earlier != key {
		deps = append(deps, earlier)
	}
	return generated(key, deps, object{"attributeTypes": attributes, "objectTypes": objects})
}

// addAttribute is the assets of a patch that puts a new attribute on a page.
func addAttribute(key string) object {
	return object{
		"attributeTypes": []object{{"action": "add", "key": key, "name": key}},
		"objectTypes": []object{{"action": "update", "key": "object_0", "attributeTypes": []object{{"action": "add", "key": key}},
			"templates": object{"main": object{"centerArea": []object{
				{"action": "add", "componentId": key, "type": "attributes", "values": []string{key}, "afterComponentId": "facts"}}}}}},
	}
}

func smallBase(deps ...string) func(key string) object {
	return func(key string) object {
		return generated(key, deps, object{"objectTypes": []object{{"key": "object_0", "name": "Object",
			"templates": object{"main": object{"centerArea": []object{{"componentId": "facts", "type": "section-title"}}}}}}})
	}
}

func series(n int, at func(i int) object) layout {
	return func(yield func(object) bool) {
		for i := 0; i < n && yield(at(i)); {
			i++
		}
	}
}

func deepLayout(n int) layout {
	return series(n, func(i int) object {
		if i == 0 {
			return smallBase()(baseKey(0))
		}
		return smallBase(baseKey(i - 1))(baseKey(i))
	})
}

// patchedLayout has n patches that all change one page of one base.
func patchedLayout(n int) layout {
	return series(n+1, func(i int) object {
		if i == 0 {
			return smallBase()(baseKey(0))
		}
		return generatedPatch(baseKey(i), baseKey(0), baseKey(i-1), addAttribute(fmt.Sprint("extra_", i)))
	})
}

// wideLayout has one package with n assets, and another that misspells some.
func wideLayout(n, broken int) layout {
	var icons, pages []object
	for i := range n {
		icons = append(icons, icon(fmt.Sprintf("picture_%06d", i)))
	}
	for i := range broken {
		pages = append(pages, object{"key": fmt.Sprint("page_", i), "name": "Page", "template": object{}, "iconKey": fmt.Sprintf("wide#pictur_%06d", i)})
	}
	return series(2, func(i int) object {
		return []object{generated("wide", nil, object{"icons": icons}), generated("user", []string{"wide"}, object{"pages": pages})}[i]
	})
}

func packageFile(p object) (name string, data []byte) {
	data, _ = json.MarshalIndent(object{"package": p}, "", "  ") // maps of strings always encode
	return fmt.Sprintf("packages/%s.json", p["key"]), append(data, '\n')
}

func benchGit(b *testing.B, repo string, args ...string) *exec.Cmd {
	cmd := exec.CommandContext(b.Context(), "git", append([]string{"-C", repo}, args...)...)
	cmd.Env, cmd.Stderr = append(os.Environ(), gitEnv...), os.Stderr
	return cmd
}

// importCommit adds a commit with the packages, in edition 2, to main, on top of parent if set.
func importCommit(b *testing.B, repo, parent string, packages layout) {
	cmd := benchGit(b, repo, "fast-import", "--quiet")
	pipe, err := cmd.StdinPipe()
	if err == nil {
		err = cmd.Start()
	}
	if err != nil {
		b.Fatal(err)
	}
	w := bufio.NewWriter(pipe)
	fmt.Fprint(w, "commit refs/heads/main\ncommitter test <test@example.com> 0 +0000\ndata 0\n")
	if parent != "" {
		fmt.Fprintln(w, "from", parent)
	}
	const policy = "edition = 2\n"
	fmt.Fprintf(w, "M 644 inline reconcile.toml\ndata %d\n%s", len(policy), policy)
	for p := range packages {
		name, data := packageFile(p)
		fmt.Fprintf(w, "M 644 inline %s\ndata %d\n%s", name, len(data), data)
	}
	if err := errors.Join(w.Flush(), pipe.Close(), cmd.Wait()); err != nil {
		b.Fatal(err)
	}
}

// generateRepository returns a packed repository, which -scratch keeps between runs.
func generateRepository(b *testing.B, name string, packages layout) string {
	repo := filepath.Join(*scratch, name+".git")
	if *scratch == "" {
		repo = filepath.Join(b.TempDir(), repo)
	}
	if _, err := os.Stat(repo); err == nil {
		return repo
	}
	mustRun(b, benchGit(b, ".", "init", "-q", "--bare", "-b", "main", repo))
	importCommit(b, repo, "", packages)
	mustRun(b, benchGit(b, repo, "repack", "-adfq"))
	return repo
}

func mustRun(b *testing.B, cmd *exec.Cmd) {
	b.Helper()
	if err := cmd.Run(); err != nil {
		b.Fatalf("%s: %v", cmd, err)
	}
}
