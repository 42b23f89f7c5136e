package dawiso

import (
	"cmp"
	"slices"
	"strings"

	"github.com/reconcile/reconcile/reconcile/internal/diag"
	"github.com/reconcile/reconcile/reconcile/internal/jsonc"
)

// A Reference says what a string names.
type Reference struct {
	// Kinds are those in which the target may be. "kind.array" stands for the
	// entries of that array, in any asset of the kind.
	Kinds []string
	// Advisory is the severity of a miss, for a reference that is only checked.
	// It is empty for one that also orders packages and is qualified when
	// inherited. Those decide what is installed, so there must never be more of them.
	Advisory diag.Severity
	Extends  bool
}

func to(advisory diag.Severity, kinds ...string) *Reference {
	return &Reference{Kinds: kinds, Advisory: advisory}
}

// Loose is any string outside the tables. It counts only if it names a known
// package before a #, and then may mean a key at any depth.
var Loose = new(Reference)

// Extends returns the reference of an asset to its parent.
func Extends(kind string) *Reference {
	if k := kindsByName[kind]; k != nil {
		return k.extends
	}
	return &Reference{Kinds: []string{kind}, Extends: true}
}

// A Referrer is a property that refers by its name alone, at any depth.
type Referrer struct {
	// Names are properties whose strings refer. Of those with a …, the first that fits wins.
	Names string
	// Nested is an array whose entries refer by their key.
	Nested string
	To     *Reference
}

// References has the properties that refer wherever they stand.
var References = []Referrer{
	{Names: "icon iconKey noDataIconKey", To: to("", "icons")},
	{Names: "color colorKey", To: to("", "colors")},
	{Names: "codetable acceptableCodetableValues", To: to("", "codetables", "codetableValues")},
	{Names: "sourceObjectType targetObjectType objectTypeKey objectTypeKeys …ObjectTypeKey", To: to("", "objectTypes")},
	{Names: "attributeTypeKey attributeTypeKeys …AttributeTypeKey", Nested: "attributeTypes", To: to("", "attributeTypes")},
	{Names: "userRelationTypeKey userRelationTypeKeys …UserRelationTypeKey", Nested: "userRelationTypes", To: to("", "userRelationTypes")},
	{Names: "relationTypeKey relationTypeKeys reverseKey …RelationTypeKey", Nested: "relationTypes", To: to("", "relationTypes")},
	{Names: "initStateKey fromStateKey toStateKey workflowStateKey", To: to("", "workflowStates")},
	{Names: "applicationKey applicationKeys", To: to("", "applications")},
	{Names: "hierarchyDefinitionKey", To: to("", "hierarchyDefinitions")},
	{Names: "metamodelKey", To: to("", "graphMetamodels")},
	{Names: "notificationTemplateKey", To: to("", "notificationTemplates")},

	{Names: "attachmentUserRelationTypeKeys", To: to(diag.Strict, "userRelationTypes")},
	{Names: "basedOnFirstLevelRelationTypeKeys", To: to(diag.Strict, "relationTypes")},
	{Names: "…ObjectTypeKeys", To: to(diag.Warning, "objectTypes")},
	{Names: "…AttributeTypeKeys", To: to(diag.Warning, "attributeTypes")},
	{Names: "…UserRelationTypeKeys", To: to(diag.Warning, "userRelationTypes")},
	{Names: "…RelationTypeKeys", To: to(diag.Warning, "relationTypes")},
}

// ComponentReferences has those that refer within a component, by its type. The
// type "" is any.
var ComponentReferences = map[string]Referrer{
	"component":  {Names: "value", To: to("", "components")},
	"attributes": {Names: "values", To: to("", "attributeTypes")},
	"relations":  {Names: "values", To: to("", "relationTypes")},
	"":           {Nested: "attributes", To: to("", "attributeTypes")},
}

// NeverReferences hold prose, or IDs that only look like references.
const NeverReferences = "componentId tableId beforeComponentId afterComponentId name title label description changeLog translations"

// A Meaning is what a property's name says of the value.
type Meaning struct {
	// Strings is what its strings refer to, and Keys what the keys of its entries do.
	Strings, Keys *Reference
	// Prose is set if nothing in it refers.
	Prose bool
}

type ending struct {
	suffix string
	to     *Reference
}

var meanings, endings = indexReferences()

func indexReferences() (exact map[string]Meaning, suffixes []ending) {
	exact = map[string]Meaning{}
	for name := range strings.FieldsSeq(NeverReferences) {
		exact[name] = Meaning{Prose: true}
	}
	for _, r := range References {
		for name := range strings.FieldsSeq(r.Names) {
			if suffix, ok := strings.CutPrefix(name, "…"); ok {
				suffixes = append(suffixes, ending{suffix, r.To})
			} else {
				exact[name] = Meaning{Strings: r.To}
			}
		}
		if r.Nested != "" {
			exact[r.Nested] = Meaning{Keys: r.To}
		}
	}
	return exact, suffixes
}

// MeaningOf returns what a name means wherever it stands.
func MeaningOf(name string) Meaning {
	if m, ok := meanings[name]; ok {
		return m
	}
	for _, e := range endings {
		if strings.HasSuffix(name, e.suffix) {
			return Meaning{Strings: e.to}
		}
	}
	return Meaning{}
}

// MeaningIn returns what a name means in a component.
func MeaningIn(component jsonc.Value, name string) Meaning {
	for _, by := range [...]string{"type", "componentType"} {
		if r := ComponentReferences[component.Get(by).Text()]; r.Names == name {
			return Meaning{Strings: r.To}
		}
	}
	if r := ComponentReferences[""]; r.Nested == name {
		return Meaning{Keys: r.To}
	}
	return Meaning{}
}

// HoldsStrings guesses whether an array that has no entry to tell by is one of
// strings. sibling returns a property of the same object.
func HoldsStrings(name string, sibling func(string) string) bool {
	if name == "values" {
		return ComponentReferences[cmp.Or(sibling("type"), sibling("componentType"))].Names == name
	}
	return strings.HasSuffix(name, "Keys") || name == "acceptableCodetableValues"
}

// IsName tells the name of an asset from the other things that authors put in
// the same properties: colours, URLs, placeholders and blanks.
func (r *Reference) IsName(text string) bool {
	switch {
	case text == "", text[0] == '@', text[0] == '#', text[0] == '/':
		return false
	case strings.IndexByte(text, '@') > 0 && strings.Contains(text, "#@"):
		return false
	case strings.IndexByte(text, ':') >= 0 && isURL(text):
		return false
	case slices.Contains(r.Kinds, "colors"):
		isColour := (len(text) == 6 || len(text) == 8) && isHex(text)
		return !isColour && !strings.HasSuffix(text, ")") // rgb(…), var(…)
	}
	return true
}

// LacksPackage reports whether text is a reference with nothing before its #.
func (r *Reference) LacksPackage(text string) bool {
	name, startsWithHash := strings.CutPrefix(text, "#")
	isColour := slices.Contains(r.Kinds, "colors") && name != "" && isHex(name)
	return startsWithHash && r.Kinds != nil && !isColour
}

func isURL(text string) bool {
	return strings.Contains(text, "://") || strings.HasPrefix(text, "data:") || strings.HasPrefix(text, "mailto:")
}

func isHex(text string) bool { return strings.Trim(text, "0123456789abcdefABCDEF") == "" }
