package trust

import (
	"bytes"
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
