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
func Uses(a manifest.Asset, visit func(Use)) { (&walker{visit: visit}).asset(a, formOf(a)) }

func formOf(a manifest.Asset) *dawiso.Form {
	if a.IsWholeKind() {
		return dawiso.KindOf(a.Kind).WholeForm()
	}
	return dawiso.KindOf(a.Kind).Form()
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

func (w *walker) asset(a manifest.Asset, form *dawiso.Form) {
	if dawiso.MeaningOf(a.Kind).Prose {
		return
	}
	if parent, ok := Parent(a); ok && w.visit != nil {
		w.visit(parent)
	}
	if a.Value.Kind() != jsonc.Object {
		w.value(a.Value, nil, &site{})
		return
	}
	inComponent := a.Kind == "components" || a.Kind == "templates" || a.Kind == "pages"
	w.object(a.Value, form, &site{isAsset: true, ownKey: true, inComponent: inComponent})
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
	ref, text := at.Strings, v.Text()
	if ref == nil && at.row != nil {
		ref = at.row.Refers
	}
	if ref == nil && strings.IndexByte(text, '#') > 0 {
		ref = dawiso.Loose
	}
	switch {
	case ref == nil:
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
		if inner = at.enter(v, name, member, row); inner.Prose {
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
		inner.Prose = s.isAsset && v.Kind() == jsonc.String // it has been visited as the parent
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
