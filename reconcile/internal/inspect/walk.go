package inspect

import (
	"strings"

	"github.com/reconcile/reconcile/reconcile/internal/dawiso"
	"github.com/reconcile/reconcile/reconcile/internal/jsonc"
	"github.com/reconcile/reconcile/reconcile/internal/manifest"
)

// A Use is a string that may name an asset.
type Use struct {
	jsonc.Value
	*dawiso.Reference
}

// Parent returns the extends of an asset, if it has one.
func Parent(a manifest.Asset) (Use, bool) {
	v := a.Value.Get("extends")
	if !dawiso.Loose.IsName(v.Text()) {
		return Use{}, false
	}
	return Use{v, dawiso.Extends(a.Kind)}, true
}

// Uses calls visit for each use in an asset.
func Uses(a manifest.Asset, visit func(Use)) { (&walker{visit: visit}).asset(a.Value, kindOf(a.ID)) }

// A kind is what all the assets under one name have in common.
type kind struct {
	form    *dawiso.Form
	extends *dawiso.Reference
	rules   []rule
	// isProse is set if nothing in them refers, and isLayout if they hold components.
	isProse, isLayout bool
}

func kindOf(id manifest.ID) kind {
	row := dawiso.KindOf(id.Kind)
	k := kind{form: row.Form(), extends: dawiso.Extends(id.Kind), rules: rules[id.Kind], isProse: dawiso.MeaningOf(id.Kind).Prose,
		isLayout: id.Kind == "components" || id.Kind == "templates" || id.Kind == "pages"}
	if id.IsWholeKind() {
		k.form = row.WholeForm()
	}
	return k
}

// A walker goes over an asset once, for both its uses and its faults.
type walker struct {
	visit func(Use) // may be nil
	check *checker  // may be nil
}

// A site is what the way down says about a value.
type site struct {
	dawiso.Meaning
	// row is nil where the model has none for the property.
	row *dawiso.Property
	// isEntry is set within an array, and isAsset for the asset itself.
	isEntry, isAsset       bool
	inComponent, inPreview bool
	// ownKey is set where the key of an object defines, and does not refer.
	ownKey bool
}

// asset walks an asset, and reports whether it extends another.
func (w *walker) asset(v jsonc.Value, k kind) (isHeir bool) {
	if k.isProse {
		return false
	}
	parent := v.Get("extends")
	isHeir = dawiso.Loose.IsName(parent.Text())
	if parent.Kind() == jsonc.String {
		w.use(parent, k.extends)
	}
	if v.Kind() == jsonc.Object {
		w.object(v, k.form, &site{isAsset: true, ownKey: true, inComponent: k.isLayout})
	} else {
		w.value(v, nil, &site{})
	}
	return isHeir
}

// value walks v, which form describes if it is an object.
func (w *walker) value(v jsonc.Value, form *dawiso.Form, at *site) {
	switch v.Kind() {
	case jsonc.String:
		w.text(v, at)
	case jsonc.Array:
		w.array(v, at)
	case jsonc.Object:
		w.object(v, form, at)
	default:
	}
}

func (w *walker) text(v jsonc.Value, at *site) {
	ref := at.Strings
	if ref == nil && at.row != nil {
		ref = at.row.Refers
	}
	if ref == nil && strings.IndexByte(v.Text(), '#') > 0 {
		ref = dawiso.Loose
	}
	if ref != nil {
		w.use(v, ref)
	}
}

// use visits a string that stands where a reference may, if it is one.
func (w *walker) use(v jsonc.Value, ref *dawiso.Reference) {
	switch text := v.Text(); {
	case !ref.IsName(text):
		if w.check != nil && ref.LacksPackage(text) {
			w.check.reportHalfReference(v)
		}
	case w.visit != nil:
		w.visit(Use{v, ref})
	}
}

func (w *walker) array(v jsonc.Value, at *site) {
	var form *dawiso.Form
	described := at.row != nil && !at.isEntry
	if described {
		form = at.row.Entry
	}
	inner := *at
	inner.isEntry = true
	for item := range v.Items() {
		if described && w.check != nil {
			w.check.entry(item, at.row)
		}
		w.value(item, form, &inner)
	}
}

func (w *walker) object(v jsonc.Value, form *dawiso.Form, at *site) {
	form = form.For(v)
	checks, mandatory := w.check != nil && form != nil, 0
	var inner site
	for name, member := range v.Members() {
		row := form.Property(name)
		if checks && w.check.property(v, form, at, name, member, row) {
			mandatory++
		}
		if member.Kind() < jsonc.String {
			continue
		}
		inner = at.enter(v, name, member, row)
		if inner.Prose {
			continue
		}
		var memberForm *dawiso.Form
		if row != nil {
			memberForm = row.Object
		}
		w.value(member, memberForm, &inner)
	}
	if checks && mandatory < len(form.Mandatory) {
		w.check.complete(v, form, at)
	}
}

// enter returns the site of a property of the object that stands at s.
func (s *site) enter(object jsonc.Value, name string, v jsonc.Value, row *dawiso.Property) site {
	inner := site{row: row, inComponent: s.inComponent, inPreview: s.inPreview || row != nil && row.Role == dawiso.Previews}
	switch name {
	case "key":
		inner.Strings, inner.Prose = s.Keys, s.ownKey
	case "extends":
		inner.Prose = s.isAsset && v.Kind() == jsonc.String // it is visited as the parent
	case "features":
		inner.ownKey = true
	case "templates", "template":
		inner.inComponent = true
	case "value", "values", "components", "attributes":
		inner.inComponent = s.inComponent || object.Get("componentId").Exists() || object.Get("componentType").Exists()
		if inner.inComponent {
			inner.Meaning = dawiso.MeaningIn(object, name)
		}
	default:
		if row != nil {
			inner.Meaning = row.Meaning
		} else {
			inner.Meaning = dawiso.MeaningOf(name)
		}
	}
	return inner
}
