package refs

import (
	"slices"
	"strings"

	"github.com/reconcile/reconcile/reconcile/internal/dawiso"
	"github.com/reconcile/reconcile/reconcile/internal/inspect"
	"github.com/reconcile/reconcile/reconcile/internal/jsonc"
	"github.com/reconcile/reconcile/reconcile/internal/manifest"
)

// export qualifies the local references of the asset with its package.
func (l *lineage) export() jsonc.Value {
	if l.exported.Exists() {
		return l.exported
	}
	local := map[jsonc.Pos]bool{}
	inspect.Uses(manifest.Asset{ID: l.self.id, Value: l.value}, func(ref use) {
		// What an ancestor in another package wrote has been qualified, or was never local.
		_, own := l.self.LayerOf(ref.Pos())
		if !own || ref.Advisory != "" {
			return
		}
		if _, ok := l.self.local(ref); ok {
			local[ref.Pos()] = true
		}
	})
	var qualify func(name string, v jsonc.Value) jsonc.Value
	qualify = func(_ string, v jsonc.Value) jsonc.Value {
		if v.Kind() == jsonc.String && local[v.Pos()] {
			return jsonc.NewString(v.Pos(), l.self.node.Key+"#"+v.Text())
		}
		return v.Map(qualify)
	}
	l.exported = qualify("", l.value)
	l.sum = jsonc.Sum(jsonc.Member{Name: l.root, Value: l.exported})
	return l.exported
}

// Inherit puts the properties of parent under those of child.
func Inherit(parent, child jsonc.Value) jsonc.Value {
	members := make([]jsonc.Member, 0, 16)
	for name, v := range child.Members() {
		if name == "features" {
			v = mergeFeatures(parent.Get(name), v)
		}
		members = append(members, jsonc.Member{Name: name, Value: v})
	}
	own := members
	for name, v := range parent.Members() {
		_, overridden := slices.BinarySearchFunc(own, name, func(m jsonc.Member, name string) int { return strings.Compare(m.Name, name) })
		if !overridden && name != "key" && name != "componentId" {
			members = append(members, jsonc.Member{Name: name, Value: v})
		}
	}
	return jsonc.NewObject(child.Pos(), members)
}

// Disinherit undoes [Inherit]: it returns an heir without what its parent hands down. What
// stated has, which is an earlier version of the heir or absent, counts as the heir's own.
func Disinherit(parent, heir, stated jsonc.Value) jsonc.Value {
	return heir.Map(func(name string, v jsonc.Value) jsonc.Value {
		handed, own := parent.Get(name), stated.Get(name)
		switch {
		case name == "key" || name == "componentId" || name == "extends":
		case !own.Exists() && jsonc.Equal(handed, v):
			return jsonc.Value{}
		case name == "features" && v.Kind() == jsonc.Array:
			return v.Map(func(_ string, feature jsonc.Value) jsonc.Value {
				if hasItem(handed, feature) && !hasItem(own, feature) {
					return jsonc.Value{}
				}
				return feature
			})
		}
		return v
	})
}

func hasItem(array, wanted jsonc.Value) bool {
	return slices.ContainsFunc(slices.Collect(array.Items()), func(item jsonc.Value) bool { return jsonc.Equal(item, wanted) })
}

func mergeFeatures(parent, child jsonc.Value) jsonc.Value {
	if parent.Kind() != jsonc.Array || child.Kind() != jsonc.Array {
		return child
	}
	features, inherited := make([]jsonc.Value, 0, 8), map[string]int{}
	for f := range parent.Items() {
		inherited[dawiso.FeatureKey(f)] = len(features)
		features = append(features, f)
	}
	for f := range child.Items() {
		key := dawiso.FeatureKey(f)
		if i, ok := inherited[key]; ok && key != "" {
			features[i] = f
			delete(inherited, key)
		} else {
			features = append(features, f)
		}
	}
	return jsonc.NewArray(child.Pos(), features)
}
