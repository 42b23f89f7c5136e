package reconcile_test

import (
	"fmt"
	"math/rand/v2"
	"slices"
	"strings"
)

// A genome decides a repository. A gene is drawn when first asked for, so
// redrawing a few makes the next commit a small change to the last.
type genome struct {
	rand  *rand.Rand
	genes map[string]int
	names []string
}

func newGenome(seed int) *genome {
	return &genome{rand: rand.New(rand.NewPCG(uint64(seed), 0)), genes: map[string]int{}}
}

// pick returns a number below n.
func (g *genome) pick(n int, name ...any) int {
	key := fmt.Sprintln(name...)
	if _, ok := g.genes[key]; !ok {
		g.genes[key], g.names = g.rand.IntN(1<<20), append(g.names, key)
	}
	return g.genes[key] % n
}

// mutate draws at most that many genes again.
func (g *genome) mutate(most int) {
	for range 1 + g.rand.IntN(most) {
		g.genes[g.names[g.rand.IntN(len(g.names))]] = g.rand.IntN(1 << 20)
	}
}

// repository has bases that extend one another, patch chains, a bridge, folder
// packages and a policy. Now and then it is invalid.
func (g *genome) repository() memory {
	files := memory{}
	put := func(key, spec string) {
		files[fmt.Sprintf("%d/%s.json", g.pick(2, key, "folder"), key)] = packageJSON(key, spec)
	}
	var bases []string
	for i := range 5 {
		key := fmt.Sprint("base", i)
		if i > 0 && g.pick(5, key, "absent") == 0 {
			continue
		}
		spec, parent := "", ""
		if i > 0 {
			parent = bases[g.pick(len(bases), key, "parent")]
			spec = "needs " + parent
		}
		assets, keys := g.baseAssets(key, parent)
		put(key, spec+assets)
		bases = append(bases, key)
		g.chain(key, keys, parent, put)
	}
	g.chain("theirs", []string{"a", "b"}, "", put)
	put("bridge", "auto needs base1 base2")
	names := []string{"Crm", "Sales", "Service"}
	for i := range 2 {
		n := g.pick(len(names), "crm", i, "name")
		if g.pick(4, "crm", i, "absent") > 0 {
			files[fmt.Sprintf("crm%d/descriptor.json", i)] = quoteWords(fmt.Sprintf(`{Descriptor: {UId: "aaaaaaaa-0000-0000-0000-00000000000%d", Maintainer: Us, Name: %s}}`, i, names[n]))
			files[fmt.Sprintf("crm%d/Schemas/S%d/code.cs", i, g.pick(2, "crm", i, "schema"))] = fmt.Sprint(g.pick(2, "crm", i, "code"))
		}
		names = slices.Delete(names, n, n+1)
	}
	files["reconcile.toml"] = "provided = ['their*']\n" + []string{"", "", "skip = ['bridge']", "install = ['base[0-2]']"}[g.pick(4, "policy")]
	if g.pick(12, "broken") == 0 {
		put("broken", "needs nowhere")
	}
	return files
}

// baseAssets always has "root", for others to extend.
func (g *genome) baseAssets(key, parent string) (string, []string) {
	var assets, keys []string
	for _, asset := range []string{"root", "a", "b", "c"} {
		if asset != "root" && g.pick(3, key, asset, "absent") == 0 {
			continue
		}
		assets, keys = append(assets, g.attribute("", key, asset, parent)), append(keys, asset)
	}
	return "{attributeTypes: [" + strings.Join(assets, ", ") + "]}", keys
}

func (g *genome) attribute(action, owner, key, parent string) string {
	text := fmt.Sprintf("{%skey: %s, name: N%d, type: t%d", action, key, g.pick(2, owner, key, "name"), g.pick(8, owner, key, "type")/7)
	if n := g.pick(3, owner, key, "extends"); n == 0 && parent != "" {
		text += ", extends: " + parent + "#root"
	} else if n == 1 && key != "root" && !strings.HasPrefix(owner, "theirs") {
		text += ", extends: root"
	}
	return text + "}"
}

