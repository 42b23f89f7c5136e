package gitsource

import (
	"fmt"
	"os"
	"os/exec"
	"regexp"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/reconcile/reconcile/gitsource/internal/gittest"
)

// A gnupg is a home folder of gpg, whose clock a test can set.
type gnupg struct {
	*gittest.Repo
	home *gittest.Repo
}

func newGnuPG(t *testing.T, r *gittest.Repo) *gnupg {
	gittest.Need(t, "gpg")
	home, err := os.MkdirTemp("", "gpg") //nolint:usetesting // A socket's path must be short.
	check(t, err)
	t.Cleanup(func() {
		_ = exec.Command("gpgconf", "--homedir", home, "--kill", "all").Run()
		_ = os.RemoveAll(home)
	})
	return &gnupg{&gittest.Repo{T: t, Dir: r.Dir, Env: []string{"GNUPGHOME=" + home}}, &gittest.Repo{T: t, Dir: home}}
}

func (g *gnupg) setClock(offset time.Duration) {
	g.home.Write(files{"gpg.conf": fmt.Sprintf("faked-system-time %d!\n", time.Now().Add(offset).Unix())})
}

func (g *gnupg) run(input string, args ...string) string {
	g.T.Helper()
	return g.Run(input, "gpg", append([]string{"--batch", "--yes", "--passphrase="}, args...)...)
}

// newKey returns the fingerprint.
func (g *gnupg) newKey(name, lifetime string) string {
	status := g.run("", "--status-fd=1", "--quick-generate-key", name, "ed25519", "sign", lifetime)
	return regexp.MustCompile(`KEY_CREATED P (\w+)`).FindStringSubmatch(status)[1]
}

func (g *gnupg) export(key string) string { return g.run("", "--export", "--armor", key) + "\n" }

func (g *gnupg) exportBinary(key string) string {
	g.run("", "--output", g.home.Path("export"), "--export", key)
	return g.home.Read("export")
}

// revocation returns the certificate that gpg made with the key, less its safety catch.
func (g *gnupg) revocation(key string) string {
	return strings.Replace(g.home.Read("openpgp-revocs.d/"+key+".rev"), ":-----BEGIN", "-----BEGIN", 1)
}

func (g *gnupg) commit(key string) string { return signedCommit(g.Repo, "openpgp", key) }

func (g *gnupg) trusting(exports ...string) Options {
	return Options{Repo: g.Dir, PGPKeyringFile: gittest.File(g.T, strings.Join(exports, ""))}
}

// wantVerdict joins exports into a keyring, and expects a gpg that has imported them to agree.
func (g *gnupg) wantVerdict(t *testing.T, commit, reason string, exports ...string) {
	t.Helper()
	wantVerdict(t, g.trusting(exports...), commit, reason)
	judge := newGnuPG(t, g.Repo)
	for _, export := range exports {
		judge.run(export, "--no-autostart", "--import")
	}
	grade := judge.Git("log", "-1", "--format=%G?", commit)
	if good := grade == "G" || grade == "U"; good != (reason == "") {
		t.Errorf("we say %q, and gpg grades it %s", reason, grade)
	}
}

const day = 24 * time.Hour

func TestPGPKeyrings(t *testing.T) {
	t.Parallel()
	g := newGnuPG(t, oneFileRepo(t))
	ann, bob := g.newKey("ann", "never"), g.newKey("bob", "never")
	signed := g.commit(ann)
	g.wantVerdict(t, signed, "", g.export(bob), g.export(ann))
	g.wantVerdict(t, signed, "", g.exportBinary(ann), g.export(bob), g.revocation(bob))
	g.wantVerdict(t, signed, ann[24:]+", which is not in the keyring", g.export(bob))
	g.wantVerdict(t, altered(g.Repo, signed), "not valid", g.export(ann))
	for _, form := range asEditorsSave(t, "Ann's key, from the café\r\n"+strings.ReplaceAll(g.export(ann), "\n", "\r\n")) {
		wantVerdict(t, g.trusting(form), signed, "")
	}
	wantVerdict(t, Options{Repo: g.Dir, AllowedSignersFile: gittest.File(t, "a "+gittest.NewKey(t).Public())}, signed, "not in the keyring")

	// What cannot be read might be a revocation, so it is not passed over.
	inUTF16 := asEditorsSave(t, g.revocation(ann))[2]
	for _, keyring := range []string{"junk", g.export(ann) + inUTF16, inUTF16 + g.export(ann), g.export(ann) + g.export(bob)[:200]} {
		wantError(t, failure(t, g.trusting(keyring)), "gpg --export")
	}

	g.Git("commit", "-q", "--allow-empty", "-m", "unsigned")
	g.Git("tag", "-u", ann, "-m", "x", "v1")
	opts := withRef(g.trusting(g.export(ann)), "v1")
	opts.AcceptSignedTags = true
	check(t, failure(t, opts))
}

