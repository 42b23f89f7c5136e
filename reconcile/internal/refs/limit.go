package refs

import (
	"github.com/reconcile/reconcile/reconcile/internal/diag"
	"github.com/reconcile/reconcile/reconcile/internal/jsonc"
	"github.com/reconcile/reconcile/reconcile/internal/resolve"
)

// What extends and indentation make of some packages may take freeGrowth, plus
// growthFactor times the size of those packages. That holds for each installed
// file, and for all the assets that both inherit and are inherited from, which
// stay in memory.
const (
	freeGrowth   = 64 << 20
	growthFactor = 4
)

func allowance(size int) int { return freeGrowth + growthFactor*size }

// assetDepth is how deep an asset lies in an installed file.
const assetDepth = 4

// checkSize measures the files of a base and its patches, without building them.
func (w *World) checkSize(s scope) {
	var own, indented int
	var reporter *resolve.Node
	for layer, p := range s.Layers {
		if p != nil && !p.IsFolder() {
			own += p.Root.Size()
			if author := s.author(layer); reporter == nil && author.Status == resolve.Selected {
				reporter = author
			}
		}
	}
	limit := allowance(own)
	if reporter == nil || (own+w.inheritedAtMost(s))*jsonc.MostGrowth <= limit {
		return
	}
	for _, p := range s.Layers {
		if p != nil {
			indented += p.Root.IndentedSize(0)
		}
	}
	cause, fix := "indented", "nest its values less deeply, or split it"
	for _, a := range s.Assets {
		if indented > limit {
			break
		}
		if from := w.heritage(new(lineage), s, a); from.Exists() {
			indented += Inherit(from, a.Value).IndentedSize(assetDepth) - a.Value.IndentedSize(assetDepth)
			cause, fix = "with what its assets extend", "keep large properties out of assets that many extend, or split the package"
		}
	}
	if indented > limit {
		w.oversize[s.node] = true
		w.Faults.Add(diag.LimitExceeded, reporter.Pkg.At(reporter.Pkg.KeyPos), "%s, %s, would be larger than %d MiB", s.node.Key, cause, limit>>20).Fix("%s", fix)
	}
}

// inheritedAtMost bounds the size of what the assets of s inherit.
func (w *World) inheritedAtMost(s scope) (size int) {
	for _, g := range s.open {
		if !g.Extends {
			continue
		}
		if t := w.find(s, g.use); t.outcome == found {
			size += g.count * w.lineageOf(t).value.Size()
		}
	}
	return size
}

// retain counts an asset that stays in memory with what it inherits. Once there
// are too many, it reports that, and drops what the asset inherits.
func (w *World) retain(l *lineage, own jsonc.Value) {
	before := w.retained
	w.retained += l.value.Size() - own.Size()
	if w.retained <= w.allowance {
		return
	}
	l.value, l.unsure = own, true
	if before <= w.allowance {
		w.Faults.Add(diag.LimitExceeded, l.self.placeOf(own), "the assets that both extend and are extended would be larger than %d MiB in all", w.allowance>>20).
			Fix("keep large properties out of long lines of inheritance")
	}
}

// IsOversize reports whether the base of n is too large to build.
func (w *World) IsOversize(n *resolve.Node) bool { return w.oversize[n.Owner()] }
