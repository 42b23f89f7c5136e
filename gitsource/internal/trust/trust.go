// Package trust decides whose keys count. It checks the SSH and PGP signatures of
// commits and tags against lists of keys, and an SSH host against known_hosts.
package trust

import (
	"errors"
	"fmt"
	"strings"
	"time"

	"github.com/go-git/go-git/v5/plumbing"
	"github.com/go-git/go-git/v5/plumbing/object"

	"github.com/reconcile/reconcile/gitsource/internal/disk"
)

// maxSignature also bounds the nesting of a PGP signature, which can embed another.
const maxSignature = 64 << 10

// Keys are the keys that may sign.
type Keys struct {
	ssh signers
	pgp keyring
}

// Load reads an allowed-signers file and a PGP keyring. Either name may be "".
func Load(allowedSignersFile, pgpKeyringFile string) (*Keys, error) {
	ssh, err := load(allowedSignersFile, parseAllowedSigners)
	if err != nil {
		return nil, err
	}
	pgp, err := load(pgpKeyringFile, parseKeyring)
	if err != nil {
		return nil, err
	}
	return &Keys{ssh: ssh, pgp: pgp}, nil
}

func load[List any](path string, parse func([]byte) (List, error)) (list List, err error) {
	if path == "" {
		return list, nil
	}
	data, err := disk.ReadFile(path, disk.MaxFile)
	if err != nil {
		return list, err
	}
	list, err = parse(data)
	if err != nil {
		return list, fmt.Errorf("%s: %w", path, err)
	}
	return list, nil
}

var errNoKey = errors.New("it lists no key")

// VerifyCommit returns nil if c is signed by a key that is valid at the given time
// and has never been revoked, and otherwise the reason why not. The commit's own
// date is not used: its signer chose it.
func (k *Keys) VerifyCommit(c *object.Commit, at time.Time) error {
	if c.PGPSignature == "" {
		return errors.New("it is not signed: commit with git commit -S")
	}
	return k.verify(c.PGPSignature, c.EncodeWithoutSignature, at)
}

// VerifyTag is VerifyCommit for the tag of the given name, which is nil if it is
// not annotated. The name is part of what was signed, so that an old release
// cannot be passed off as a new one.
func (k *Keys) VerifyTag(name string, tag *object.Tag, at time.Time) error {
	switch {
	case tag == nil || tag.PGPSignature == "":
		return errors.New("it is not signed: tag with git tag -s")
	case tag.Name != name:
		return fmt.Errorf("it was signed under the name %q: sign it anew with git tag -s", tag.Name)
	}
	return k.verify(tag.PGPSignature, tag.EncodeWithoutSignature, at)
}

func (k *Keys) verify(signature string, encode func(plumbing.EncodedObject) error, at time.Time) error {
	if len(signature) > maxSignature {
		return fmt.Errorf("its signature is larger than %d KiB", maxSignature>>10)
	}
	var signed plumbing.MemoryObject
	if err := encode(&signed); err != nil {
		return err
	}
	payload, err := signed.Reader()
	switch {
	case err != nil:
		return err
	case strings.HasPrefix(signature, "-----BEGIN SSH SIGNATURE-----"):
		return k.ssh.verify(payload, signature, at)
	case strings.HasPrefix(signature, "-----BEGIN PGP SIGNATURE-----"):
		return k.pgp.verify(payload, signature, at)
	}
	return errors.New("its signature is neither SSH nor PGP")
}

// maxSkew is how far a signer's clock may be ahead of ours.
const maxSkew = 5 * time.Minute

// A period is when a key, certificate or signature is valid. A zero end is open.
type period struct{ from, until time.Time }

// lasting returns the period of a PGP key or signature, where no lifetime means for ever.
func lasting(from time.Time, seconds *uint32) period {
	if seconds == nil || *seconds == 0 {
		return period{from: from}
	}
	return period{from, from.Add(time.Duration(*seconds) * time.Second)}
}

// check returns nil if p includes at, and otherwise a sentence about subject.
func (p period) check(subject string, at time.Time) error {
	const layout = "2006-01-02 15:04:05 UTC"
	switch {
	case !p.until.IsZero() && at.After(p.until):
		return fmt.Errorf("%s expired on %s: renew it, or sign again", subject, p.until.UTC().Format(layout))
	case p.from.After(at.Add(maxSkew)):
		return fmt.Errorf("%s is not valid before %s, which by this machine's clock is yet to come: wait, or check the clocks",
			subject, p.from.UTC().Format(layout))
	}
	return nil
}
