package dawiso

import (
	"cmp"
	"maps"
	"slices"
	"strings"
	"sync"

	"github.com/reconcile/reconcile/reconcile/internal/diag"
	"github.com/reconcile/reconcile/reconcile/internal/jsonc"
)

// Shapes has every shape.
var Shapes = slices.Concat(assetShapes, pageShapes, scanShapes, settingShapes)

// Unset is the value under When for an object that lacks the shape's By.
const Unset = "(unset)"

// A Form is a shape made ready for use: the rows that apply in one case, by
// property. The nil Form describes an object of which nothing is known.
type Form struct {
	// Name is that of the shape.
	Name string
	// Mandatory lists the properties that must be given.
	Mandatory []*Property

	// byLength finds a property faster than a map would: few names share a length.
	byLength [][]*Property
	names    diag.Vocabulary
	by       []string
	cases    map[string]func() *Form
}

// A Property is what the tables say of one name in one form.
type Property struct {
	Name string
	Row
	// Meaning is what the name means anywhere.
	Meaning Meaning
	// Object describes the value, and Entry its entries. Both may be nil.
	Object, Entry *Form

	by []string
}

var forms = compile()

func compile() map[string]*Form {
	all := map[string]*Form{}
	for _, s := range Shapes {
		all[s.Name] = &Form{Name: s.Name}
	}
	for _, s := range Shapes {
		f := all[s.Name]
		by, rows := flatten(s)
		f.by, f.cases = strings.Fields(by), map[string]func() *Form{}
		f.fill(rows, f.by, "", all)
		for _, r := range rows {
			for value := range strings.FieldsSeq(r.When) {
				f.cases[value] = sync.OnceValue(func() *Form { // Most runs meet few of them.
					inCase := &Form{Name: s.Name}
					inCase.fill(rows, f.by, value, all)
					return inCase
				})
			}
		}
	}
	return all
}

// flatten returns the By and the rows of a shape, with those of what it is like.
func flatten(s Shape) (by string, rows []Row) {
	if s.Like != "" {
		by, rows = flatten(Shapes[slices.IndexFunc(Shapes, func(other Shape) bool { return other.Name == s.Like })])
	}
	return cmp.Or(s.By, by), slices.Concat(rows, s.Rows)
}

// fill takes in the rows that apply in one case.
func (f *Form) fill(rows []Row, by []string, value string, all map[string]*Form) {
	properties := map[string]*Property{}
	for _, r := range rows {
		if r.When != "" && !slices.Contains(strings.Fields(r.When), value) {
			continue
		}
		if r.Entries != "" {
			r.Each = cmp.Or(r.Each, Object)
		}
		for name := range strings.FieldsSeq(r.Names) {
			properties[name] = &Property{Name: name, Row: r, Meaning: MeaningOf(name), Object: all[r.Shape], Entry: all[r.Entries], by: by}
		}
	}
	var names []string
	for _, name := range slices.Sorted(maps.Keys(properties)) {
		p := properties[name]
		for len(f.byLength) <= len(name) {
			f.byLength = append(f.byLength, nil)
		}
		f.byLength[len(name)] = append(f.byLength[len(name)], p)
		if p.Need != Optional {
			f.Mandatory = append(f.Mandatory, p)
		}
		if !strings.Contains(name, "…") {
			names = append(names, name)
		}
	}
	f.names = diag.NewVocabulary(names)
}

// For returns the case of f that describes the object v.
func (f *Form) For(v jsonc.Value) *Form {
	if f == nil || len(f.by) == 0 {
		return f
	}
	switch v := decider(v, f.by); {
	case v.IsTrue():
		return f.inCase("true")
	case v.IsSet():
		return f.inCase(v.Text())
	}
	return f.inCase(Unset)
}

func (f *Form) inCase(value string) *Form {
	if form := f.cases[value]; form != nil {
		return form()
	}
	return f
}

// decider returns the first of the properties that an object sets.
func decider(object jsonc.Value, by []string) jsonc.Value {
	for _, name := range by {
		if v := object.Get(name); v.IsSet() {
			return v
		}
	}
	return jsonc.Value{}
}

// Condition returns the value in an object for which p's row applies, or the absent
// Value if it always does.
func (p *Property) Condition(object jsonc.Value) jsonc.Value {
	if p.When == "" {
		return jsonc.Value{}
	}
	return decider(object, p.by)
}

// Property returns what f says of a name, or nil.
func (f *Form) Property(name string) *Property {
	if f == nil || len(name) >= len(f.byLength) {
		return nil
	}
	for _, p := range f.byLength[len(name)] {
		if p.Name == name {
			return p
		}
	}
	return nil
}

// Misspelt returns the property that a name unknown to f is a slip for, or "".
func (f *Form) Misspelt(name string) string { return f.names.Misspelt(name) }

// Lacks returns the mandatory properties that the object v does not give.
func (f *Form) Lacks(v jsonc.Value) (missing []*Property) {
	if f == nil {
		return nil
	}
	for _, p := range f.For(v).Mandatory {
		if !p.isGivenIn(v) {
			missing = append(missing, p)
		}
	}
	return missing
}

func (p *Property) isGivenIn(object jsonc.Value) bool {
	if p.IsGiven(object.Get(p.Name)) {
		return true
	}
	patterns := append(strings.Fields(p.Or), p.Name)
	for name, v := range object.Members() {
		if p.IsGiven(v) && slices.ContainsFunc(patterns, func(pattern string) bool { return Matches(pattern, name) }) {
			return true
		}
	}
	return false
}

// IsGiven reports whether v counts as a value of p. An empty array or object
// does, unless p wants text.
func (p *Property) IsGiven(v jsonc.Value) bool {
	return v.IsSet() && (!v.IsEmpty() || v.Kind() != jsonc.String && p.Type != String)
}

// vocabulary has the name of every kind and property, and others that the
// vendor's examples use in places that we do not describe.
var vocabulary = func() map[string]bool {
	known := map[string]bool{}
	for name := range strings.FieldsSeq("attribute column component filters label layout layouts tab version") {
		known[name] = true
	}
	for _, k := range Kinds {
		known[k.Name] = true
	}
	for _, s := range Shapes {
		for _, r := range s.Rows {
			for name := range strings.FieldsSeq(r.Names) {
				known[name] = true
			}
		}
	}
	for name := range meanings {
		known[name] = true
	}
	return known
}()

// IsName reports whether a name means something somewhere in a package.
func IsName(name string) bool { return vocabulary[name] }
