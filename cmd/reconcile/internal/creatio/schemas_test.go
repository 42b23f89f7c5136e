package creatio

import (
	"slices"
	"testing"

	"github.com/reconcile/reconcile/cmd/reconcile/internal/creatio/sitetest"
	"github.com/reconcile/reconcile/reconcile"
)

// schema returns the descriptor of a schema, as a name and a content.
func schema(name string) []string {
	return []string{"Schemas/" + name + "/descriptor.json", descriptorOf(name, uidOf(name))}
}

func change(how reconcile.Change, name string) reconcile.AssetChange {
	return reconcile.AssetChange{Change: how, Kind: "schemas", Key: name}
}

// ignoring is a source that has nothing but an ignore file.
type ignoring struct {
	reconcile.Source
	patterns string
}

func (s ignoring) ReadAbove(string) ([]byte, error) { return []byte(s.patterns), nil }

var falseSuccess = sitetest.Answer(200, `{"success": true}`)

func TestUpdateThatWasNotAppliedFails(t *testing.T) {
	t.Parallel()
	r := newRig(t, sitetest.Options{})
	r.check(r.load(reconcile.Install, "App", schema("Old")...))
	call := r.call(reconcile.Update, "App", schema("New")...)
	call.Assets = []reconcile.AssetChange{change(reconcile.AssetAdded, "New"), change(reconcile.AssetDeleted, "Old")}
	r.Next("InstallPackage", falseSuccess)
	r.fails(r.Load(t.Context(), call), "reported success, but lacks the schema New, and still has the schema Old")
	r.check(r.Load(t.Context(), call))

	r.Next("InstallPackage", falseSuccess) // with nothing left to do, it is true
	r.check(r.Load(t.Context(), call))
}

func TestSuccessStandsWithoutProof(t *testing.T) {
	t.Parallel()
	moving := change(reconcile.AssetDeleted, "Old")
	moving.MovedTo = "Lib"
	for name, c := range map[string]struct {
		files  []string
		change reconcile.AssetChange
	}{
		"ignored schema":    {schema("Scratch"), change(reconcile.AssetAdded, "Scratch")},
		"no descriptor":     {[]string{"Schemas/New/a.cs", ""}, change(reconcile.AssetAdded, "New")},
		"folder's new name": {[]string{"Schemas/New/descriptor.json", schema("Old")[1]}, change(reconcile.AssetAdded, "New")},
		"folder's old name": {[]string{"Schemas/New/descriptor.json", schema("Old")[1]}, change(reconcile.AssetDeleted, "Old")},
		"move":              {nil, moving},
		"another's schema":  {nil, change(reconcile.AssetDeleted, "Theirs")},
	} {
		t.Run(name, func(t *testing.T) {
			r := newRig(t, sitetest.Options{})
			r.check(r.load(reconcile.Install, "App", schema("Old")...))
			r.check(r.load(reconcile.Install, "Lib", schema("Theirs")...))
			call := r.call(reconcile.Update, "App", c.files...)
			call.Assets, call.Source = []reconcile.AssetChange{c.change}, ignoring{patterns: "Scratch"}
			r.Next("InstallPackage", falseSuccess)
			r.check(r.Load(t.Context(), call))
		})
	}
}

func TestSuccessStandsIfTheSiteCannotBeAsked(t *testing.T) {
	t.Parallel()
	r := newRig(t, sitetest.Options{})
	call := r.call(reconcile.Update, "App", schema("New")...)
	call.Assets = []reconcile.AssetChange{change(reconcile.AssetAdded, "New")}
	r.Next("InstallPackage", sitetest.After(func() { r.Next("SelectQuery", r.Refuse("busy")) }))
	r.check(r.Load(t.Context(), call))
}

func TestPatternDeletesNoSchema(t *testing.T) {
	t.Parallel()
	r := newRig(t, sitetest.Options{})
	r.check(r.load(reconcile.Install, "App", schema("Order")...))
	r.did("back up App", "install App")
	call := r.call(reconcile.Update, "App", slices.Concat(schema("Order"), schema("Scratch"))...)
	call.Source = ignoring{patterns: "order\nscratch"}
	r.fails(r.Load(t.Context(), call), "the site would delete Order, which .clio/clioignore leaves out")
	r.did()

	call.Source = ignoring{patterns: "scratch"}
	r.check(r.Load(t.Context(), call))
	r.did("back up App", "install App")
}
