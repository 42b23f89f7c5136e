package dawiso

import (
	"cmp"
	"encoding/json"
	"fmt"
	"maps"
	"slices"
	"strings"

	"github.com/reconcile/reconcile/reconcile/internal/jsonc"
)

type object = map[string]any

// schemaTail writes the definitions that end the schema for editors. They hold
// values to their JSON types, and only describe the rest: a patch or an heir may
// leave out what is mandatory, and a value outside a list is no error.
func schemaTail() string {
	kinds, patterns, names := object{}, object{}, []string{}
	for _, k := range Kinds {
		switch ending, isPattern := strings.CutPrefix(k.Name, "…"); {
		case isPattern:
			patterns[ending+"$"] = kindSchema(k)
			names = append(names, ".*"+ending)
		case k.Name == "settings": // in the flat form, the header has one too
			names = append(names, k.Name)
		default:
			kinds[k.Name] = kindSchema(k)
			names = append(names, k.Name)
		}
	}
	definitions := []string{
		definition("kinds", object{"properties": kinds, "patternProperties": patterns}),
		definition("settingsKind", kindSchema(KindOf("settings"))),
		definition("flatPatchEntries", object{"patternProperties": object{"^(" + strings.Join(names, "|") + ")$": object{"items": ref("patchEntry")}}}),
	}
	for _, s := range Shapes {
		definitions = append(definitions, definition(definitionName(s.Name), shapeSchema(s)))
	}
	return strings.Join(definitions, ",\n") + "\n  }\n}\n"
}

// definition gives a line to each entry of each part of a schema.
func definition(name string, schema object) string {
	var parts []string
	for _, keyword := range slices.Sorted(maps.Keys(schema)) {
		text := oneLine(schema[keyword])
		var lines []string
		switch part := schema[keyword].(type) {
		case object:
			for _, key := range slices.Sorted(maps.Keys(part)) {
				lines = append(lines, fmt.Sprintf("\n        %q: %s", key, oneLine(part[key])))
			}
			text = "{" + strings.Join(lines, ",") + "\n      }"
		case []object:
			for _, item := range part {
				lines = append(lines, "\n        "+oneLine(item))
			}
			text = "[" + strings.Join(lines, ",") + "\n      ]"
		}
		parts = append(parts, fmt.Sprintf("      %q: %s", keyword, text))
	}
	return fmt.Sprintf("    %q: {\n%s\n    }", name, strings.Join(parts, ",\n"))
}

func oneLine(v any) string {
	data, _ := json.Marshal(v) // maps, lists and strings always encode
	parsed, _ := jsonc.Parse(data, 0)
	return parsed.String()
}

func definitionName(shape string) string {
	return "model." + strings.NewReplacer(" ", "-", "'", "").Replace(shape)
}

func ref(name string) object { return object{"$ref": "#/definitions/" + name} }

// typed returns the schema of a value of a type, which a shape describes if it is an object.
func typed(t Type, shape string) object {
	schema := object{}
	if t != 0 {
		var names []string
		for _, k := range t.Kinds() {
			names = append(names, strings.Fields(k.String())[1])
		}
		schema["type"] = append(names, "null")
	}
	if shape != "" {
		schema["allOf"] = []object{ref(definitionName(shape))}
	}
	return schema
}

func kindSchema(k *Kind) object {
	schema, asset := typed(Array, ""), typed(0, k.Shape)
	if k.Loose {
		schema = typed(Array|Object, k.Whole)
	}
	asset["type"], asset["properties"] = "object", object{"key": typed(String, "")}
	schema["description"], schema["items"] = k.About+".", asset
	return schema
}

func shapeSchema(s Shape) object {
	by, _ := flatten(s)
	always, cases := object{}, []object{}
	if s.Like != "" {
		cases = append(cases, ref(definitionName(s.Like)))
	}
	for _, r := range s.Rows {
		properties := always
		if r.When != "" {
			properties = object{}
			cases = append(cases, object{"if": condition(strings.Fields(by)[0], r.When), "then": object{"properties": properties}})
		}
		for name := range strings.FieldsSeq(r.Names) {
			if !strings.Contains(name, "…") {
				properties[name] = propertySchema(name, r)
			}
		}
	}
	schema := object{}
	if len(always) > 0 {
		schema["properties"] = always
	}
	if len(cases) > 0 {
		schema["allOf"] = cases
	}
	return schema
}

func condition(by, values string) object {
	is := object{"enum": strings.Fields(values)}
	switch values {
	case Unset:
		return object{"not": object{"required": []string{by}}}
	case "true":
		is = object{"const": true}
	}
	return object{"required": []string{by}, "properties": object{by: is}}
}

func propertySchema(name string, r Row) object {
	schema := typed(r.Type, r.Shape)
	if r.Each != 0 || r.Entries != "" {
		schema["items"] = typed(r.Each|Object, r.Entries) // a patch gives even a string as an object
	}
	if r.Values.Examples != nil {
		schema["examples"] = r.Values.Examples
	}
	r.Refers = cmp.Or(MeaningOf(name).Strings, r.Refers)
	if about := sentences(when(r.Need != Optional, "mandatory"), strings.ReplaceAll(ruleOf(r), "`", "")); about != "" {
		schema["description"] = strings.ToUpper(about[:1]) + about[1:] + "."
	}
	return schema
}
