package manifest

import (
	"cmp"
	"encoding/hex"
	"slices"
	"strings"

	"github.com/reconcile/reconcile/reconcile/internal/jsonc"
)

// An ID identifies an asset within its package.
type ID struct{ Kind, Key string }

// String writes the ID as a message would.
func (id ID) String() string {
	if id.Key == "" {
		return id.Kind
	}
	return id.Kind + " " + id.Key
}

// An Asset is one entry of a kind. A kind that is not an array is a single
// asset with an empty key.
type Asset struct {
	ID
	Value jsonc.Value
}

// IsWholeKind reports whether the ID stands for a kind that is not an array.
func (id ID) IsWholeKind() bool { return id.Key == "" }

var (
	// namedKinds must have a name.
	namedKinds = []string{"applications", "attributeTypes", "relationTypes", "userRelationTypes", "objectTypes", "pages",
		"workflows", "workflowStates", "icons", "hierarchyDefinitions", "graphMetamodels"}
	automationKinds = []string{"triggers", "actions", "automations"}
	// looseKinds are tolerated as an object: the vendor documents no single shape.
	looseKinds = []string{"translations", "templates", "settings"}
	knownKinds = slices.Concat(namedKinds, automationKinds, looseKinds, []string{"objectTypeRelations", "components",
		"dataIntegrations", "codetables", "codetableValues", "notificationTemplates", "colors", "dataSourceDefinitions",
		"providers", "providerCategories", "searchIndexes", "searchQueries", "searchForms"})
)

func isKnownKind(kind string) bool {
	return slices.Contains(knownKinds, kind) || strings.HasSuffix(kind, "ObjectConditions")
}

// IsAutomationKind reports whether an automation package may hold the kind.
func IsAutomationKind(kind string) bool { return slices.Contains(automationKinds, kind) }

func relationEnds(v jsonc.Value) (from, to string) {
	either := func(a, b string) string {
		if text := v.Get(a).Text(); text != "" {
			return text
		}
		return v.Get(b).Text()
	}
	return either("fromObjectTypeKey", "sourceObjectType"), either("toObjectTypeKey", "targetObjectType")
}

// Lacks names the mandatory properties that an asset of the kind does not have.
func Lacks(kind string, v jsonc.Value) (missing []string) {
	if kind == "objectTypeRelations" {
		from, to := relationEnds(v)
		if from == "" {
			missing = append(missing, "fromObjectTypeKey")
		}
		if to == "" {
			missing = append(missing, "toObjectTypeKey")
		}
	} else if name := v.Get("name"); (!name.IsSet() || name.IsEmpty()) && slices.Contains(namedKinds, kind) {
		missing = append(missing, "name")
	}
	return missing
}

// NamedKey returns the key that the properties of a top-level asset give it,
// or "" if it is known only by its content.
func NamedKey(kind string, v jsonc.Value) string {
	if key := v.Get("key").Text(); key != "" {
		return key
	}
	switch {
	case kind == "objectTypeRelations":
		if from, to := relationEnds(v); from != "" && to != "" {
			return strings.TrimSuffix(from+"->"+to+":"+v.Get("relationTypeKey").Text(), ":")
		}
	case kind == "components":
		return v.Get("componentId").Text()
	case kind == "settings":
		if key := v.Get("setting").Get("key").Text(); key != "" {
			return strings.TrimRight(key+":"+v.Get("applicationKey").Text()+":"+v.Get("spacePath").Text(), ":")
		}
	case kind == "dataIntegrations", strings.HasSuffix(kind, "ObjectConditions"):
		return KeyProperties(v)
	}
	return ""
}

// KeyNames lists the properties of v that hold text and whose names end in Key.
func KeyNames(v jsonc.Value) (names []string) {
	for name, member := range v.Members() {
		if strings.HasSuffix(name, "Key") && member.Text() != "" {
			names = append(names, name)
		}
	}
	return names
}

// KeyProperties joins those properties with their values.
func KeyProperties(v jsonc.Value) string {
	parts := KeyNames(v)
	for i, name := range parts {
		parts[i] += "=" + v.Get(name).Text()
	}
	return strings.Join(parts, ",")
}

// ContentKey is the key of an entry that nothing else identifies.
func ContentKey(v jsonc.Value) string {
	sum := jsonc.Sum(jsonc.Member{Value: v})
	return "content:" + hex.EncodeToString(sum[:12])
}

// KeyOf returns the key of a top-level asset. It is never empty.
func KeyOf(kind string, v jsonc.Value) string {
	if key := NamedKey(kind, v); key != "" {
		return key
	}
	return ContentKey(v)
}

func appendAssets(assets []Asset, kind string, v jsonc.Value) []Asset {
	if v.IsSet() && v.Kind() != jsonc.Array {
		return append(assets, Asset{ID{kind, ""}, v})
	}
	for item := range v.Items() {
		assets = append(assets, Asset{ID{kind, KeyOf(kind, item)}, item})
	}
	return assets
}

// CompareIDs orders IDs by kind and then by key.
func CompareIDs(a, b ID) int {
	return cmp.Or(strings.Compare(a.Kind, b.Kind), strings.Compare(a.Key, b.Key))
}
