//go:build linux

package main

import (
	"archive/zip"
	"bytes"
	"cmp"
	"fmt"
	"io"
	"iter"
	"maps"
	"math/rand/v2"
	"os"
	"path/filepath"
	"strings"
	"testing"
	"testing/fstest"
	"time"

	"github.com/google/uuid"

	"github.com/reconcile/reconcile/cmd/reconcile/internal/creatio/archive"
)

// BenchmarkCreatio times the two shapes of a large Creatio repository: one that
// keeps a site's own packages as archives, and one with many files of its own.
func BenchmarkCreatio(b *testing.B) {
	r := newRig(b)
	dryRun := func(b *testing.B, want string) {
		measure(b, func() sample { return r.pass(b, b.TempDir(), want, "--dry-run") })
	}
	b.Run("archives/dry-run", func(b *testing.B) {
		r.repo = importFiles(b, "creatio-archives", siteCopy(b, 300))
		dryRun(b, "1 to install.\n")
	})
	b.Run("files/dry-run", func(b *testing.B) {
		r.repo = importFiles(b, "creatio-files", largeWorkspace(40_000))
		dryRun(b, "2 to install.\n")
	})
	b.Run("files/daemon-commit", func(b *testing.B) {
		r.repo = importFiles(b, "creatio-files", largeWorkspace(40_000))
		d := r.startDaemon(b)
		measure(b, func() sample {
			d.commits++
			commitFiles(b, d.repo, "refs/heads/main^0", func(yield func(string, string) bool) {
				yield("Small/Files/version.txt", fmt.Sprint(d.commits))
			})
			start := time.Now()
			return sample{d.awaitHead().Sub(start), d.peakMemory()}
		})
	})
}

// A fileSet yields the names of files with their content.
type fileSet = iter.Seq2[string, string]

const filesPerSchema = 5

// siteCopy has n archives of 500 files under reference, and a package that builds on the last.
func siteCopy(b *testing.B, n int) fileSet {
	name := func(i int) string { return fmt.Sprintf("Crt%03d", i) }
	return func(yield func(string, string) bool) {
		yield("reconcile.toml", "edition = 2\narchives = ['site/*.gz']\nreference = ['site']\n")
		for i := range n {
			yield("site/"+name(i)+".gz", packCreatio(b, creatioPackage(name(i), "Base", 100)))
		}
		for file, content := range creatioPackage("App", name(n-1), 10) {
			yield("App/"+file, content)
		}
	}
}

// BenchmarkZip applies one zip of packages at half size and at full size.
func BenchmarkZip(b *testing.B) {
	r := newRig(b)
	for _, n := range []int{250, 500} {
		repo := importFiles(b, fmt.Sprint("zip-", n), zippedPackages(b, n))
		for _, loader := range []struct{ name, setting string }{{"no-loader", ""}, {"loader", `["true"]`}} {
			b.Run(fmt.Sprint(loader.name, "/", n), func(b *testing.B) {
				b.Setenv("RECONCILE_LOADER_COMMAND", loader.setting)
				measure(b, func() sample {
					return timeCommand(b, 0, fmt.Sprint(n, " installed"), r.program, "--repo", repo, "--dir", b.TempDir())
				})
			})
		}
	}
}

// zippedPackages has a zip of n packages, each with 100 KB that do not compress. They
// lie in another order than that of their steps.
func zippedPackages(b *testing.B, n int) fileSet {
	return func(yield func(string, string) bool) {
		var zipped strings.Builder
		w, noise := zip.NewWriter(&zipped), rand.NewChaCha8([32]byte{})
		for _, i := range rand.New(noise).Perm(n) {
			name, binary := fmt.Sprint("Part", i), make([]byte, 100_000)
			_, _ = noise.Read(binary) // It never fails.
			files := maps.Collect(creatioPackage(name, "Base", 0))
			files["Files/library.dll"] = string(binary)
			member, err := w.Create(name + ".gz")
			if err == nil {
				_, err = io.WriteString(member, packCreatio(b, maps.All(files)))
			}
			if err != nil {
				b.Fatal(err)
			}
		}
		if err := w.Close(); err != nil {
			b.Fatal(err)
		}
		yield("reconcile.toml", "edition = 2\narchives = ['App.zip']\nprovided = ['Base']\n")
		yield("App.zip", zipped.String())
	}
}

