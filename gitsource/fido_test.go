package gitsource

import (
	"crypto/ecdsa"
	"crypto/elliptic"
	"crypto/rand"
	"crypto/sha256"
	"encoding/base64"
	"fmt"
	"io"
	"slices"
	"strings"
	"testing"

	"github.com/hiddeco/sshsig"
	"golang.org/x/crypto/ssh"

	"github.com/reconcile/reconcile/gitsource/internal/gittest"
)

// An authenticator signs as a FIDO key does, with an ordinary key in place of the hardware.
type authenticator struct {
	ordinary ssh.Signer
	public   ssh.PublicKey

	flags       byte
	application string
	// clientData, if set, is what a browser signs, with %s for the message.
	clientData string
}

func newAuthenticator(t *testing.T, keyType string, ordinary ssh.Signer) authenticator {
	var fields struct {
		Type string
		Key  []byte `ssh:"rest"`
	}
	check(t, ssh.Unmarshal(ordinary.PublicKey().Marshal(), &fields))
	fields.Type = keyType
	public, err := ssh.ParsePublicKey(append(ssh.Marshal(fields), ssh.Marshal(struct{ Application string }{"ssh:git"})...))
	check(t, err)
	return authenticator{ordinary: ordinary, public: public, application: "ssh:git"}
}

func (a authenticator) PublicKey() ssh.PublicKey { return a.public }

func (a authenticator) Sign(random io.Reader, message []byte) (*ssh.Signature, error) {
	flagsAndCounter := []byte{a.flags, 0, 0, 0, 7}
	result := &ssh.Signature{Format: a.public.Type(), Rest: flagsAndCounter}
	if a.clientData != "" {
		message = fmt.Appendf(nil, a.clientData, base64.RawURLEncoding.EncodeToString(message))
		result.Format = "webauthn-" + result.Format
		result.Rest = slices.Concat(result.Rest, ssh.Marshal(struct{ Origin, Data, Extensions string }{"https://git.invalid", string(message), ""}))
	}
	applicationSum, messageSum := sha256.Sum256([]byte(a.application)), sha256.Sum256(message)
	sig, err := a.ordinary.Sign(random, slices.Concat(applicationSum[:], flagsAndCounter, messageSum[:]))
	if err != nil {
		return nil, err
	}
	result.Blob = sig.Blob
	return result, nil
}

// signedBy returns a copy of HEAD with a signature.
func signedBy(r *gittest.Repo, signer ssh.Signer) string {
	commit := r.Git("cat-file", "commit", "HEAD") + "\n"
	sig, err := sshsig.Sign(strings.NewReader(commit), signer, sshsig.HashSHA512, "git")
	check(r.T, err)
	header := "\ngpgsig " + strings.ReplaceAll(strings.TrimSpace(string(sshsig.Armor(sig))), "\n", "\n ")
	return r.Run(strings.Replace(commit, "\n\n", header+"\n\n", 1), "git", "hash-object", "-w", "-t", "commit", "--stdin")
}

func TestFIDOSignaturesAreJudgedAsByGit(t *testing.T) {
	t.Parallel()
	gittest.Need(t, "ssh-keygen")
	r := oneFileRepo(t)
	allowing := func(options string, key ssh.PublicKey) Options {
		return Options{Repo: r.Dir, AllowedSignersFile: gittest.File(t, "a "+options+string(ssh.MarshalAuthorizedKey(key)))}
	}
	private, err := ecdsa.GenerateKey(elliptic.P256(), rand.Reader)
	check(t, err)
	ordinary, err := ssh.NewSignerFromKey(private)
	check(t, err)
	edwards, nist := newAuthenticator(t, ssh.KeyAlgoSKED25519, gittest.NewKey(t)), newAuthenticator(t, ssh.KeyAlgoSKECDSA256, ordinary)

	const touched = 1
	for _, key := range []authenticator{edwards, nist} {
		opts := allowing("", key.public)
		for _, key.flags = range []byte{touched, 0} {
			wantVerdictOfGit(t, r, opts, signedBy(r, key), "")
		}
		wantVerdictOfGit(t, r, opts, altered(r, signedBy(r, key)), "not valid")
		key.application = "ssh:other"
		wantVerdictOfGit(t, r, opts, signedBy(r, key), "not valid")
	}

	for clientData, reason := range map[string]string{
		`{"type":"webauthn.get","challenge":"%s","origin":"https://git.invalid"}`:   "",
		`{"type":"webauthn.get","challenge":"%.9s","origin":"https://git.invalid"}`: "not valid",
	} {
		browser := nist
		browser.clientData = clientData
		wantVerdictOfGit(t, r, allowing("", nist.public), signedBy(r, browser), reason)
	}

	// Neither the certified key nor its authority is touched.
	cert := &ssh.Certificate{Key: edwards.public, CertType: ssh.UserCert, ValidPrincipals: []string{"a"}, ValidBefore: ssh.CertTimeInfinity}
	check(t, cert.SignCert(rand.Reader, nist))
	certified, err := ssh.NewCertSigner(cert, edwards)
	check(t, err)
	wantVerdictOfGit(t, r, allowing("cert-authority ", nist.public), signedBy(r, certified), "")
}
