package gitsource

import (
	"errors"
	"os"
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

// wantVerdictOfGit also expects git verify-commit to agree, given the same SSH signers.
func wantVerdictOfGit(t *testing.T, r *gittest.Repo, opts Options, commit, reason string) {
	t.Helper()
	wantVerdict(t, opts, commit, reason)
	_, err := r.Try("", "git", "-c", "gpg.ssh.allowedSignersFile="+opts.AllowedSignersFile, "verify-commit", commit)
	if (err == nil) != (reason == "") {
		t.Errorf("we say %q, and Git says %v", reason, err)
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
		`a valid-after="20200101UTC",valid-before="299901010000z"`:                                  "",
		"# keys\r\n\nb " + other.Public() + `"A B,c" namespaces="file,g?t",valid-after="20200101Z"`: "",
		"b " + other.Public() + "#":       "not an allowed signer",
		`a namespaces=file`:               "namespace",
		`!b,a`:                            "",
		`a,!a`:                            "match nobody",
		`""`:                              "match nobody",
		`a cert-authority`:                "not an allowed signer",
		`a namespaces="*,!git"`:           "namespace",
		`a valid-before="202001011200"`:   "expired on 2020-01-01",
		`a valid-after="29990101000000Z"`: "not valid before 2999-01-01",
	} {
		wantVerdictOfGit(t, r, allowing(prefix+" "+key.Public()), signed, reason)
	}
	for _, form := range asEditorsSave(t, "a "+key.Public()) {
		wantVerdict(t, allowing(form), signed, "")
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
		`a valid-after="1" ` + key.Public():                  "YYYYMMDD",
		"a " + key.Public() + "b ssh-future AAAA":            "line 2: expected a principal",
		"a " + key.Public() + "@revoked * " + other.Public(): "line 2: unknown option",
	} {
		err := failure(t, allowing(lines))
		wantError(t, err, want)
		_, blamesCommit := errors.AsType[*SignatureError](err)
		wantEqual(t, blamesCommit, false)
	}
	for prefix, want := range map[string]string{
		`a valid-before="20200101",valid-before="29990101"`: "given twice",
		`a namespaces="file",NAMESPACES="git"`:              "given twice",
		`a valid-before="00010101Z"`:                        "start of 1970",
		`a namespaces=""git""`:                              "double quotes",
		`a"b`:                                               "expected a principal",
	} {
		opts := allowing(prefix + " " + key.Public())
		wantError(t, failure(t, opts), want)
		if _, err := r.Try("", "git", "-c", "gpg.ssh.allowedSignersFile="+opts.AllowedSignersFile, "verify-commit", signed); err == nil {
			t.Errorf("Git accepts %s", prefix)
		}
	}
}

func TestSSHCertificateSignatures(t *testing.T) {
	t.Parallel()
	r, authority, key := oneFileRepo(t), gittest.NewKey(t), gittest.NewKey(t)
	check(t, os.WriteFile(key.File+".pub", []byte(key.Public()), 0o600))
	certified := func(flags string) string {
		args := strings.Fields("-q -I id -n a@example.com " + flags)
		r.Run("", "ssh-keygen", append(args, "-s", authority.File, key.File+".pub")...)
		return signedCommit(r, "ssh", key.File+"-cert.pub")
	}
	trusting := func(principals string, ca gittest.Key) Options {
		return Options{Repo: r.Dir, AllowedSignersFile: gittest.File(t, principals+" cert-authority "+ca.Public())}
	}
	for flags, reason := range map[string]string{
		"":                                  "",
		"-V -1d:+1d -O force-command=false": "",
		"-O source-address=192.0.2.0/24":    "",
		"-V -2d:-1d":                        "expired on",
		"-V +1d:+2d":                        "not valid before",
		"-h":                                "a host's",
		"-n a@example.org":                  "may vouch only for *@example.com",
	} {
		wantVerdictOfGit(t, r, trusting("*@example.com", authority), certified(flags), reason)
	}
	wantVerdictOfGit(t, r, trusting("*", key), certified(""), "not an allowed signer")
	wantVerdict(t, trusting("*", authority), certified("-V +90s:+1d"), "") // The authority's clock is ahead.
}

func TestSignedTags(t *testing.T) {
	t.Parallel()
	r, key, stranger := oneFileRepo(t), gittest.NewKey(t), gittest.NewKey(t)
	allowed := gittest.File(t, "a "+key.Public())
	r.Git("config", "gpg.format", "ssh")
	r.Git("config", "gpg.ssh.allowedSignersFile", allowed)
	r.Git("tag", "-u", key.File, "-m", "x", "v1.0.0")
	r.Git("tag", "-u", stranger.File, "-m", "x", "stranger")
	r.Git("tag", "-a", "-m", "x", "annotated")
	r.Git("tag", "light")
	r.Git("tag", "v2.0.0", "v1.0.0")
	r.Git("verify-tag", "v1.0.0")
	for _, opts := range []Options{{Repo: r.Dir}, overHTTPS(r)} {
		opts.AllowedSignersFile, opts.CacheDir = allowed, t.TempDir()
		wantError(t, failure(t, withRef(opts, "v1.0.0")), "accept_signed_tags")
		opts.AcceptSignedTags = true
		for _, ref := range []string{"v1.0.0", "refs/tags/v1.0.0", "v1.*"} {
			check(t, failure(t, withRef(opts, ref)))
		}
		for ref, reason := range map[string]string{
			"main": "git commit -S", "light": "git tag -s", "annotated": "git tag -s",
			"stranger": "not an allowed signer", "v2.*": `signed under the name "v1.0.0"`,
		} {
			wantError(t, failure(t, withRef(opts, ref)), reason)
		}
	}

	// A tag vouches for its own commit and no other, and a signed commit needs no signed tag.
	signedCommit(r, "ssh", key.File)
	r.Git("tag", "-u", key.File, "-m", "x", "v3.0.0")
	r.Git("tag", "-f", "light")
	opts := Options{Repo: r.Dir, AllowedSignersFile: allowed, AcceptSignedTags: true}
	wantError(t, failure(t, withRef(opts, "v3.0.0~")), "not signed")
	check(t, failure(t, withRef(opts, "light")))
}
