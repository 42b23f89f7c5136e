package report

import (
	"fmt"
	"io"
	"regexp"
	"strings"
	"testing"

	"github.com/reconcile/reconcile/reconcile"
)

func TestCreatioUpdateReadsAsColumnsMovesAndFolders(t *testing.T) {
	step := reconcile.Step{Action: reconcile.Update, Package: "UsrFleet", Reason: "changed",
		Assets: []reconcile.AssetChange{
			{Change: reconcile.AssetDeleted, Kind: "schemas", Key: "UsrTrip", MovedTo: "UsrTrips"},
			{Change: reconcile.AssetUpdated, Kind: "schemas", Key: "UsrVehicle", Properties: []reconcile.PropertyChange{
				{Path: "columns[UsrSeats].type", From: `"ddb3a1ee-07e8-4d62-b7a9-d0e618b00fbd"`, To: `"unknown"`}}},
		},
		Files: []reconcile.NameChange{{Change: reconcile.AssetUpdated, Name: "descriptor.json"}, {Change: reconcile.AssetDeleted, Name: "Files/js/old.js"}},
	}
	for i := range 30 {
		step.Files = append(step.Files, reconcile.NameChange{Change: reconcile.AssetAdded, Name: fmt.Sprintf("Files/js/%d/index.js", i)})
	}
	const want = `~ update  UsrFleet  changed
    > schemas UsrTrip  moves to UsrTrips
    ~ schemas UsrVehicle
        ~ columns[UsrSeats].type: MediumText -> "unknown"
    ~ file descriptor.json
    - file Files/js/old.js
    + 30 files in Files/js/
`
	if got := render(func(p *Printer) { p.Plan(nil, []reconcile.Step{step}) }); got != want {
		t.Errorf("got:\n%s\nwant:\n%s", got, want)
	}
}

func TestHistoryOfALongPassIsShortAndKeepsWhatMatters(t *testing.T) {
	steps := bigResult(0, 0, 999, 50).Steps
	event := &reconcile.Event{Outcome: reconcile.Failed, Steps: steps, StepCount: 1500, Completed: 700}
	got := render(func(p *Printer) { p.History([]reconcile.Entry{{Event: event}}, "") })
	if lines := strings.Count(got, "\n"); lines > 60 {
		t.Errorf("one pass takes %d lines", lines)
	}
	for _, want := range []string{"update package700  not done", "remove last", "and 1485 more steps"} {
		if !strings.Contains(got, want) {
			t.Errorf("%q is not in:\n%s", want, got)
		}
	}
}

func TestNamesOfEnvironmentsStayText(t *testing.T) {
	write := func(format func(io.Writer, *Report) error, name string) string {
		r := resultWith("plain")
		r.Losses = []reconcile.Loss{{Name: name, What: name}}
		var b strings.Builder
		if err := format(&b, OfEnvironments([]Run{{Env: name, Result: r}, {Env: "other", Result: resultWith("other")}})); err != nil {
			t.Fatal(err)
		}
		return b.String()
	}
	want := outsideCode(t, write(Markdown, "name"))
	for _, name := range markup {
		if got := outsideCode(t, write(Markdown, name)); got != want {
			t.Errorf("%q changes the page:\n%s", name, got)
		}
		log := write(GitHub, name)
		if commands := regexp.MustCompile(`(?m)^\s*::`).FindAllString(log, -1); len(commands) != 4 || strings.Contains(log, "##[") {
			t.Errorf("%q makes a workflow command:\n%s", name, log)
		}
	}
}
