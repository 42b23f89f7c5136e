package reconcile_test

import (
	"encoding/json"
	"fmt"
	"slices"
	"strings"
)

// A team's repository is written from these, and the model platform reads the
// files back into them.
type (
	dawisoFile struct {
		Package dawisoPackage `json:"package"`
	}
	dawisoPackage struct {
		Key            string   `json:"key"`
		Name           string   `json:"name,omitempty"`
		BasePackageKey string   `json:"basePackageKey,omitempty"`
		RunAfter       string   `json:"runAfter,omitempty"`
		AutoInstall    bool     `json:"autoInstall,omitempty"`
		DependsOn      []string `json:"dependsOn,omitempty"`
		Assets         assets   `json:"assets"`
	}
	assets struct {
		AttributeTypes []entry `json:"attributeTypes,omitempty"`
		ObjectTypes    []entry `json:"objectTypes,omitempty"`
	}
	entry struct {
		Action         string  `json:"action,omitempty"`
		Key            string  `json:"key"`
		Name           string  `json:"name,omitempty"`
		Type           string  `json:"type,omitempty"`
		Unit           string  `json:"unit,omitempty"`
		Extends        string  `json:"extends,omitempty"`
		State          string  `json:"state,omitempty"`
		AttributeTypes []entry `json:"attributeTypes,omitempty"`
	}
)

// A team writes one commit from a genome. Its packages refer to what the others
// end up with, so most commits are valid. Its keys collide: crm#v2_a and crm_v2#a are
// both spelled crm_v2_a, and each base has an attribute and an object type named a.
type team struct {
	*genome
	files memory
	// attributes has the keys that each base ends up with.
	attributes map[string][]string
}

func (g *genome) teamCommit() memory {
	t := &team{genome: g, files: memory{}, attributes: map[string][]string{}}
	var bases []string
	for _, key := range []string{"crm", "crm_v2", "app"} {
		if key == "crm" || !t.rarely(key, "absent") {
			t.base(key, bases)
			bases = append(bases, key)
		}
	}
	t.chain(theirBase.Key, nil, []string{"a", "b"}, []string{"a", "b"})
	t.put(dawisoPackage{Key: "bridge", AutoInstall: true, DependsOn: []string{"crm", "crm_v2"},
		Assets: assets{AttributeTypes: []entry{{Key: "link", Name: "Link"}}}})
	t.creatio()
	return t.files
}

// objectType is the key of the one object type of each base.
const objectType = "a"

// theirBase is on the platform, and the repository has no copy.
var theirBase = dawisoPackage{Key: "theirs", Assets: assets{
	AttributeTypes: []entry{{Key: "a"}, {Key: "b"}},
	ObjectTypes:    []entry{{Key: objectType, AttributeTypes: []entry{{Key: "a"}, {Key: "b"}}}},
}}

func (t *team) rarely(name ...any) bool { return t.pick(6, name...) == 0 }

func (t *team) put(p dawisoPackage) {
	data, _ := json.Marshal(dawisoFile{p})
	t.files[p.Key+".json"] = string(data)
}

func (t *team) base(key string, earlier []string) {
	p := dawisoPackage{Key: key, Name: fmt.Sprint("N", t.pick(2, key, "name"))}
	p.DependsOn = slices.DeleteFunc(slices.Clone(earlier), func(dep string) bool { return t.rarely(key, dep) })
	var keys, foreign []string
	for _, name := range []string{"root", "a", "b", "c", "v2_a"} {
		if name == "root" || !t.rarely(key, name, "absent") {
			keys = append(keys, name)
			p.Assets.AttributeTypes = append(p.Assets.AttributeTypes, t.attribute(key, name, p.DependsOn))
		}
	}
	for _, dep := range p.DependsOn {
		if n := t.pick(len(t.attributes[dep])+1, key, dep, "uses"); n > 0 {
			foreign = append(foreign, dep+"#"+t.attributes[dep][n-1])
		}
	}
	assigned := slices.DeleteFunc(slices.Concat(keys[1:], foreign), func(name string) bool { return t.rarely(key, name, "unassigned") })
	o := entry{Key: objectType, Name: "O", AttributeTypes: entriesFor(assigned)}
	for i, a := range o.AttributeTypes {
		o.AttributeTypes[i].Key = t.spell(p, a.Key)
	}
	if t.pick(10, key, "inactive") == 0 {
		o.State = "inactive"
	}
	p.Assets.ObjectTypes = []entry{o}
	t.put(p)
	t.chain(key, p.DependsOn, keys, assigned)
}

// spell writes a reference in any of the ways that have one reading.
func (t *team) spell(p dawisoPackage, reference string) string {
	bare := strings.ReplaceAll(reference, "#", "_")
	switch respell := t.pick(2, p.Key, reference, "spelling") == 0; {
	case respell && bare == reference:
		return p.Key + "#" + reference
	case respell && len(readings(p, bare)) == 1:
		return bare
	}
	return reference
}

