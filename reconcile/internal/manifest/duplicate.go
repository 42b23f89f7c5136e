package manifest

import (
	"cmp"
	"path"
	"slices"
	"strings"
	"unicode"

	"github.com/reconcile/reconcile/reconcile/internal/diag"
	"github.com/reconcile/reconcile/reconcile/internal/policy"
	"github.com/reconcile/reconcile/reconcile/plaintext"
)

// checkIdentities finds different keys that a file system or a platform would
// take for one package.
func (r *Repository) checkIdentities() {
	keys, uids := make(map[string]*Package, len(r.Packages)), map[string]*Package{}
	for _, p := range r.Packages {
		if p.Broken {
			continue
		}
		key := strings.ToLower(p.Key)
		stem, likeFile := strings.CutSuffix(key, ".json")
		switch {
		case keys[key] != nil:
			r.duplicate(keys[key], p, "the keys %s and %s differ only in letter case", keys[key].Key, p.Key)
		case uids[p.UID] != nil:
			r.duplicate(uids[p.UID], p, "%s and %s have the same UId", uids[p.UID].Key, p.Key)
		case likeFile && p.IsFolder() && keys[stem] != nil && !keys[stem].IsFolder():
			r.duplicate(keys[stem], p, "two packages would be installed as %s", p.Key)
		}
		keys[key] = p
		if p.UID != "" {
			uids[p.UID] = p
		}
	}
}

// duplicate reports two packages that cannot both stay, at the one that looks like a copy.
func (r *Repository) duplicate(first, second *Package, format string, args ...any) *diag.Diagnostic {
	spare := second
	if compareCopies(first, second) > 0 {
		spare = first
	}
	pattern := policy.Literal(spare.Path)
	if spare.IsFolder() || spare.packed {
		pattern = folderPattern(path.Dir(spare.Path))
	}
	return r.Faults.Add(diag.DuplicatePackage, spare.At(spare.KeyPos), format+": in %s and %s", append(args, first.Path, second.Path)...).
		Fix("remove one, or add a pattern such as %s to exclude in reconcile.toml", plaintext.TOMLString(pattern))
}

// folderPattern returns the pattern for all of a folder.
func folderPattern(dir string) string { return path.Join(policy.Literal(dir), "**") }

// compareCopies puts first the package that is likelier to be the original.
func compareCopies(a, b *Package) int { return cmp.Compare(copyScore(a), copyScore(b)) }

// copyWords are what people and file managers put in the name of a copy.
var copyWords = []string{"archive", "archived", "backup", "backups", "bak", "copia", "copie", "copies", "copy", "draft", "drafts",
	"fixture", "fixtures", "kopia", "kopie", "old", "orig", "prev", "previous", "temp", "test", "testdata", "tests", "tmp", "копия", "копія"}

// copyScore grows with the signs that p is a copy. Each sign outweighs those after it.
func copyScore(p *Package) int {
	rest := strings.ReplaceAll(strings.ToLower(p.Path), strings.ToLower(p.Key), "/")
	words := strings.FieldsFunc(rest, func(r rune) bool { return !unicode.IsLetter(r) })
	stem := strings.TrimSuffix(path.Base(p.Path), path.Ext(p.Path))
	signs := []bool{
		slices.ContainsFunc(words, func(word string) bool { return slices.Contains(copyWords, word) }),
		strings.Contains(rest, "("), // as in "app (1).json"
		p.packed,
		stem != p.Key && !slices.Contains(strings.Split(p.Dir, "/"), p.Key),
	}
	score := 0
	for _, sign := range signs {
		score *= 2
		if sign {
			score++
		}
	}
	return score
}
