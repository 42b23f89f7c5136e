package effect

import (
	"github.com/reconcile/reconcile/reconcile/internal/manifest"
	"github.com/reconcile/reconcile/reconcile/internal/stack"
	"github.com/reconcile/reconcile/reconcile/internal/stores"
)

// A snapshot is the assets of a base at one time. It works out only the stores that it is
// asked about, since a base may be large.
type snapshot struct {
	assets []stack.Asset
	// index has the position of each asset, and byAsset the stores of some.
	index   map[manifest.ID]int
	byAsset map[int]*stores.Set
	all     *stores.Set
}

// keeps reports whether any asset keeps a store. Most often the store's own asset does.
func (s *snapshot) keeps(store stores.Store) bool {
	if s.index == nil {
		s.index, s.byAsset = make(map[manifest.ID]int, len(s.assets)), map[int]*stores.Set{}
		for i, a := range s.assets {
			s.index[manifest.ID{Kind: a.Kind, Key: a.Key}] = i
		}
	}
	if i, has := s.index[manifest.ID{Kind: store.Name.Kind, Key: store.Name.Asset}]; has {
		if s.byAsset[i] == nil {
			s.byAsset[i] = stores.NewSet(s.assets[i].Stores())
		}
		if s.byAsset[i].Keeps(store) {
			return true
		}
	}
	if s.all == nil {
		s.all = stores.NewSet(stack.Stores(s.assets))
	}
	return s.all.Keeps(store)
}
