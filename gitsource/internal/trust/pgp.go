package trust

import (
	"bytes"
	"errors"
	"fmt"
	"io"
	"strings"
	"time"

	"github.com/ProtonMail/go-crypto/openpgp"
	pgperrors "github.com/ProtonMail/go-crypto/openpgp/errors"
	"github.com/ProtonMail/go-crypto/openpgp/packet"
)

const armorStart = "-----BEGIN PGP PUBLIC KEY BLOCK-----"

// parseKeyring reads a binary keyring, or any number of armored ones.
func parseKeyring(data []byte) (openpgp.EntityList, error) {
	blocks := strings.Split(string(data), armorStart)[1:]
	if len(blocks) == 0 {
		keys, err := openpgp.ReadKeyRing(bytes.NewReader(data))
		if err != nil {
			return nil, fmt.Errorf("%w: write it with gpg --export", err)
		}
		return keys, nil
	}
	var all openpgp.EntityList
	for _, block := range blocks {
		keys, err := openpgp.ReadArmoredKeyRing(strings.NewReader(armorStart + block))
		if err != nil {
			return nil, err
		}
		all = append(all, keys...)
	}
	return all, nil
}

func (k *Keys) verifyPGP(payload io.Reader, signature string, now time.Time) error {
	config := &packet.Config{Time: func() time.Time { return now }}
	_, err := openpgp.CheckArmoredDetachedSignature(k.pgp, payload, strings.NewReader(signature), config)
	switch {
	case errors.Is(err, pgperrors.ErrUnknownIssuer):
		return errors.New("it is signed by a PGP key that is not in the keyring")
	case err != nil:
		return fmt.Errorf("its PGP signature is not valid: %w", err)
	}
	return nil
}
