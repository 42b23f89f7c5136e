package manifest

import (
	"slices"
	"strings"

	"github.com/reconcile/reconcile/reconcile/internal/diag"
	"github.com/reconcile/reconcile/reconcile/internal/jsonc"
)

// An asset or a fault takes up to a hundred times the memory of the "0," that causes it.
const (
	maxAssets  = 2_000_000 // of one package
	mostFaults = 1000      // that reading one package lists
)

// isDataFile reports whether a text has none of the properties by which [recognise]
// knows a package. Such a file is passed over, however many values it has.
func isDataFile(text []byte) bool {
	names := []string{"key", "package", "basePackageKey", "Descriptor", "manifestVersion", "packageDependencies"}
	return !jsonc.HasOuterName(text, func(name string) bool {
		return slices.ContainsFunc(names, func(known string) bool { return strings.EqualFold(name, known) })
	})
}

// leavesOut reports whether a fault of that code would be one too many, and says
// so in its place. Only sure errors are left out, so that the verdict stays the same.
func (r reader) leavesOut(code diag.Code) bool {
	rule := diag.Rules[code]
	isSureError := rule.Severity == diag.Error && !rule.Adjustable
	if !isSureError || len(r.Faults) < mostFaults {
		return false
	}
	if !r.hasTooManyFaults() {
		r.Faults.Add(diag.LimitExceeded, r.At(r.KeyPos), "the package has more than %d faults, and the others are not listed", mostFaults).
			Fix("mend those that are listed, and run again")
	}
	return true
}

func (r reader) hasTooManyFaults() bool {
	return len(r.Faults) > 0 && r.Faults[len(r.Faults)-1].Code == diag.LimitExceeded
}

// admitsAssets reports whether that many assets are worth the memory to list them.
func (r reader) admitsAssets(count int) bool {
	if count > maxAssets {
		r.report(diag.LimitExceeded, r.KeyPos, "the package has more than %d assets", maxAssets).Fix("split it")
	}
	return !r.hasTooManyFaults()
}
