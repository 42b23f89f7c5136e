package match

import (
	"maps"

	"github.com/reconcile/reconcile/reconcile/internal/resolve"
)

// findRenames matches loaded packages with desired ones by UID.
func (m *Match) findRenames() {
	byUID := map[string]*resolve.Node{}
	for _, n := range m.Order {
		// One that is already under its key, as part of the way through a swap, is not renamed.
		if r := m.From.Packages[n.Key]; n.Pkg.UID != "" && (r == nil || r.Latest().UID != n.Pkg.UID) {
			byUID[n.Pkg.UID] = n
		}
	}
	m.Renamed, m.vacated = map[*resolve.Node]string{}, map[string]bool{}
	for key, r := range m.From.Packages {
		if n := byUID[r.Latest().UID]; n != nil && (m.Renamed[n] == "" || key < m.Renamed[n]) {
			m.Renamed[n] = key
		}
	}
	// The package that takes over a key must wait until the old one has moved.
	var waits [][2]*resolve.Node
	for n, key := range m.Renamed {
		if successor := m.Desired.Selected(key); successor != nil {
			waits = append(waits, [2]*resolve.Node{successor, n})
		}
	}
	if len(waits) > 0 {
		if order, ok := m.Desired.Graph.OrderWith(waits); ok {
			m.Order = order
		} else { // as when two swap their keys: each key is then updated in place
			maps.DeleteFunc(m.Renamed, func(_ *resolve.Node, key string) bool { return m.Desired.Selected(key) != nil })
		}
	}
	for _, key := range m.Renamed {
		m.vacated[key] = true
	}
}

// RecordKey returns the key under which n is loaded, if it is at all.
func (m *Match) RecordKey(n *resolve.Node) string {
	if key, ok := m.Renamed[n]; ok || m.vacated[n.Key] {
		return key
	}
	return n.Key
}