// readings returns the references that a name with no # may stand for, besides a local key.
func readings(p dawisoPackage, name string) (list []string) {
	for _, key := range append([]string{p.Key}, p.DependsOn...) {
		if asset, ok := strings.CutPrefix(name, key+"_"); ok {
			list = append(list, key+"#"+asset)
		}
	}
	return list
}

func entriesFor(keys []string) (list []entry) {
	for _, key := range keys {
		list = append(list, entry{Key: key})
	}
	return list
}

func (t *team) attribute(owner, key string, deps []string) entry {
	e := entry{Key: key, Name: "A"}
	switch {
	case key == "c" && len(deps) > 0 && t.pick(2, owner, key, "extends") == 0:
		e.Extends = deps[0] + "#root"
	case t.rarely(owner, key, "type"):
		e.Type = "number"
	default:
		e.Type = "text"
	}
	return e
}

// chain writes the patches of a base with the given attributes, of which some are
// assigned to its object type.
func (t *team) chain(base string, deps, keys, assigned []string) {
	after := base
	for i := range 3 {
		if t.pick(2, base, i, "absent") == 0 {
			continue
		}
		owner := fmt.Sprint(base, i)
		p := dawisoPackage{Key: fmt.Sprintf("%s_%d%c", base, i, 'p'+t.pick(6, owner, "key")/5), BasePackageKey: base, RunAfter: after}
		var nested []entry
		name := []string{"a", "b", "x", "y"}[t.pick(4, owner, "asset")]
		added := t.attribute(owner, name, deps)
		added.Action = "add"
		switch has, how := slices.Contains(keys, name), t.pick(5, owner, "how"); {
		case !has:
			p.Assets.AttributeTypes, nested = []entry{added}, []entry{{Action: "add", Key: name}}
			keys, assigned = append(keys, name), append(assigned, name)
		case how == 0:
			p.Assets.AttributeTypes = []entry{{Action: "delete", Key: name}, added}
		case how <= 2:
			if slices.Contains(assigned, name) {
				nested, assigned = []entry{{Action: "delete", Key: name}}, without(assigned, name)
			}
			if how == 1 {
				p.Assets.AttributeTypes, keys = []entry{{Action: "delete", Key: name}}, without(keys, name)
			}
		case how == 3 && len(assigned) > 1:
			assigned = assigned[1:]
			nested = entriesFor(assigned)
		case slices.Contains(keys, "root"):
			p.Assets.AttributeTypes = []entry{{Action: "update", Key: "root", Unit: owner}}
		}
		if nested != nil {
			p.Assets.ObjectTypes = []entry{{Action: "update", Key: objectType, AttributeTypes: nested}}
		}
		t.put(p)
		after = p.Key
	}
	t.attributes[base] = keys
}

func without(list []string, name string) []string {
	return slices.DeleteFunc(slices.Clone(list), func(other string) bool { return other == name })
}

func guid(kind, n int) string { return fmt.Sprintf("aaaaaaaa-0000-0000-%04d-%012d", kind, n) }

// creatio writes two packages that change their names, and entities that move
// between them, change their columns, and now and then lack their metadata.
func (t *team) creatio() {
	var folders []string
	for i := range 2 {
		if i == 0 || !t.rarely("Pkg", i, "absent") {
			folders = append(folders, fmt.Sprint("creatio/", i))
			t.files[folders[i]+"/descriptor.json"] = fmt.Sprintf(`{"Descriptor": {"UId": %q, "Name": "Pkg%d%c", "Maintainer": "Us"}}`,
				guid(0, i), i, 'A'+t.pick(3, "Pkg", i, "name"))
		}
	}
	for i := range 2 {
		if t.rarely("Entity", i, "absent") {
			continue
		}
		folder := fmt.Sprintf("%s/Schemas/Entity%d/", folders[t.pick(len(folders), "Entity", i, "home")], i)
		t.files[folder+"descriptor.json"] = fmt.Sprintf(`{"Descriptor": {"UId": %q, "Name": "Entity%d", "ManagerName": "EntitySchemaManager"}}`, guid(1, i), i)
		metadata := fmt.Sprintf("= MetaData.Schema.UId %q\n", guid(1, i))
		for c := range 2 {
			if !t.rarely("Entity", i, c, "absent") {
				metadata += fmt.Sprintf("+ MetaData.Schema.D2 {\"UId\": %q, \"A2\": \"Column%d\", \"S2\": %q}\n", guid(2, c), c, guid(3, t.pick(6, "Entity", i, c, "type")/5))
			}
		}
		switch t.pick(12, "Entity", i, "metadata") {
		case 0:
		case 1:
			t.files[folder+"metadata.json"] = metadata[:20]
		default:
			t.files[folder+"metadata.json"] = metadata
		}
	}
}
