package creatio

import (
	"fmt"
	"os"
	"slices"
	"strings"
	"testing"
	"time"
	_ "time/tzdata"

	"github.com/reconcile/reconcile/cmd/reconcile/internal/creatio/sitetest"
	"github.com/reconcile/reconcile/reconcile"
)

func (r *rig) list() []reconcile.PlatformPackage {
	r.t.Helper()
	list, err := r.List(r.t.Context())
	r.check(err)
	return list
}

func (r *rig) listError() error {
	_, err := r.List(r.t.Context())
	return err
}

func withSchemas(name string, count int) sitetest.Package {
	p := sitetest.Package{Name: name, UID: uidOf(name), Version: "1.0"}
	for i := range count {
		p.Schemas = append(p.Schemas, sitetest.Schema{Name: fmt.Sprint("S", i)})
	}
	return p
}

func TestFingerprintShowsAnEditPastTheRowLimit(t *testing.T) {
	t.Parallel()
	r := newRig(t, sitetest.Options{RowLimit: 3})
	r.add("A", "B", "C", "D")
	r.Add(withSchemas("Big", 10))
	before := r.list()
	if len(before) != 5 || !slices.Equal(before, r.list()) {
		t.Fatalf("the list is short, or not stable: %v", before)
	}
	edits := []func(*sitetest.Package){
		func(p *sitetest.Package) { p.Schemas[0].Checksum = "edited" },
		func(p *sitetest.Package) { p.Schemas[9].Checksum = "edited" },
		func(p *sitetest.Package) { p.Schemas = p.Schemas[1:] },
		func(p *sitetest.Package) { p.Version = "1.1" },
		func(p *sitetest.Package) { p.UID = uidOf("Other") },
	}
	for i, edit := range edits {
		r.Visit("Big", edit)
		after := r.list()
		for j, p := range after {
			if changed := p.Fingerprint != before[j].Fingerprint; changed != (p.Package == "Big") {
				t.Errorf("after edit %d, for %s changed is %t", i, p.Package, changed)
			}
		}
		before = after
	}
	if _, err := os.Stat(r.options.Dir); err == nil {
		t.Error("listing wrote to the data directory")
	}
}

// States hold fingerprints, so a new way to work them out would report drift everywhere.
func TestFingerprintsStayTheSame(t *testing.T) {
	t.Parallel()
	r := newRig(t, sitetest.Options{})
	r.Add(withSchemas("App", 2))
	want := []reconcile.PlatformPackage{
		{Package: "App", UID: uidOf("App"), Version: "1.0", Fingerprint: "d54aa3059782befc94560ca1c5d816dc", FormerFingerprint: "46d17343facbac7eb36fd559f981bf17"},
	}
	if got := r.list(); !slices.Equal(got, want) {
		t.Errorf("got %v, want %v", got, want)
	}

	r.Add(sitetest.Package{Name: "App", UID: "{FFFFFFFF-0000-0000-0000-00000000000A}", Version: "2.0"})
	want = append(want, reconcile.PlatformPackage{Package: "App", UID: "ffffffff-0000-0000-0000-00000000000a", Version: "2.0", Fingerprint: "c0542dab927339dd68fdde57360deb48"})
	for i := range want {
		want[i].FormerFingerprint = "7debba9003d75570c9015483d6227627"
	}
	if got := r.list(); !slices.Equal(got, want) {
		t.Errorf("with two of one name got %v, want %v", got, want)
	}
}

func TestTimeZoneChangesNoFingerprint(t *testing.T) {
	t.Parallel()
	r := newRig(t, sitetest.Options{})
	p := withSchemas("App", 2)
	p.Schemas[0].ModifiedOn = time.Date(2026, time.January, 31, 23, 52, 7, 120e6, time.UTC)
	p.Schemas[1].ModifiedOn = time.Date(2026, time.July, 1, 0, 3, 0, 0, time.UTC)
	r.Add(p)
	before := r.list()[0]
	for _, name := range []string{"Europe/Berlin", "America/St_Johns", "Asia/Kathmandu", "Australia/Lord_Howe"} {
		zone, err := time.LoadLocation(name)
		r.check(err)
		r.SetZone(zone)
		if got := r.list()[0]; got.Fingerprint != before.Fingerprint || got.FormerFingerprint == before.FormerFingerprint {
			t.Errorf("in %s it lists %v, and in UTC %v", name, got, before)
		}
	}
	for _, later := range []time.Duration{time.Millisecond, time.Second, time.Minute} {
		r.Visit("App", func(p *sitetest.Package) { p.Schemas[0].ModifiedOn = p.Schemas[0].ModifiedOn.Add(later) })
		after := r.list()[0]
		if after.Fingerprint == before.Fingerprint {
			t.Errorf("an edit %s later does not show", later)
		}
		before = after
	}
}

