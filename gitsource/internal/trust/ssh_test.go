package trust

import (
	"strings"
	"testing"
)

// Real signatures are tested in package gitsource.

func FuzzAllowedSigners(f *testing.F) {
	const key = " ssh-ed25519 AAAAC3NzaC1lZDI1NTE5AAAAIAAAAAAAAAAAAAAAAAAAAAAAAAAAAAAAAAAAAAAAAAAA"
	for _, seed := range []string{"a" + key, `"a b" cert-authority,namespaces="git",valid-after="20200101Z"` + key, `"`, "#" + key} {
		f.Add(seed)
	}
	f.Fuzz(func(t *testing.T, file string) {
		signers, err := parseAllowedSigners([]byte(file))
		if err != nil && signers != nil || len(signers) > strings.Count(file, "\n")+1 {
			t.Fatalf("%d signers, error %v", len(signers), err)
		}
		for _, s := range signers {
			if s.key == nil {
				t.Error("a signer has no key")
			}
		}
	})
}
