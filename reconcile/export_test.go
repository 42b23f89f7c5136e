package reconcile

import "github.com/reconcile/reconcile/reconcile/internal/loaded"

// Releases returns what the state would record of the install set, valid or not.
func (d *Desired) Releases() (releases []loaded.Release) {
	for _, n := range d.set.Order {
		releases = append(releases, loaded.ReleaseOf(d.set, n))
	}
	return releases
}
