package state

import (
	"maps"
	"slices"
)

// loaderCache exists once a loader has run. Format 1 has no other sign of that.
const loaderCache = cacheDir + "/loader"

// inferMemory works out what it can of the memory that format 1 did not keep.
func (d Dir) inferMemory(s *State, interrupted bool) Memory {
	// Only a pass with a loader has a journal, or leaves a step unfinished.
	m := Memory{Edition: 1, Loader: interrupted || d.has(loaderCache)}
	for key, r := range s.Packages {
		if r.Protected {
			m.Protect = append(m.Protect, key)
		}
		m.Loader = m.Loader || r.Pending != nil
	}
	slices.Sort(m.Protect)
	m.Unsent = !m.Loader && len(s.Packages) > 0 && d.has(cacheDir) // with no cache, nobody can tell
	return m
}

// migrate rewrites the state file in today's format. That is one rename, and it
// precedes any journal line that an older release would misread. The records
// gain their copies as the pass finds them.
func (tx *Tx) migrate() error {
	tx.state.FormatVersion, tx.dirty = FormatVersion, true
	if err := tx.fold(); err != nil {
		return err
	}
	tx.state.Packages = maps.Clone(tx.state.Packages) // the store's view has the other
	return nil
}
