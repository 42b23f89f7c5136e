package gitsource

import (
	"errors"
	"os"
	"os/exec"
	"strings"
	"testing"

	"github.com/reconcile/reconcile/gitsource/internal/gittest"
)

// wantVerdict expects the commit to be accepted if reason is "".
func wantVerdict(t *testing.T, opts Options, commit, reason string) {
	t.Helper()
	err := failure(t, withRef(opts, commit))
	if reason == "" {
		check(t, err)
		return
	}
	wantError(t, err, reason)
	if e, ok := errors.AsType[*SignatureError](err); !ok || e.Commit != commit {
		t.Fatalf("%#v is not a SignatureError for %s", err, commit)
	}
}

func signedCommit(r *gittest.Repo, format, key string) string {
	r.Git("-c", "gpg.format="+format, "commit", "-q", "--allow-empty", "-S"+key, "-m", "signed")
	return r.Git("rev-parse", "HEAD")
}

// altered returns a commit with the signature of another, and a different message.
func altered(r *gittest.Repo, commit string) string {
	return r.Run(r.Git("cat-file", "commit", commit)+" and more\n", "git", "hash-object", "-w", "-t", "commit", "--stdin")
}

func TestSSHSignatures(t *testing.T) {
	t.Parallel()
	gittest.Need(t, "ssh-keygen")
	r, key, other := gittest.Init(t), gittest.NewKey(t), gittest.NewKey(t)
	unsigned := r.Commit(files{"a": "1"})
	signed := signedCommit(r, "ssh", key.File)
	allowing := func(lines string) Options { return Options{Repo: r.Dir, AllowedSignersFile: gittest.File(t, lines)} }

	for prefix, reason := range map[string]string{
		"a@example.com": "",
		"# keys\r\n\nb " + other.Public() + `"A B,c" namespaces="file,g?t",valid-after="20200101Z"`: "",
		"b " + other.Public() + "#":       "not an allowed signer",
		`a cert-authority`:                "not an allowed signer",
		`a namespaces="*,!git"`:           "namespace",
		`a valid-before="202001011200"`:   "period of validity",
		`a valid-after="29990101000000Z"`: "period of validity",
	} {
		wantVerdict(t, allowing(prefix+" "+key.Public()), signed, reason)
	}
	opts := allowing("a " + key.Public())
	wantVerdict(t, opts, unsigned, "not signed")
	wantVerdict(t, opts, altered(r, signed), "not valid")
	remote := overHTTPS(r)
	remote.AllowedSignersFile = opts.AllowedSignersFile
	wantVerdict(t, remote, signed, "")
	wantVerdict(t, remote, unsigned, "not signed")

	// A fault in the list is not the commit's.
	for lines, want := range map[string]string{
		"": "lists no key", "\n" + key.Public(): "line 2", "a no-such " + key.Public(): "unknown option",
		`a valid-after="1" ` + key.Public(): "YYYYMMDD",
	} {
		err := failure(t, allowing(lines))
		wantError(t, err, want)
		_, blamesCommit := errors.AsType[*SignatureError](err)
		wantEqual(t, blamesCommit, false)
	}
}

func TestSSHCertificateSignatures(t *testing.T) {
	t.Parallel()
	r, authority, key := oneFileRepo(t), gittest.NewKey(t), gittest.NewKey(t)
	check(t, os.WriteFile(key.File+".pub", []byte(key.Public()), 0o600))
	certified := func(validity string) string {
		r.Run("", "ssh-keygen", "-q", "-s", authority.File, "-I", "id", "-n", "a@example.com", "-V", validity, key.File+".pub")
		return signedCommit(r, "ssh", key.File+"-cert.pub")
	}
	trusting := func(principals string, ca gittest.Key) Options {
		return Options{Repo: r.Dir, AllowedSignersFile: gittest.File(t, principals+" cert-authority "+ca.Public())}
	}
	commit := certified("-1d:+1d")
	wantVerdict(t, trusting("*@example.com", authority), commit, "")
	wantVerdict(t, trusting("*@example.org", authority), commit, "not an allowed signer")
	wantVerdict(t, trusting("*", key), commit, "not an allowed signer")
	wantVerdict(t, trusting("*", authority), certified("-2d:-1d"), "not an allowed signer")
}

func TestPGPSignatures(t *testing.T) {
	gittest.Need(t, "gpg")
	home, err := os.MkdirTemp("", "gpg") //nolint:usetesting // A socket's path must be short.
	check(t, err)
	t.Setenv("GNUPGHOME", home)
	defer func() {
		_ = exec.CommandContext(t.Context(), "gpgconf", "--homedir", home, "--kill", "gpg-agent").Run()
		_ = os.RemoveAll(home)
	}()
	r := oneFileRepo(t)
	gpg := func(args ...string) string {
		return r.Run("", "gpg", append([]string{"--batch", "--passphrase="}, args...)...)
	}
	gpg("--quick-generate-key", "ann@example.com", "ed25519")
	gpg("--quick-generate-key", "bob@example.com", "ed25519")
	ann, bob := gpg("--export", "--armor", "ann@")+"\n", gpg("--export", "--armor", "bob@")+"\n"
	gpg("--output", r.Path(".git/binary"), "--export")
	trusting := func(keyring string) Options { return Options{Repo: r.Dir, PGPKeyringFile: gittest.File(t, keyring)} }

	signed := signedCommit(r, "openpgp", "ann@example.com")
	wantVerdict(t, trusting(bob+ann), signed, "")
	wantVerdict(t, trusting(r.Read(".git/binary")), signed, "")
	wantVerdict(t, trusting(bob), signed, "not in the keyring")
	wantVerdict(t, trusting(ann), altered(r, signed), "not valid")
	wantVerdict(t, Options{Repo: r.Dir, AllowedSignersFile: gittest.File(t, "a "+gittest.NewKey(t).Public())}, signed, "not in the keyring")
	wantError(t, failure(t, trusting("junk")), "gpg --export")

	fingerprint := r.Git("log", "-1", "--format=%GF")
	revocation := (&gittest.Repo{T: t, Dir: home}).Read("openpgp-revocs.d/" + fingerprint + ".rev")
	r.Run(strings.Replace(revocation, ":-----BEGIN", "-----BEGIN", 1), "gpg", "--batch", "--import")
	wantVerdict(t, trusting(gpg("--export", "--armor", "ann@")), signed, "revoked")
}