func TestPGPCopiesOfAKeyAreMerged(t *testing.T) {
	t.Parallel()
	g := newGnuPG(t, oneFileRepo(t))
	g.setClock(-10 * day)
	key, other := g.newKey("ann", "2d"), g.export(g.newKey("bob", "never"))
	expired, byPrimary := g.export(key), g.commit(key)
	g.wantVerdict(t, byPrimary, "expired on", expired)

	g.setClock(-9 * day)
	g.run("", "--quick-set-expire", key, "1y")
	renewed := g.export(key)
	g.wantVerdict(t, byPrimary, "", expired, other, renewed)
	g.wantVerdict(t, byPrimary, "", renewed, expired)

	g.run("", "--quick-add-key", key, "ed25519", "sign")
	withSubkey, bySubkey := g.export(key), g.commit(key)
	g.wantVerdict(t, bySubkey, "not in the keyring", renewed)
	g.wantVerdict(t, bySubkey, "", expired, withSubkey)

	g.setClock(-8 * day)
	g.run("key 1\nrevkey\ny\n0\n\ny\nsave\n", "--command-fd=0", "--edit-key", key)
	g.wantVerdict(t, bySubkey, "subkey", withSubkey, g.export(key))
	g.wantVerdict(t, byPrimary, "", withSubkey, g.export(key))

	g.wantVerdict(t, byPrimary, "revoked", renewed, other, g.revocation(key))
	wantVerdict(t, g.trusting(g.revocation(key), renewed), byPrimary, "revoked")
	g.run(g.revocation(key), "--import")
	g.wantVerdict(t, byPrimary, "revoked", renewed, g.export(key))
	g.wantVerdict(t, byPrimary, "revoked", g.export(key), renewed)
	g.wantVerdict(t, byPrimary, "revoked", renewed, g.exportBinary(key))
}

func TestPGPSignersClockMayBeALittleAhead(t *testing.T) {
	t.Parallel()
	g := newGnuPG(t, oneFileRepo(t))
	key := g.newKey("ann", "never")
	g.setClock(90 * time.Second)
	g.wantVerdict(t, g.commit(key), "", g.export(key))
	fresh := g.newKey("bob", "never")
	wantVerdict(t, g.trusting(g.export(fresh)), g.commit(fresh), "")
	g.setClock(time.Hour)
	wantVerdict(t, g.trusting(g.export(key)), g.commit(key), "check the clocks")
}

func TestExpiryDoesNotUndoAVerification(t *testing.T) {
	t.Parallel()
	g := newGnuPG(t, oneFileRepo(t))
	g.setClock(-10 * day)
	key := g.newKey("ann", "2d")
	export, verified := g.export(key), Verification{Commit: g.commit(key), Time: time.Now().Add(-9 * day)}
	since := func(earlier Verification, exports ...string) error {
		snap, err := newSource(t, g.trusting(exports...)).SnapshotSince(t.Context(), earlier)
		if err != nil {
			return err
		}
		wantEqual(t, snap.Verification(), earlier)
		return snap.Close()
	}
	check(t, since(verified, export))
	wantError(t, since(Verification{}, export), "expired on")
	wantError(t, since(verified, export, g.revocation(key)), "revoked")

	g.commit(key)
	wantError(t, since(verified, export), "expired on")
}

func TestDamagedKeyringDropsNoRevocation(t *testing.T) {
	t.Parallel()
	g := newGnuPG(t, oneFileRepo(t))
	key := g.newKey("ann", "never")
	signed, export, certificate := g.commit(key), g.export(key), g.revocation(key)
	wantVerdict(t, g.trusting(export, g.home.Read("openpgp-revocs.d/"+key+".rev")), signed, "revoked")

	// Whichever two lines are lost, the key stays revoked or the keyring is refused.
	keyring := export + regexp.MustCompile(`(?s)-----BEGIN.*`).FindString(certificate)
	lines, opts := strings.SplitAfter(keyring, "\n"), g.trusting()
	wantRefusal := func(keyring string) {
		t.Helper()
		check(t, os.WriteFile(opts.PGPKeyringFile, []byte(keyring), 0o600))
		if failure(t, opts) == nil {
			t.Fatalf("the commit is trusted with:\n%s", keyring)
		}
	}
	for i := range lines {
		for j := i; j < len(lines); j++ {
			kept := slices.Clone(lines)
			kept[i], kept[j] = "", ""
			wantRefusal(strings.Join(kept, ""))
		}
	}
	for i := len(export); i < len(keyring); i++ {
		wantRefusal(keyring[:i] + string(keyring[i]^1) + keyring[i+1:])
	}
	for _, lineBreak := range []string{" ", `\n`, "\r", "\n> ", "\n# ", "", "<br>", "<br>\n", "\",\n\""} {
		wantRefusal(export + strings.ReplaceAll(certificate, "\n", lineBreak))
		wantRefusal(export + strings.ReplaceAll(g.home.Read("openpgp-revocs.d/"+key+".rev"), "\n", lineBreak))
	}

	without := func(text, marker string) string {
		return regexp.MustCompile(".*"+marker+" PGP.*\n").ReplaceAllString(text, "")
	}
	wrapped := regexp.MustCompile(".{40}").ReplaceAllString(without(without(certificate, "BEGIN"), "END"), "$0\n")
	wantRefusal(export + wrapped)
	wantError(t, failure(t, g.trusting("# Ann\n", without(export, "END"), certificate)), "line 2: the block that begins here has no END line")
	wantError(t, failure(t, g.trusting(without(export, "BEGIN"), export)), "line 2: key material lies outside any block")

	for _, comment := range []string{
		g.run("", "--list-keys", "--with-fingerprint", "--with-keygrip"),
		key, strings.ToLower(key + key), "keys/Team/" + key,
		strings.Repeat("-", 70), strings.Repeat("=", 70), strings.Repeat("/", 70),
		"# BEGIN PGP KEYS", "# Paste from -----BEGIN PGP PUBLIC KEY BLOCK----- to -----END PGP PUBLIC KEY BLOCK----- below.",
		"# https://git.invalid/Platform/DeploymentKeys/blob/main/Signers/Ann2",
		"/home/Ann/Documents/Projects/Platform/Security/Keys/Signing", "sha512 " + strings.Repeat("Ab3d", 21) + "Ab==",
		"# Her SSH key is " + gittest.NewKey(t).Public(),
	} {
		wantVerdict(t, g.trusting(comment+"\n", strings.TrimSpace(export), export, comment), signed, "")
	}
}
