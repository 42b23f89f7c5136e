package gitsource_test

import (
	"context"
	"fmt"
	"io"
	"io/fs"
	"log"
	"os"

	"github.com/reconcile/reconcile/gitsource"
)

// Repo could as well be a checkout or a URL.
func Example() {
	dir, err := os.MkdirTemp("", "example")
	must(err)
	defer os.RemoveAll(dir)
	must(os.WriteFile(dir+"/hello.txt", []byte("hello\n"), 0o600))

	ctx := context.Background()
	src, err := gitsource.New(gitsource.Options{Repo: dir})
	must(err)
	defer src.Close()
	snap, err := src.Snapshot(ctx)
	must(err)
	defer snap.Close()

	must(snap.Walk(ctx, func(path string, mode fs.FileMode) {
		if !mode.IsRegular() {
			return
		}
		id, err := snap.BlobID(path)
		must(err)
		r, size, err := snap.Open(path)
		must(err)
		defer r.Close()
		fmt.Println(path, size, id)
		_, err = io.Copy(os.Stdout, r)
		must(err)
	}))
	// Output:
	// hello.txt 6 ce013625030ba8dba906f756967f9e9ca394464a
	// hello
}

func ExampleParseIgnore() {
	ignore, err := gitsource.ParseIgnore("bin/\n*.log\n!keep.log\n")
	must(err)
	fmt.Println(ignore.Match("a.log"), ignore.Match("keep.log"), ignore.Match("bin/keep.log"))

	_, err = gitsource.ParseIgnore("*.log\n[Bb\n")
	fmt.Println(err)
	// Output:
	// true false true
	// line 2: a [ is not closed, or names an unknown class
}

func must(err error) {
	if err != nil {
		log.Fatal(err)
	}
}
