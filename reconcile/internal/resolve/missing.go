package resolve

import (
	"cmp"
	"fmt"
	"slices"
	"strings"

	"github.com/reconcile/reconcile/reconcile/internal/diag"
	"github.com/reconcile/reconcile/reconcile/internal/policy"
	"github.com/reconcile/reconcile/reconcile/plaintext"
)

// ReportMissing adds one diagnostic for the edges of n that lead nowhere, if any do.
func (g *Graph) ReportMissing(faults *diag.List, n *Node, edges []Edge) {
	if len(edges) == 0 {
		return
	}
	var unmet []diag.Unmet
	var names, absent, skipped []string
	nearest, seen := "", map[*Node]bool{}
	for _, e := range edges {
		if seen[e.To] {
			continue
		}
		seen[e.To] = true
		unmet, names = append(unmet, e.unmet()), append(names, e.To.Key)
		if e.To.Status == Skipped {
			skipped = append(skipped, e.To.Key)
		} else {
			absent, nearest = append(absent, e.To.Key), cmp.Or(nearest, g.meantBy(n, e))
		}
	}
	var causes, fixes []string
	if len(absent) > 0 {
		causes = append(causes, "not in the repository")
		fixes = append(fixes, "commit what is missing, or if the platform has it, "+g.provideHint(absent))
		fixes = append(fixes, g.archiveHints(absent)...)
	}
	if len(skipped) > 0 {
		causes = append(causes, "skipped")
		fixes = append(fixes, fmt.Sprintf("take %s out of skip, or skip %s too", diag.Join(skipped), n.Key))
	}
	verb := "is"
	if len(names) > 1 {
		verb = "are"
	}
	faults.Add(diag.MissingPackageDependency, n.Pkg.At(edges[0].Dep.Pos), "%s depends on %s, which %s %s", n.Key, diag.Join(names), verb, strings.Join(causes, " or ")).
		Fix("%s", strings.Join(fixes, "; ")).Suggest(nearest).Missing = unmet
}

func (e Edge) unmet() diag.Unmet {
	u := diag.Unmet{Package: e.To.Key}
	if r := e.Dep.Range; r != nil {
		u.MinVersion = r.Min.String() + r.Exact.String()
	}
	return u
}

// meantBy returns the key for which an edge of n may be a typo, or "".
func (g *Graph) meantBy(n *Node, e Edge) string {
	key := g.NearestDependency(n, e.To.Key)
	// A dependency with a UId was written by the platform, whose names are often alike.
	typed := e.Dep.UID == "" || strings.EqualFold(key, e.To.Key)
	if !typed {
		return ""
	}
	return key
}

// provideHint says how to make keys provided.
func (g *Graph) provideHint(keys []string) string {
	const mostToRepeat = 12
	if g.Policy.Absent {
		return "run `reconcile init` to list it under provided"
	}
	format, quoted := "add to provided in reconcile.toml: %s", []string{}
	if have := g.Policy.Provided.All; len(have) <= mostToRepeat {
		format = "set in reconcile.toml: provided = [%s]"
		for _, entry := range have {
			quoted = append(quoted, plaintext.TOMLString(entry))
		}
	}
	for _, key := range keys {
		quoted = append(quoted, plaintext.TOMLString(plaintext.ProvidedEntry(key)))
	}
	return fmt.Sprintf(format, strings.Join(quoted, ", "))
}

// archiveHints points at the archives that have any of keys, in one sentence or none.
func (g *Graph) archiveHints(keys []string) []string {
	find := g.Policy.Surroundings.ArchiveWith
	if find == nil {
		return nil
	}
	var held, archives []string
	for _, key := range keys {
		name := find(key)
		if name == "" {
			continue
		}
		held = append(held, key)
		if !slices.Contains(archives, name) {
			archives = append(archives, name)
		}
	}
	if len(held) == 0 {
		return nil
	}
	return []string{fmt.Sprintf("there is an archive of %s: %s", diag.Join(held), policy.ArchivesHint(archives...))}
}
