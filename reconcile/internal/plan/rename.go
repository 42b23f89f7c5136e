package plan

import (
	"maps"

	"github.com/reconcile/reconcile/reconcile/api"
	"github.com/reconcile/reconcile/reconcile/internal/resolve"
)

// findRenames matches loaded packages with desired ones by UID.
func (p *Plan) findRenames() {
	byUID := map[string]*resolve.Node{}
	for _, n := range p.order {
		// One that is already under its key, as part of the way through a swap, is not renamed.
		if r := p.From.Packages[n.Key]; n.Pkg.UID != "" && (r == nil || r.Latest().UID != n.Pkg.UID) {
			byUID[n.Pkg.UID] = n
		}
	}
	p.renamed, p.vacated = map[*resolve.Node]string{}, map[string]bool{}
	for key, r := range p.From.Packages {
		if n := byUID[r.Latest().UID]; n != nil && (p.renamed[n] == "" || key < p.renamed[n]) {
			p.renamed[n] = key
		}
	}
	// The package that takes over a key must wait until the old one has moved.
	var waits [][2]*resolve.Node
	for n, key := range p.renamed {
		if successor := p.Desired.Selected(key); successor != nil {
			waits = append(waits, [2]*resolve.Node{successor, n})
		}
	}
	if len(waits) > 0 {
		if order, ok := p.Desired.Graph.OrderWith(waits); ok {
			p.order = order
		} else { // as when two swap their keys: each key is then updated in place
			maps.DeleteFunc(p.renamed, func(_ *resolve.Node, key string) bool { return p.Desired.Selected(key) != nil })
		}
	}
	for _, key := range p.renamed {
		p.vacated[key] = true
	}
}

// recordKey returns the key under which n is loaded, if it is at all.
func (p *Plan) recordKey(n *resolve.Node) string {
	if key, ok := p.renamed[n]; ok || p.vacated[n.Key] {
		return key
	}
	return n.Key
}

// setOtherNames tells the loader of each other key that the package may have on
// the platform, less those that have since gone to another package.
func (p *Plan) setOtherNames(s *Step) {
	if s.Old == nil || s.Action == api.Repair || s.Action == api.Forget {
		return
	}
	for _, name := range s.Old.Names() {
		taken := name != s.Key && p.From.Packages[name] != nil
		if name != s.Package && !taken {
			s.OtherNames = append(s.OtherNames, name)
		}
	}
	if len(s.OtherNames) > 0 {
		s.RenamedFrom = s.OtherNames[0]
	}
}
