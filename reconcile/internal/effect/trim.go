package effect

import (
	"github.com/reconcile/reconcile/reconcile/internal/jsonc"
)

// trim cuts from two versions of a value the arrays, objects and entries that they
// share. It keeps plain properties, which say what the rest means. Looking at what
// is left costs in proportion to a change, and not to the asset.
func trim(was, now jsonc.Value) (jsonc.Value, jsonc.Value) {
	switch {
	case was.Kind() != now.Kind():
	case was.Kind() == jsonc.Object:
		return trimObject(was, now)
	case was.Kind() == jsonc.Array:
		return trimArray(was, now)
	}
	return was, now
}

func trimObject(was, now jsonc.Value) (jsonc.Value, jsonc.Value) {
	trimmed := map[string]jsonc.Value{}
	before := was.Map(func(name string, old jsonc.Value) jsonc.Value {
		other := now.Get(name)
		switch {
		case old.Kind() < jsonc.Array:
		case jsonc.Equal(old, other):
			old, trimmed[name] = jsonc.Value{}, jsonc.Value{}
		default:
			old, trimmed[name] = trim(old, other)
		}
		return old
	})
	return before, now.Map(func(name string, v jsonc.Value) jsonc.Value {
		if rest, ok := trimmed[name]; ok {
			return rest
		}
		return v
	})
}

func trimArray(was, now jsonc.Value) (jsonc.Value, jsonc.Value) {
	_, before, after := jsonc.Differing(was, now)
	if len(before) == 1 && len(after) == 1 {
		before[0], after[0] = trim(before[0], after[0])
	}
	return jsonc.NewArray(was.Pos(), before), jsonc.NewArray(now.Pos(), after)
}
