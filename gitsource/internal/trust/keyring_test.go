package trust

import (
	"bytes"
	"fmt"
	"io"
	"strings"
	"testing"

	"github.com/ProtonMail/go-crypto/openpgp"
	"github.com/ProtonMail/go-crypto/openpgp/packet"

	"github.com/reconcile/reconcile/gitsource/internal/gittest"
)

// However often a file is repeated, it has the same keys.
func FuzzKeyring(f *testing.F) {
	entity, err := openpgp.NewEntity("a", "", "", &packet.Config{Algorithm: packet.PubKeyAlgoEdDSA})
	gittest.Check(f, err)
	var export bytes.Buffer
	gittest.Check(f, entity.Serialize(&export))
	for _, seed := range []string{export.String(), "# text\n" + export.String(), armorStart, "\xff\xfe"} {
		f.Add([]byte(seed))
	}
	f.Fuzz(func(t *testing.T, file []byte) {
		once, err := parseKeyring(file)
		if err == nil && len(once.keys) == 0 {
			t.Fatal("an empty keyring is no error")
		}
		twice, againErr := parseKeyring(bytes.Repeat(file, 2))
		if err == nil && againErr == nil && len(twice.keys) > len(once.keys) {
			t.Errorf("%d keys became %d", len(once.keys), len(twice.keys))
		}
	})
}

func TestPacketsThatCannotBeRead(t *testing.T) {
	t.Parallel()
	entity, err := openpgp.NewEntity("a", "", "", &packet.Config{Algorithm: packet.PubKeyAlgoEdDSA})
	gittest.Check(t, err)
	gittest.Check(t, entity.RevokeSubkey(&entity.Subkeys[0], packet.KeyCompromised, "", nil))
	serialized := func(write func(io.Writer) error) string {
		var out strings.Builder
		gittest.Check(t, write(&out))
		return out.String()
	}
	raw := func(tag uint8, contents string) string {
		return serialized((&packet.OpaquePacket{Tag: tag, Contents: []byte(contents)}).Serialize)
	}
	export := serialized(entity.Serialize)
	const unknownAlgorithm = "\x04\x00\x00\x00\x00\x63"
	for _, c := range []struct{ keyring, want string }{
		{export + raw(tagPublicSubkey, unknownAlgorithm), ""},
		{export + raw(tagSignature, "\x03\x05\x10"), ""}, // an old certification
		{export + raw(tagSignature, "\x03\x05\x20"), "a revocation cannot be read"},
		{raw(tagSignature, "\x04\x20\x63\x08") + export, "a revocation cannot be read"},
		{export + raw(tagSignature, "\x04\x13"), "a signature cannot be read"},
		{export + "\x8b\x3d\x01 the rest of a revocation", "neither text nor PGP keys"}, // a signature of no stated length
		{export + "\xb3\x01 the rest of a revocation", "neither text nor PGP keys"},
		{export + raw(tagPublicKey, unknownAlgorithm), "a key cannot be read"},
		{export + raw(tagPublicSubkey, "\x04\x00"), "a subkey cannot be read"},
		{raw(tagUserID, "\x01") + export, "before any key"},
		{serialized(entity.PrimaryKey.Serialize), fmt.Sprintf("key %X cannot be read", entity.PrimaryKey.Fingerprint)},
		{export + raw(tagUserID, "\x01") + serialized(entity.Subkeys[0].Revocations[0].Serialize), "without that subkey"},
		{export + strings.Repeat(raw(tagPadding, ""), maxPackets), "more than 100000 packets"},
		{export + raw(tagSignature, strings.Repeat("\x00", maxSignature+1)), "larger than 64 KiB"},
	} {
		_, err := parseKeyring([]byte(c.keyring))
		if (err == nil) != (c.want == "") || err != nil && !strings.Contains(err.Error(), c.want) {
			t.Errorf("got %v, want %q", err, c.want)
		}
	}
}
