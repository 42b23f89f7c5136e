package dawiso

import (
	"cmp"
	"fmt"
	"maps"
	"slices"
	"strings"

	"github.com/reconcile/reconcile/reconcile/internal/diag"
)

type page struct{ strings.Builder }

func (p *page) table(heading, introduction string, columns ...string) {
	fmt.Fprintf(p, "\n%s\n\n", heading)
	if introduction != "" {
		fmt.Fprintf(p, "%s\n\n", introduction)
	}
	p.row(columns...)
	fmt.Fprintln(p, strings.Repeat("|---", len(columns))+"|")
}

func (p *page) row(cells ...string) { fmt.Fprintln(p, "| "+strings.Join(cells, " | ")+" |") }

func code(words ...string) string {
	if len(words) == 0 {
		return ""
	}
	return "`" + strings.Join(words, "`, `") + "`"
}

func link(shape string) string {
	if shape == "" {
		return ""
	}
	return fmt.Sprintf("[%s](#%s)", shape, strings.NewReplacer(" ", "-", "'", "").Replace(shape))
}

func when(condition bool, text string) string {
	if condition {
		return text
	}
	return ""
}

func sentences(parts ...string) string {
	return strings.Join(slices.DeleteFunc(parts, func(part string) bool { return part == "" }), "; ")
}

func referencePage() string {
	p := new(page)
	p.kinds()
	p.references()
	fmt.Fprint(p, "\n## Shapes\n\nWhere several rows name a property, the last that applies holds. `null` passes for any type.\n")
	for _, s := range Shapes {
		p.shape(s)
	}
	return strings.TrimPrefix(p.String(), "\n")
}

func (p *page) kinds() {
	p.table("## Kinds", "An asset is known by its `key`. With none, it is known as the table says, or else by its content.",
		"Kind", "Holds", "Shape", "With no key, known by", "Loses stored data if")
	for _, k := range Kinds {
		var knownBy string
		if k.KnownBy != nil {
			knownBy = k.KnownBy.About
		}
		assigned := k.Lists()
		p.row(code(k.Name), k.About, sentences(link(k.Shape), when(k.Loose, "or one "+cmp.Or(link(k.Whole), "object"))), knownBy, sentences(
			when(k.Noun != "", "deleted, replaced or made inactive"),
			when(assigned != nil, "an entry leaves "+strings.ReplaceAll(code(assigned...), ",", " or")),
			when(k.Frozen != Freeze{}, "the structure of "+code(k.Frozen.Property)+" changes, where the type is "+code(k.Frozen.Type))))
	}
	var namings []string
	for _, naming := range EntryNamings {
		namings = append(namings, strings.ReplaceAll(code(naming.Names...), ",", " with"))
	}
	fmt.Fprintf(p, "\nAn entry of a nested array is known by the first of these that it has: %s; its `…Key` properties; or, for a tab, its `title` or `label`.\n",
		strings.Join(namings, "; "))
}

func target(r *Reference) string { return strings.ReplaceAll(code(r.Kinds...), ",", " or") }

func weight(r *Reference) string { return string(cmp.Or(r.Advisory, diag.Error)) }

func (p *page) references() {
	p.table("## References", "These refer at any depth of any asset, but for "+code(strings.Fields(NeverReferences)...)+
		", in which nothing does. The shapes below add more. A reference that is strict or a warning is only checked: "+
		"it orders no packages, and is inherited as it is written.", "Property", "Refers to", "A miss is")
	p.row("`extends`, of an asset", "the asset's own kind", string(diag.Error))
	names := func(r Referrer) string {
		return sentences(code(strings.Fields(r.Names)...), when(r.Nested != "", "the keys in "+code(r.Nested)))
	}
	for _, r := range References {
		p.row(names(r), target(r.To), weight(r.To))
	}
	for _, componentType := range slices.Sorted(maps.Keys(ComponentReferences)) {
		r := ComponentReferences[componentType]
		p.row(names(r)+" of a component"+when(componentType != "", " of type "+code(componentType)), target(r.To), weight(r.To))
	}
	p.row("any other string that is exactly `KNOWN_PACKAGE#name`", "a `key` at any depth of that package", string(diag.Error))
}

func (p *page) shape(s Shape) {
	by, _ := flatten(s)
	p.table("### "+strings.ToUpper(s.Name[:1])+s.Name[1:], when(s.Like != "", "All of "+link(s.Like)+", and:"), "Property", "Type", "Mandatory", "Rule")
	for _, r := range s.Rows {
		names := code(strings.Fields(r.Names)...)
		switch {
		case r.When == Unset:
			names += ", with no " + code(strings.Fields(by)[0])
		case r.When != "":
			names += ", if " + code(strings.Fields(by)[0]) + " is " + code(strings.Fields(r.When)...)
		}
		shape := sentences(cmp.Or(r.Type.String(), "any"), when(r.Shape != "", "as an object: "+link(r.Shape)),
			when(r.Entries != "" || r.Each != 0, "each entry: "+cmp.Or(link(r.Entries), r.Each.String())))
		p.row(names, shape, mandatory(r), ruleOf(r))
	}
}

func mandatory(r Row) string {
	return when(r.Need != Optional, sentences("yes", when(r.Or != "", "or "+code(strings.Fields(r.Or)...)), when(r.Need == Essential, "in a patch's `add`, in any edition")))
}

func ruleOf(r Row) string {
	parts := []string{strings.TrimSpace(r.Values.About + " " + code(r.Values.Examples...)), when(r.Role == Claims, "on one asset only")}
	if r.Refers != nil {
		parts = append(parts, "names "+target(r.Refers)+" ("+weight(r.Refers)+")")
	}
	if r.Misplaced != nil {
		parts = append(parts, "does not belong here ("+code(string(r.Misplaced.Code))+")")
	}
	return sentences(parts...)
}
