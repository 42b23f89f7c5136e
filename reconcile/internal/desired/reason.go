package desired

import (
	"github.com/reconcile/reconcile/reconcile/internal/diag"
	"github.com/reconcile/reconcile/reconcile/internal/resolve"
)

// ReasonNew is why a package is installed when there is no more to say.
const ReasonNew = "new"

// WhySelected says what brings a package into the install set.
func WhySelected(n *resolve.Node) string {
	switch {
	case n.Base != nil:
		return "patches " + n.Base.Key
	case n.NeededBy != nil:
		return "needed by " + n.NeededBy.Key
	case n.Pkg.AutoInstall && len(n.Pkg.Deps) > 0:
		var keys []string
		for _, d := range n.Pkg.Deps {
			keys = append(keys, d.Key)
		}
		return "autoInstall, with " + diag.Join(keys)
	}
	return ReasonNew
}

// WhyNotSelected says what keeps a package of the repository out of the install set.
func WhyNotSelected(n *resolve.Node) string {
	switch {
	case n.Status == resolve.Skipped:
		return "listed under skip"
	case n.Status == resolve.Waiting:
		return "waits for " + diag.Join(n.WaitingFor)
	case n.Base != nil:
		return "its base " + n.Base.Key + " is not to be installed"
	}
	return "neither matched by install nor needed by another package"
}
