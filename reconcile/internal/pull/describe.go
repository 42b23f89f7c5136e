package pull

import (
	"cmp"
	"maps"
	"path"
	"slices"
	"strings"

	"github.com/reconcile/reconcile/reconcile/api"
	"github.com/reconcile/reconcile/reconcile/internal/desired"
	"github.com/reconcile/reconcile/reconcile/internal/effect"
	"github.com/reconcile/reconcile/reconcile/internal/jsonc"
	"github.com/reconcile/reconcile/reconcile/internal/manifest"
)

// step describes an update as a plan would. It compares the two packages alone,
// since a repository may be invalid before a pull, or after it.
func (u *update) step(prefix string) api.Step {
	theirs := u.export.Pkg
	s := api.Step{Action: api.Pull, Package: u.key, Base: theirs.Base.Key, Reason: "differs on the platform", Assets: []api.AssetChange{}}
	ours := u.ours
	if ours == nil {
		ours, s.Reason = new(manifest.Package), "new to the repository"
	} else if properties := effect.PropertyChanges(ours.Header(), theirs.Header()); len(properties) > 0 {
		s.Assets = append(s.Assets, api.AssetChange{Change: api.AssetUpdated, Kind: "package", Key: u.key, Properties: properties})
	}
	touched := map[manifest.ID]bool{}
	for _, c := range u.changes {
		touched[c.Part] = true
		s.Files = append(s.Files, api.NameChange{Change: c.Change, Name: strings.ToValidUTF8(path.Join(prefix, u.pathOf(c)), "\ufffd")})
	}
	for _, c := range slices.Concat(assetChanges(ours, theirs), partChanges(ours, theirs, touched)) {
		c.ID = desired.AssetID(cmp.Or(theirs.Base.Key, u.key), manifest.ID{Kind: c.Kind, Key: c.Key})
		s.Assets = append(s.Assets, c)
	}
	return s
}

func assetChanges(ours, theirs *manifest.Package) (changes []api.AssetChange) {
	before, after := valuesOf(unmatched(ours, theirs)), valuesOf(unmatched(theirs, ours))
	all := maps.Clone(before)
	maps.Copy(all, after)
	for _, id := range slices.SortedFunc(maps.Keys(all), manifest.CompareIDs) {
		c := api.AssetChange{Kind: id.Kind, Key: id.Key}
		switch from, to := before[id], after[id]; {
		case jsonc.Equal(from, to):
			continue
		case !from.Exists():
			c.Change = api.AssetAdded
		case !to.Exists():
			c.Change = api.AssetDeleted
		default:
			c.Change, c.Properties = api.AssetUpdated, effect.PropertyChanges(from, to)
		}
		changes = append(changes, c)
	}
	return changes
}

// unmatched returns the assets of p, less those that are the same in other.
// A patch has no index, so each of its entries is returned.
func unmatched(p, other *manifest.Package) (assets []manifest.Asset) {
	for _, a := range p.Assets {
		if i, has := other.Index[a.ID]; !has || !jsonc.Equal(a.Value, other.Assets[i].Value) {
			assets = append(assets, a)
		}
	}
	return assets
}

// valuesOf indexes assets. Several entries of a patch for one asset become an array.
func valuesOf(assets []manifest.Asset) map[manifest.ID]jsonc.Value {
	entries := map[manifest.ID][]jsonc.Value{}
	for _, a := range assets {
		entries[a.ID] = append(entries[a.ID], a.Value)
	}
	values := make(map[manifest.ID]jsonc.Value, len(entries))
	for id, list := range entries {
		if values[id] = list[0]; len(list) > 1 {
			values[id] = jsonc.NewArray(jsonc.Pos{}, list)
		}
	}
	return values
}

// partChanges lists the assets of a folder that have a file to write or delete.
func partChanges(ours, theirs *manifest.Package, touched map[manifest.ID]bool) (changes []api.AssetChange) {
	for _, pair := range manifest.PairParts(ours.Parts, theirs.Parts) {
		was, now := pair[0], pair[1]
		part := cmp.Or(now, was)
		c := api.AssetChange{Change: api.AssetUpdated, Kind: part.Kind, Key: part.Key}
		switch {
		case !touched[part.ID]:
			continue
		case was == nil:
			c.Change = api.AssetAdded
		case now == nil:
			c.Change = api.AssetDeleted
		case was.IsOtherThan(*now):
			c.Change = api.AssetReplaced
		default:
			c.Properties = effect.PartChanges(*was, *now)
		}
		changes = append(changes, c)
	}
	return changes
}
