package reconcile

import "github.com/reconcile/reconcile/state"

// Releases returns what the state would record of the install set, valid or not.
func (d *Desired) Releases() (releases []state.Release) {
	for _, n := range d.set.Order {
		releases = append(releases, release(d.set, n))
	}
	return releases
}
