package reconcile

import (
	"maps"

	"github.com/reconcile/reconcile/reconcile/internal/resolve"
)

// findRenames matches installed packages with desired ones by UID.
func (p *plan) findRenames() {
	byUID := map[string]*resolve.Node{}
	for _, n := range p.order {
		// One that is already under its key, as part of the way through a swap, is not renamed.
		if r := p.from.records[n.Key]; n.Pkg.UID != "" && (r == nil || latest(r).UID != n.Pkg.UID) {
			byUID[n.Pkg.UID] = n
		}
	}
	p.renamed, p.vacated = map[*resolve.Node]string{}, map[string]bool{}
	for key, r := range p.from.records {
		if n := byUID[latest(r).UID]; n != nil && (p.renamed[n] == "" || key < p.renamed[n]) {
			p.renamed[n] = key
		}
	}
	// The package that takes over a key must wait until the old one has moved.
	var waits [][2]*resolve.Node
	for n, key := range p.renamed {
		if successor := p.Selected(key); successor != nil {
			waits = append(waits, [2]*resolve.Node{successor, n})
		}
	}
	if len(waits) > 0 {
		if order, ok := p.Graph.OrderWith(waits); ok {
			p.order = order
		} else { // as when two swap their keys: each key is then updated in place
			maps.DeleteFunc(p.renamed, func(_ *resolve.Node, key string) bool { return p.Selected(key) != nil })
		}
	}
	for _, key := range p.renamed {
		p.vacated[key] = true
	}
}

// recordKey returns the key under which n is installed, if it is at all.
func (p *plan) recordKey(n *resolve.Node) string {
	if key, ok := p.renamed[n]; ok || p.vacated[n.Key] {
		return key
	}
	return n.Key
}