func TestSiteThatIgnoresOffsets(t *testing.T) {
	t.Parallel()
	for name, c := range map[string]struct {
		site    sitetest.Options
		schemas int
	}{
		"one page":                {sitetest.Options{IgnoresOffsets: true}, 10},
		"many pages":              {sitetest.Options{IgnoresOffsets: true, RowLimit: 3}, 10},
		"no filters either":       {sitetest.Options{IgnoresOffsets: true, IgnoresFilters: true}, 10},
		"no filters, and 2 pages": {sitetest.Options{IgnoresOffsets: true, IgnoresFilters: true}, 10_001},
	} {
		t.Run(name, func(t *testing.T) {
			r, paging := newRig(t, c.site), newRig(t, sitetest.Options{})
			for _, either := range []*rig{r, paging} {
				either.add("A", "B", "C", "D")
				either.Add(withSchemas("Big", c.schemas))
			}
			if got, want := r.list(), paging.list(); !slices.Equal(got, want) {
				t.Errorf("got %v, want %v", got, want)
			}
		})
	}
}

func TestSiteThatCannotBeReadWhole(t *testing.T) {
	t.Parallel()
	r := newRig(t, sitetest.Options{IgnoresOffsets: true, IgnoresFilters: true, RowLimit: 3})
	r.add("A", "B", "C", "D")
	r.fails(r.listError(), "does not page", "UseOffsetFetchPaging")
}

func TestOnlyAPassingRefusalIsAskedAgain(t *testing.T) {
	t.Parallel()
	r := newRig(t, sitetest.Options{})
	r.list()
	for _, reason := range []string{"Collection was modified; enumeration may not execute", "chosen as the Deadlock victim", "Timeout expired", "it timed out"} {
		r.Next("SelectQuery", r.Refuse(reason), r.Refuse(reason))
		r.list()
	}
	r.Next("SelectQuery", r.Refuse("no rights"))
	r.fails(r.listError(), "no rights")
	r.Next("SelectQuery", slices.Repeat([]sitetest.Fault{r.Refuse("deadlock")}, mostAttempts)...)
	r.fails(r.listError(), "deadlock")
}

func TestLargeSiteTakesFewQueries(t *testing.T) {
	t.Parallel()
	r := newRig(t, sitetest.Options{})
	for i := range 500 {
		r.Add(withSchemas(fmt.Sprint("P", i), 21))
	}
	r.Next("SelectQuery", append(make([]sitetest.Fault, 6), r.Refuse("too many queries"))...)
	if got := len(r.list()); got != 500 {
		t.Errorf("it lists %d packages", got)
	}
}

func TestDeletionBetweenPagesHidesNoPackage(t *testing.T) {
	t.Parallel()
	r := newRig(t, sitetest.Options{RowLimit: 3})
	for i := range 6 {
		r.Add(sitetest.Package{Name: fmt.Sprint("P", i), UID: fmt.Sprint(i)})
	}
	r.Next("SelectQuery", nil, nil, sitetest.After(func() { r.Visit("P0", func(p *sitetest.Package) { p.UID = "9" }) }))
	var names []string
	for _, p := range r.list() {
		names = append(names, p.Package)
	}
	if !slices.Equal(names, r.Names()) {
		t.Errorf("it lists %q of %q", names, r.Names())
	}
}

func TestFailedListIsNeverEmpty(t *testing.T) {
	t.Parallel()
	for want, fault := range map[string]sitetest.Fault{
		"an empty reply":           sitetest.Answer(200, ""),
		"a web page":               sitetest.Answer(200, "<html>Maintenance</html>"),
		"lacks its rows":           sitetest.Answer(200, `{"success": true, "rows": null}`),
		"or their Id":              sitetest.Answer(200, `{"success": true, "rows": [{}]}`),
		"no name":                  sitetest.Answer(200, `{"success": true, "rows": [{"Id": "1"}]}`),
		"unknown shape":            sitetest.Answer(200, `{"success": true, "rows": 3}`),
		"more than 1000000 values": sitetest.Answer(200, `{"success": true, "rows": [`+strings.Repeat("0,", 1_000_000)+`0]}`),
		"refused: no rights":       sitetest.Answer(500, `{"success": false, "responseStatus": {"Message": "no rights"}}`),
		"answered 503":             sitetest.Answer(503, ""),
		"no reply came":            sitetest.HangUp,
	} {
		r := newRig(t, sitetest.Options{})
		r.list()
		r.Next("SelectQuery", slices.Repeat([]sitetest.Fault{fault}, 20)...)
		r.fails(r.listError(), want)
	}
}

func TestListOutlastsAMomentsOutage(t *testing.T) {
	t.Parallel()
	r := newRig(t, sitetest.Options{Framework: true})
	r.add("App")
	r.Next("Login", sitetest.Answer(503, ""))
	r.Next("SelectQuery", sitetest.Answer(502, ""), nil, sitetest.HangUp)
	if got := r.list(); len(got) != 1 {
		t.Errorf("it lists %v", got)
	}
}
