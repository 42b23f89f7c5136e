package gitsource

import (
	"fmt"
	"math/rand/v2"
	"strings"
	"testing"

	"github.com/reconcile/reconcile/gitsource/internal/gittest"
)

// wantBlobsOfIndex expects each file of the work tree to read as what the index has.
func wantBlobsOfIndex(t *testing.T, r *gittest.Repo, snap *Snapshot) {
	t.Helper()
	for line := range strings.Lines(r.Git("ls-files", "--stage")) {
		info, path, _ := strings.Cut(strings.TrimSuffix(line, "\n"), "\t")
		id, err := snap.BlobID(path)
		check(t, err)
		content, err := readFile(snap, path)
		check(t, err)
		size, err := snap.Size(path)
		check(t, err)
		if !strings.Contains(info, id) || size != int64(len(content)) {
			t.Fatalf("%s reads as %.40q of size %d, and Git has %s", path, content, size, r.Git("ls-files", "--eol", path))
		}
	}
}

func TestCleanCheckoutWithCRLFHasNoEdits(t *testing.T) {
	t.Parallel()
	for attributes, autoCRLF := range map[string]string{"": "true", "* text=auto": "true", "* eol=crlf\n*.bin binary": "false"} {
		origin := gittest.Init(t)
		origin.Commit(files{"p/lf": "1\n2\n", "p/crlf": "1\r\n2\r\n", "p/a.bin": "\x00\r\n\n", "p/long": strings.Repeat("line\n", 9999)})
		origin.Write(files{".gitattributes": attributes})
		origin.Git("add", ".gitattributes")
		origin.Git("commit", "-q", "-m", "x")
		r := origin.Clone("-c", "core.autocrlf="+autoCRLF)
		wantEqual(t, r.Read("p/lf"), "1\r\n2\r\n")
		snap := walked(t, Options{Repo: r.Dir, Worktree: true})
		wantBlobsOfIndex(t, r, snap)
		above, err := snap.ReadAbove("p/lf")
		check(t, err)
		wantEqual(t, string(above), "1\n2\n")

		r.Git("sparse-checkout", "set", "--no-cone", "/p/") // which takes .gitattributes off the disk
		wantBlobsOfIndex(t, r, walked(t, Options{Repo: r.Dir, Worktree: true}))
	}
}

func TestLineEndingsAreThoseOfGitAdd(t *testing.T) {
	t.Parallel()
	patterns := []string{"*", "*.a", "*.b", "/0*", "d/*", "d/", "**/1*", `"[2-4].\141"`, "!*.a", "[attr]mine"}
	attributes := strings.Fields("text -text !text text=auto text=other eol=lf eol=crlf -eol binary -binary mine crlf -crlf crlf=input diff b@d")
	contents := []string{"a\n", "a\r\nb\r\n", "a\r\nb\n", "a\rb\r\n", "a\r\n\r", "\x00\r\n", "\x01\r\n", "a\r\n\x1a", strings.Repeat("a", 200) + "\x01\r\n"}
	for seed := range gittest.Rounds(8) {
		random := rand.New(rand.NewPCG(seed, 0))
		pick := func(choices ...string) string { return choices[random.IntN(len(choices))] }
		r := gittest.Init(t)
		write := func(mark string, count int) {
			for i := range count {
				r.Write(files{fmt.Sprint([]string{"", "d/", "d/e/"}[i%3], i/6, []string{".a", ".b"}[i%2]): mark + pick(contents...)})
			}
		}
		write("", 30)
		r.Git("add", "-A")
		write("edited", 48)
		for _, name := range []string{".gitattributes", "d/.gitattributes", ".git/info/attributes", ".git/mine"} {
			lines := ""
			for range random.IntN(4) {
				lines += pick(patterns...) + " " + pick(attributes...) + "\t" + pick("", pick(attributes...)) + "\n"
			}
			r.Write(files{name: lines})
		}
		r.Write(files{".git/config": "[core]\nattributesFile = .git/mine\nautocrlf = " + pick("true", "false", "input")})
		snap := walked(t, Options{Repo: r.Dir, Worktree: true})
		r.Git("add", "-A")
		wantBlobsOfIndex(t, r, snap)
	}
}
