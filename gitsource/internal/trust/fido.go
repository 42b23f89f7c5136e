package trust

import (
	"crypto/sha256"
	"encoding/base64"
	"encoding/binary"
	"errors"
	"fmt"
	"slices"
	"strings"

	"golang.org/x/crypto/ssh"
)

// webauthnFormat is the signature of a FIDO key that was reached through a browser.
const webauthnFormat = "webauthn-" + ssh.KeyAlgoSKECDSA256

var errFIDOSignature = errors.New("the FIDO key's signature is malformed")

// A fidoKey verifies signatures as OpenSSH's PROTOCOL.u2f lays them out.
//
// x/crypto judges them as for a login, and refuses one that was made without a
// touch. git verify-commit asks for no touch.
type fidoKey struct {
	ssh.PublicKey               // as the signature names it, which may be a certificate
	bare          ssh.PublicKey // without a certificate
}

// asSigningKey returns key, with a Verify that agrees with ssh-keygen -Y verify.
func asSigningKey(key ssh.PublicKey) ssh.PublicKey {
	bare := key
	if cert, ok := key.(*ssh.Certificate); ok {
		bare = cert.Key
	}
	if bare.Type() == ssh.KeyAlgoSKED25519 || bare.Type() == ssh.KeyAlgoSKECDSA256 {
		return fidoKey{key, bare}
	}
	return key
}

// An assertion is what an authenticator signs, after the hash of its application.
type assertion struct {
	Flags      byte
	Counter    uint32
	Extensions []byte `ssh:"rest"`
}

func (k fidoKey) Verify(message []byte, sig *ssh.Signature) error {
	var signed assertion
	err := ssh.Unmarshal(sig.Rest, &signed)
	switch {
	case err != nil:
		return errFIDOSignature
	case sig.Format == webauthnFormat && k.bare.Type() == ssh.KeyAlgoSKECDSA256:
		if message, err = signed.unwrapWebAuthn(message); err != nil {
			return err
		}
	case sig.Format != k.bare.Type() || len(signed.Extensions) > 0:
		return errFIDOSignature
	}
	ordinary, err := ssh.NewPublicKey(k.bare.(ssh.CryptoPublicKey).CryptoPublicKey())
	if err != nil {
		return err
	}
	applicationSum, messageSum := sha256.Sum256(k.application()), sha256.Sum256(message)
	payload := slices.Concat(applicationSum[:], ssh.Marshal(signed), messageSum[:])
	return ordinary.Verify(payload, &ssh.Signature{Format: ordinary.Type(), Blob: sig.Blob})
}

// application returns the last field of the key, such as "ssh:". Each field follows its length.
func (k fidoKey) application() (field []byte) {
	for rest := k.bare.Marshal(); len(rest) > 0; {
		end := 4 + binary.BigEndian.Uint32(rest)
		field, rest = rest[4:end], rest[end:]
	}
	return field
}

// unwrapWebAuthn returns the client data that a browser signed in place of message,
// and leaves only the real extensions in a.
func (a *assertion) unwrapWebAuthn(message []byte) ([]byte, error) {
	const attestedFlag, extensionsFlag = 0x40, 0x80
	var fields struct{ Origin, ClientData, Extensions string }
	if ssh.Unmarshal(a.Extensions, &fields) != nil {
		return nil, errFIDOSignature
	}
	a.Extensions = []byte(fields.Extensions)
	start := fmt.Sprintf(`{"type":"webauthn.get","challenge":"%s","origin":"%s"`, base64.RawURLEncoding.EncodeToString(message), fields.Origin)
	wrapsMessage := strings.HasPrefix(fields.ClientData, start) && !strings.Contains(fields.Origin, `"`)
	flagsFit := a.Flags&attestedFlag == 0 && (a.Flags&extensionsFlag != 0) == (fields.Extensions != "")
	if !wrapsMessage || !flagsFit {
		return nil, errFIDOSignature
	}
	return []byte(fields.ClientData), nil
}
