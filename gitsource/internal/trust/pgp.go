package trust

import (
	"bytes"
	"cmp"
	"errors"
	"fmt"
	"io"
	"time"

	"github.com/ProtonMail/go-crypto/openpgp"
	pgperrors "github.com/ProtonMail/go-crypto/openpgp/errors"
	"github.com/ProtonMail/go-crypto/openpgp/packet"
)

func (k keyring) verify(payload io.Reader, armored string, at time.Time) error {
	signature, issuer, err := decodeSignature(armored)
	if err != nil {
		return fmt.Errorf("its PGP signature is not valid: %w", err)
	}
	sig, _, err := openpgp.VerifyDetachedSignature(k.keys, payload, bytes.NewReader(signature), nil)
	switch {
	case errors.Is(err, pgperrors.ErrUnknownIssuer) && len(k.keys.KeysById(issuer)) > 0:
		return fmt.Errorf("it is signed by PGP key %016X, which is not meant for signing", issuer)
	case errors.Is(err, pgperrors.ErrUnknownIssuer):
		return fmt.Errorf("it is signed by PGP key %016X, which is not in the keyring", issuer)
	case err != nil && !dependsOnTheClock(err):
		return fmt.Errorf("its PGP signature is not valid: %w", err)
	}
	// A subkey may have been bound to several keys, and each must stand by it.
	for _, key := range k.keys.KeysByIdUsage(*sig.IssuerKeyId, packet.KeyFlagSign) {
		if err := cmp.Or(checkNotRevoked(key), checkPeriods(key, sig, at)); err != nil {
			return err
		}
	}
	return nil
}

// decodeSignature returns the packets of a signature, and the ID of the key that made the first.
func decodeSignature(armored string) (packets []byte, issuer uint64, err error) {
	packets, _, err = dearmor([]byte(armored))
	if err != nil {
		return nil, 0, err
	}
	first, err := packet.Read(bytes.NewReader(packets))
	if err != nil {
		return nil, 0, err
	}
	sig, ok := first.(*packet.Signature)
	if !ok || sig.IssuerKeyId == nil {
		return nil, 0, errors.New("it names no key")
	}
	return packets, *sig.IssuerKeyId, nil
}

// dependsOnTheClock knows the faults that openpgp looks for last, in a signature
// that is otherwise good. They are judged again here, since it calls whatever is
// a second ahead "expired", and heeds no revocation until its date.
func dependsOnTheClock(err error) bool {
	return errors.Is(err, pgperrors.ErrKeyRevoked) || errors.Is(err, pgperrors.ErrKeyExpired) || errors.Is(err, pgperrors.ErrSignatureExpired)
}

func checkNotRevoked(key openpgp.Key) error {
	_, user := key.Entity.PrimarySelfSignature() // one that is not revoked, if there is any
	switch {
	case len(key.Entity.Revocations) > 0:
		return fmt.Errorf("it is signed by PGP key %s, which is revoked", key.Entity.PrimaryKey.KeyIdString())
	case len(key.Revocations) > 0:
		return fmt.Errorf("it is signed by PGP subkey %s, which is revoked", key.PublicKey.KeyIdString())
	case user != nil && len(user.Revocations) > 0:
		return fmt.Errorf("it is signed by PGP key %s, whose user IDs are all revoked", key.Entity.PrimaryKey.KeyIdString())
	}
	return nil
}

func checkPeriods(key openpgp.Key, sig *packet.Signature, at time.Time) error {
	primary := key.Entity.PrimaryKey
	certification, _ := key.Entity.PrimarySelfSignature()
	err := checkKeyPeriod("its PGP key "+primary.KeyIdString(), primary, certification, at)
	if key.PublicKey != primary {
		err = cmp.Or(err, checkKeyPeriod("its PGP subkey "+key.PublicKey.KeyIdString(), key.PublicKey, key.SelfSignature, at))
	}
	return cmp.Or(err, lasting(sig.CreationTime, sig.SigLifetimeSecs).check("its PGP signature", at))
}

// checkKeyPeriod goes by the latest binding, though it may be a renewal from after at.
func checkKeyPeriod(subject string, key *packet.PublicKey, binding *packet.Signature, at time.Time) error {
	err := lasting(key.CreationTime, binding.KeyLifetimeSecs).check(subject, at)
	for _, sig := range []*packet.Signature{binding, binding.EmbeddedSignature} {
		if sig != nil {
			err = cmp.Or(err, period{until: lasting(sig.CreationTime, sig.SigLifetimeSecs).until}.check(subject, at))
		}
	}
	return err
}
