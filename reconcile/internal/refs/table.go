package refs

import "strings"

// A rule says what a property's strings refer to.
type rule struct {
	// names are property names. One that starts with … is an ending; the first
	// ending that fits wins.
	names string
	// kinds are those in which the target may be.
	kinds []string
	// nested is the name of an array whose entries refer by their key.
	nested string
}

// table is every reference whose kind is known, but for extends, which stays
// within its own kind, and the rules of components below.
var table = []rule{
	{names: "icon iconKey noDataIconKey", kinds: []string{"icons"}},
	{names: "color colorKey", kinds: []string{"colors"}},
	{names: "codetable acceptableCodetableValues", kinds: []string{"codetables", "codetableValues"}},
	{names: "sourceObjectType targetObjectType objectTypeKey objectTypeKeys …ObjectTypeKey", kinds: []string{"objectTypes"}},
	{names: "attributeTypeKey attributeTypeKeys …AttributeTypeKey", nested: "attributeTypes", kinds: []string{"attributeTypes"}},
	{names: "userRelationTypeKey userRelationTypeKeys …UserRelationTypeKey", nested: "userRelationTypes", kinds: []string{"userRelationTypes"}},
	{names: "relationTypeKey relationTypeKeys reverseKey …RelationTypeKey", nested: "relationTypes", kinds: []string{"relationTypes"}},
	{names: "initStateKey fromStateKey toStateKey workflowStateKey", kinds: []string{"workflowStates"}},
	{names: "applicationKey applicationKeys", kinds: []string{"applications"}},
	{names: "hierarchyDefinitionKey", kinds: []string{"hierarchyDefinitions"}},
	{names: "metamodelKey", kinds: []string{"graphMetamodels"}},
	{names: "notificationTemplateKey", kinds: []string{"notificationTemplates"}},
}

// componentTable has the rules that hold inside a component, by its type. The
// type "" is any component.
var componentTable = map[string]rule{
	"component":  {names: "value", kinds: []string{"components"}},
	"attributes": {names: "values", kinds: []string{"attributeTypes"}},
	"relations":  {names: "values", kinds: []string{"relationTypes"}},
	"":           {nested: "attributes", kinds: []string{"attributeTypes"}},
}

// neverReferences hold prose, or IDs that only look like references.
const neverReferences = "componentId tableId beforeComponentId afterComponentId name title label description changeLog translations"

// A meaning is what the table says of one property name.
type meaning struct {
	kinds   []string // of its strings
	keys    []string // of the keys of its entries
	ignored bool
}

type ending struct {
	suffix string
	kinds  []string
}

var meanings, endings = indexTable()

func indexTable() (map[string]meaning, []ending) {
	exact := map[string]meaning{}
	var suffixes []ending
	for name := range strings.FieldsSeq(neverReferences) {
		exact[name] = meaning{ignored: true}
	}
	for _, r := range table {
		for name := range strings.FieldsSeq(r.names) {
			if suffix, ok := strings.CutPrefix(name, "…"); ok {
				suffixes = append(suffixes, ending{suffix, r.kinds})
			} else {
				exact[name] = meaning{kinds: r.kinds}
			}
		}
		if r.nested != "" {
			exact[r.nested] = meaning{keys: r.kinds}
		}
	}
	return exact, suffixes
}

func meaningOf(name string) meaning {
	m, ok := meanings[name]
	if !ok && strings.HasSuffix(name, "Key") {
		for _, e := range endings {
			if strings.HasSuffix(name, e.suffix) {
				return meaning{kinds: e.kinds}
			}
		}
	}
	return m
}
