package desired

import (
	"crypto/sha256"
	"encoding/hex"
	"strings"

	"github.com/reconcile/reconcile/reconcile/internal/manifest"
	"github.com/reconcile/reconcile/reconcile/internal/resolve"
)

// Inputs digests all that the entry of a selected package in the installed tree is made from.
func (d *Set) Inputs(n *resolve.Node) string { return d.inputs[n.Index] }

// InputsOf is [Set.Inputs] from the digests themselves.
func InputsOf(digests ...string) string {
	sum := sha256.Sum256([]byte(strings.Join(digests, "")))
	return hex.EncodeToString(sum[:16])
}

// An inputsMemo has the inputs of each package of the last set, with what they were made of.
type inputsMemo map[*manifest.Package]madeOf

type madeOf struct{ rest, inputs string }

// digestInputs fills in the inputs of a set, and returns the memo for the next.
func (d *Set) digestInputs(last inputsMemo) inputsMemo {
	d.inputs = make([]string, len(d.Graph.Nodes))
	next := make(inputsMemo, len(d.Order))
	for _, n := range d.Order {
		var rest []string
		if !n.IsPatch() {
			rest = append(rest, d.World.Inherits(n))
			for _, p := range n.Chain {
				rest = append(rest, p.Pkg.Digest, d.World.Inherits(p))
			}
		}
		made, known := last[n.Pkg]
		if joined := strings.Join(rest, ""); !known || made.rest != joined {
			made = madeOf{joined, InputsOf(n.Pkg.Digest, joined)}
		}
		d.inputs[n.Index], next[n.Pkg] = made.inputs, made
	}
	return next
}
