// Package trust checks the SSH and PGP signatures of commits against lists of keys.
package trust

import (
	"errors"
	"fmt"
	"io"
	"os"
	"strings"
	"time"

	"github.com/ProtonMail/go-crypto/openpgp"
	"github.com/go-git/go-git/v5/plumbing"
	"github.com/go-git/go-git/v5/plumbing/object"
)

// Keys are the keys that may sign commits.
type Keys struct {
	ssh []signer
	pgp openpgp.EntityList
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

func load[List ~[]Key, Key any](path string, parse func([]byte) (List, error)) (List, error) {
	if path == "" {
		return nil, nil
	}
	data, err := os.ReadFile(path)
	if err != nil {
		return nil, err
	}
	keys, err := parse(data)
	if err != nil {
		return nil, fmt.Errorf("%s: %w", path, err)
	}
	if len(keys) == 0 {
		return nil, fmt.Errorf("%s lists no key", path)
	}
	return keys, nil
}

// Verify returns nil if c is signed by a key that is valid at now, and otherwise
// the reason why not. The commit's own date is not used: its signer chose it.
func (k *Keys) Verify(c *object.Commit, now time.Time) error {
	if c.PGPSignature == "" {
		return errors.New("it is not signed: commit with git commit -S")
	}
	payload, err := signedPayload(c)
	if err != nil {
		return err
	}
	switch {
	case strings.HasPrefix(c.PGPSignature, "-----BEGIN SSH SIGNATURE-----"):
		return k.verifySSH(payload, c.PGPSignature, now)
	case strings.HasPrefix(c.PGPSignature, "-----BEGIN PGP SIGNATURE-----"):
		return k.verifyPGP(payload, c.PGPSignature, now)
	}
	return errors.New("its signature is neither SSH nor PGP")
}

func signedPayload(c *object.Commit) (io.Reader, error) {
	var payload plumbing.MemoryObject
	if err := c.EncodeWithoutSignature(&payload); err != nil {
		return nil, err
	}
	return payload.Reader()
}