func (g *genome) chain(base string, keys []string, parent string, put func(key, spec string)) {
	after := base
	for i := range 3 {
		if g.pick(2, base, i, "absent") == 0 {
			continue
		}
		var entries []string
		for _, asset := range []string{"root", "a", "x"} {
			owner := fmt.Sprint(base, i)
			switch n, exists := g.pick(5, owner, asset, "entry"), slices.Contains(keys, asset); {
			case n < 2 && exists:
				entries = append(entries, fmt.Sprintf("{action: update, key: %s, unit%d: %d}", asset, i, n))
			case n == 2 && exists && asset != "root":
				entries = append(entries, "{action: delete, key: "+asset+"}")
				keys = slices.DeleteFunc(keys, func(key string) bool { return key == asset })
			case n < 3 && !exists:
				entries, keys = append(entries, g.attribute("action: add, ", owner, asset, parent)), append(keys, asset)
			}
		}
		key := fmt.Sprintf("%c_%s_patch%d", 'a'+g.pick(2, base, i, "key"), base, i)
		put(key, fmt.Sprintf("patches %s after %s {attributeTypes: [%s]}", base, after, strings.Join(entries, ", ")))
		after = key
	}
}

// tangle is a repository of small packages that refer to and extend one another
// in every spelling, whether or not the target is there.
func (g *genome) tangle() memory {
	keys := []string{"core", "a", "a_b", "c", "d"}
	files := memory{"reconcile.toml": "reference = ['vendor']\n" +
		[]string{"", "", "provided = ['core']", "provided = ['a*']", "skip = ['c_patch']"}[g.pick(5, "policy")] +
		"\n[rules]\nReferenceNotFound = 'warning'\nUndeclaredDependency = 'warning'\nAmbiguousReference = 'warning'"}
	icon := func(action, owner, key string, below []string) string {
		text := fmt.Sprintf("{%skey: %s, name: N, %s: %d", action, key, owner, g.pick(2, owner, key, "value"))
		if property := []string{"", "extends", "extends", "icon", "other"}[g.pick(5, owner, key, "property")]; property != "" && len(below) > 0 {
			target := below[max(0, len(below)-1-g.pick(9, owner, key, "package")/7)] + []string{"#", "#", "#", "_", "_", "_patch#"}[g.pick(6, owner, key, "spelling")]
			text += fmt.Sprintf(", %s: %s%s", property, target, []string{"x", "x", "x", "x", "b_x", "late"}[g.pick(6, owner, key, "asset")])
		}
		return text + "}"
	}
	for i, key := range keys {
		folder := []string{"", "", "", "", "vendor/"}[g.pick(5, key, "folder")]
		below := keys[:i+g.pick(10, key, "itself")/9]
		deps := slices.DeleteFunc(slices.Clone(keys[:i]), func(dep string) bool { return dep != keys[i-1] && g.pick(4, key, dep) > 0 })
		if len(deps) > 0 && g.pick(4, key, "by its patch") == 0 {
			deps[len(deps)-1] += "_patch"
		}
		if g.pick(10, key, "absent") > 0 {
			files[folder+key+".json"] = packageJSON(key, fmt.Sprintf("needs %s {icons: [%s, %s]}",
				strings.Join(deps, " "), icon("", key, "x", below), icon("", key, "b_x", below)))
		}
		if n := g.pick(3, key, "patch"); n < 2 {
			entry := []string{icon("action: add, ", key+"_patch", "late", below), "{action: update, key: x, patched: 1}"}[n]
			files[[]string{"", "", "vendor/"}[g.pick(3, key, "patch folder")]+key+"_patch.json"] = packageJSON(key+"_patch", "patches "+key+" {icons: ["+entry+"]}")
		}
	}
	return files
}
