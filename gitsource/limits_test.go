package gitsource

import (
	"bytes"
	"compress/zlib"
	"encoding/binary"
	"fmt"
	"net/http"
	"os"
	"runtime"
	"strings"
	"testing"

	"github.com/reconcile/reconcile/gitsource/internal/gittest"
)

// hugeFile makes a file of zeros that takes no room on disk, and could not be read into memory.
func hugeFile(r *gittest.Repo, name string) string {
	r.Write(files{name: ""})
	check(r.T, os.Truncate(r.Path(name), 1<<36))
	return r.Path(name)
}

func TestHugeFilesAreRefusedUnread(t *testing.T) {
	t.Parallel()
	if runtime.GOOS == "windows" {
		t.Skip("this test needs sparse files")
	}
	start := oneFileRepo(t)
	start.Write(files{".git/config": "[core]\nsparseCheckout\nexcludesFile = .git/mine\n[include]\npath = included"})
	for name := range strings.FieldsSeq(`.git/config .git/included .git/index .git/commondir .git/objects/info/alternates .git/mine
		.git/info/exclude .git/info/attributes .git/info/sparse-checkout .gitignore d/.gitattributes`) {
		r := start.Copy(t)
		path := hugeFile(r, name)
		wantError(t, failure(t, Options{Repo: r.Dir, Worktree: true}), path+" is too large")
	}
	for _, name := range []string{".git/HEAD", ".git/refs/heads/main", ".git/packed-refs"} {
		r := start.Copy(t)
		r.Remove(".git/refs/heads/main")
		path := hugeFile(r, name)
		wantError(t, failure(t, Options{Repo: r.Dir}), path+" is too large")
	}
	https, ssh, huge := overHTTPS(start).Repo, overSSH(start), hugeFile(start, "huge")
	for _, opts := range []Options{
		{Repo: start.Dir, AllowedSignersFile: huge},
		{Repo: start.Dir, PGPKeyringFile: huge},
		{Repo: start.Dir, PGPKeyringFile: "/dev/zero"},
		{Repo: https, TokenFile: huge},
		{Repo: https, CAFile: huge},
		{Repo: ssh.Repo, KnownHostsFile: huge},
		{Repo: ssh.Repo, KnownHostsFile: ssh.KnownHostsFile, SSHKeyFile: huge},
	} {
		wantError(t, failure(t, opts), "is too large: it may have 16 MiB")
	}
}

func TestSmallFilesThatExpandAreRefused(t *testing.T) {
	t.Parallel()
	start := oneFileRepo(t)
	includes := func(name string, times int) string { return "[include]\n" + strings.Repeat("path = "+name+"\n", times) }
	var alternates strings.Builder
	for i := range 2000 {
		fmt.Fprintln(&alternates, i)
	}
	for want, written := range map[string]files{
		"config is included more than 10 deep": {".git/config": includes("config", 100)},
		"after 1000 other files":               {".git/config": includes("a", 40), ".git/a": includes("b", 40), ".git/b": ""},
		"8 MiB in all":                         {".git/config": "[" + strings.Repeat("s", 100_000) + "]\n" + strings.Repeat("k\n", 100_000)},
		"100000 lines":                         {".gitignore": strings.Repeat("\n", 60_000), "d/.gitattributes": strings.Repeat("\n", 60_000)},
		"more than 1000 alternates":            {".git/objects/info/alternates": alternates.String()},
	} {
		r := start.Copy(t)
		r.Write(written)
		wantError(t, failure(t, Options{Repo: r.Dir, Worktree: true}), want)
	}
}

func TestLargeAndNestedObjectsAreRefused(t *testing.T) {
	t.Parallel()
	r := oneFileRepo(t)
	// Only the header is read, so the content need not be there.
	for i, header := range []string{"commit 16777217", "tag 16777217"} {
		id := strings.Repeat(fmt.Sprint(i+1), 40)
		r.Write(files{".git/objects/" + id[:2] + "/" + id[2:]: string(deflate([]byte(header + "\x00")))})
		wantError(t, failure(t, Options{Repo: r.Dir, Ref: id}), "is too large: it may have 16 MiB")
	}
	script := "tag t\nmark :1\nfrom refs/heads/main\ndata 0\n"
	for i := 1; i <= 64; i++ {
		script += fmt.Sprintf("tag t%d\nmark :%d\nfrom :%[1]d\ndata 0\n", i, i+1)
	}
	r.Run(script, "git", "fast-import", "--quiet")
	check(t, failure(t, Options{Repo: r.Dir, Ref: "t63"}))
	wantError(t, failure(t, Options{Repo: r.Dir, Ref: "t64"}), "nested more than 64 deep")

	r.Write(files{r.LoosePath("HEAD:"): string(deflate([]byte("tree 67108865\x00")))})
	wantError(t, failure(t, Options{Repo: r.Dir}), "is too large: it may have 64 MiB")
}

func deflate(data []byte) []byte {
	var out bytes.Buffer
	w := zlib.NewWriter(&out)
	_, _ = w.Write(data) // A buffer cannot fail.
	_ = w.Close()
	return out.Bytes()
}

func TestServerThatSendsTooMuchIsRefused(t *testing.T) {
	t.Parallel()
	r, id := gittest.Folder(t), strings.Repeat("1", 40)
	packet := func(text string) string { return fmt.Sprintf("%04x%s", len(text)+4, text) }
	refs := packet("# service=git-upload-pack\n") + "0000" + packet(id+" HEAD\x00ofs-delta\n")
	serving := func(write func(http.ResponseWriter, *http.Request)) Options {
		return behind(r, func(w http.ResponseWriter, req *http.Request, _ http.Handler) {
			w.Header().Set("Content-Type", "application/x-git-upload-pack-result")
			write(w, req)
		})
	}

	const one, largeBlob, refDelta = "\x00\x00\x00\x01", "\xb0\x80\x80\x80\x40", "\x76"
	sizes := binary.AppendUvarint([]byte{1}, 1<<31) // of the base, and of the result
	for _, c := range []struct{ pack, want string }{
		{"\xff\xff\xff\xff", "5000000 objects"},
		{one + largeBlob, "1 GiB"},
		{one + refDelta + id[:20] + string(deflate(sizes)), "1 GiB"},
	} {
		wantError(t, failure(t, serving(func(w http.ResponseWriter, req *http.Request) {
			if req.Method == http.MethodGet {
				fmt.Fprint(w, refs+"0000")
			} else {
				fmt.Fprint(w, packet("NAK\n")+"PACK\x00\x00\x00\x02"+c.pack)
			}
		})), c.want)
	}

	ref := []byte(packet(id + " refs/heads/" + strings.Repeat("x", 60_000) + "\n"))
	wantError(t, failure(t, serving(func(w http.ResponseWriter, _ *http.Request) {
		for _, err := fmt.Fprint(w, refs); err == nil; {
			_, err = w.Write(ref)
		}
	})), "list of refs is too large")
}