// largeWorkspace has a package of n files, and a small one on top of it.
func largeWorkspace(n int) fileSet {
	return func(yield func(string, string) bool) {
		yield("reconcile.toml", "edition = 2\n")
		for file, content := range creatioPackage("Large", "Base", n/filesPerSchema) {
			yield("Large/"+file, content)
		}
		for file, content := range creatioPackage("Small", "Large", 10) {
			yield("Small/"+file, content)
		}
	}
}

// creatioPackage has entities of twelve columns, each with code and two languages.
func creatioPackage(name, dependency string, entities int) fileSet {
	uid := func(of ...any) uuid.UUID { return uuid.NewSHA1(uuid.Nil, fmt.Appendln(nil, of...)) }
	return func(yield func(string, string) bool) {
		yield("descriptor.json", fmt.Sprintf(`{"Descriptor": {"UId": %q, "Name": %q, "DependsOn": [{"Name": %q}]}}`, uid(name), name, dependency))
		for i := range entities {
			schema := fmt.Sprint(name, "Entity", i)
			var metadata, code, captions strings.Builder
			for column := range 12 {
				fmt.Fprintf(&metadata, "+ MetaData.Schema.D2 {\n  \"UId\": %q,\n  \"A2\": \"Column%d\",\n  \"A3\": %q,\n  \"S2\": %q\n}\n", uid(schema, column), column, uid(schema), uid("text"))
				fmt.Fprintf(&metadata, "+ MetaData.Schema.D2.[%q].E16 false\n", uid("inherited", column))
				fmt.Fprintf(&code, "public string Column%d {\n\tget { return Get(%q); }\n\tset { Set(%[2]q, value); }\n}\n", column, uid(schema, column))
				fmt.Fprintf(&captions, "\t<Item Name=\"Columns.Column%d.Caption\" Value=\"Field %x\" />\n", column, rand.New(rand.NewPCG(uint64(i), uint64(column))).Uint64())
			}
			yield("Schemas/"+schema+"/descriptor.json", fmt.Sprintf(`{"Descriptor": {"UId": %q, "Name": %q, "ManagerName": "EntitySchemaManager", "Parent": {"UId": %q}}}`,
				uid(schema), schema, uid(dependency+"Entity0")))
			yield("Schemas/"+schema+"/metadata.json", metadata.String())
			yield("Schemas/"+schema+"/"+schema+".cs", code.String())
			for _, culture := range []string{"en-US", "de-DE"} {
				yield("Resources/"+schema+".Entity/resource."+culture+".xml", fmt.Sprintf("<Resources Culture=%q>\n%s</Resources>\n", culture, &captions))
			}
		}
	}
}

func packCreatio(b *testing.B, files fileSet) string {
	folder := fstest.MapFS{}
	for name, content := range files {
		folder[name] = &fstest.MapFile{Data: []byte(content)}
	}
	var packed strings.Builder
	if err := archive.Pack(&packed, folder, archive.Ignore{}); err != nil {
		b.Fatal(err)
	}
	return packed.String()
}

// importFiles is generateRepository for files of any kind.
func importFiles(b *testing.B, name string, files fileSet) string {
	repo := filepath.Join(cmp.Or(*scratch, b.TempDir()), name+".git")
	if _, err := os.Stat(repo); err != nil {
		mustRun(b, benchGit(b, ".", "init", "-q", "--bare", "-b", "main", repo))
		commitFiles(b, repo, "", files)
		mustRun(b, benchGit(b, repo, "repack", "-adfq"))
	}
	return repo
}

// commitFiles adds a commit to main, on top of parent if set.
func commitFiles(b *testing.B, repo, parent string, files fileSet) {
	var stream bytes.Buffer
	fmt.Fprint(&stream, "commit refs/heads/main\ncommitter test <test@example.com> 0 +0000\ndata 0\n")
	if parent != "" {
		fmt.Fprintln(&stream, "from", parent)
	}
	for name, content := range files {
		fmt.Fprintf(&stream, "M 644 inline %s\ndata %d\n%s", name, len(content), content)
	}
	cmd := benchGit(b, repo, "fast-import", "--quiet")
	cmd.Stdin = &stream
	mustRun(b, cmd)
}
