package checkout

import (
	"path/filepath"
	"strings"
	"testing"

	"github.com/go-git/go-git/v5/plumbing"
)

// Whatever a ref's name or a ref file says, no file outside the Git directory is read.
func FuzzRefs(f *testing.F) {
	id := strings.Repeat("ab", 20)
	for _, seed := range []string{"main~2^2", "v1^{}", "../x", id + "\n", "ref: refs/heads/main\n", id + " refs/heads/main\n^" + id} {
		f.Add(seed)
	}
	f.Fuzz(func(t *testing.T, s string) {
		var names []string
		if rev, err := parseRevision(s); err == nil {
			names = refCandidates(rev.name)
		}
		if _, target, ok := parseLooseRef(s); ok && target != "" {
			names = append(names, target)
		}
		for _, name := range names {
			if !filepath.IsLocal(name) || strings.Contains(name, "..") {
				t.Errorf("%q leads to %q", s, name)
			}
		}
		parsePackedRefs(s, func(ref string, id plumbing.Hash) bool {
			if !strings.Contains(strings.ToLower(s), id.String()+" ") || !strings.Contains(s, " "+ref) {
				t.Errorf("%q does not hold %s %s", s, id, ref)
			}
			return true
		})
	})
}
