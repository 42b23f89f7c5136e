package record

import (
	"slices"
	"time"

	"github.com/go-json-experiment/json"

	"github.com/reconcile/reconcile/reconcile/api"
	"github.com/reconcile/reconcile/reconcile/internal/diag"
	"github.com/reconcile/reconcile/state"
)

// What one entry of the history keeps, at most.
const (
	mostSteps  = 1000
	mostKeys   = 20_000 // of further steps
	mostAssets = 5000
	mostFaults = 10
)

// An entry is an event as the history file has it.
type entry struct {
	api.Event
	// Nanos is the part of Time below a second, which orders it among acts.
	Nanos int `json:"nanos,omitzero"`
	// Further has the keys of the steps beyond those of the event, by action.
	Further map[api.Action][]string `json:"further,omitempty"`
}

func appendHistory(store *state.Store, at time.Time, p *Pass) error {
	e := entry{Nanos: at.Nanosecond(), Further: map[api.Action][]string{}}
	e.Event = api.Event{Time: at.Truncate(time.Second), Commit: p.Commit, Subject: p.Subject, Author: p.Author, Outcome: p.Outcome,
		Plan: p.Plan, Finished: p.Finished, StepCount: len(p.Steps), Completed: p.Completed, Losses: firstOf(p.Losses, mostSteps)}
	assets := 0
	for _, s := range firstOf(p.Steps, mostSteps) {
		s.Assets, s.Files = slices.Clone(firstOf(s.Assets, mostAssets-assets)), nil
		for i := range s.Assets {
			s.Assets[i].Properties = nil
		}
		assets += len(s.Assets)
		e.Steps = append(e.Steps, s)
	}
	for _, s := range firstOf(p.Steps[len(e.Steps):], mostKeys) {
		e.Further[s.Action] = append(e.Further[s.Action], s.Package)
	}
	for _, d := range p.Diagnostics {
		d.Excerpt = nil
		if d.Severity == api.SeverityError || d.Code == string(diag.PlatformDrift) {
			e.Diagnostics = append(e.Diagnostics, d)
		}
	}
	e.Diagnostics = firstOf(e.Diagnostics, mostFaults)
	data, err := encode(e)
	if err != nil {
		return err
	}
	return store.AppendHistory(data)
}

func firstOf[T any](list []T, n int) []T { return list[:min(len(list), n)] }

// AddAct notes what an operator has just done.
func AddAct(dir state.Dir, act api.Act) error {
	act.Time, act.Packages = time.Now().UTC(), firstOf(act.Packages, mostKeys)
	data, err := encode(act)
	if err != nil {
		return err
	}
	return dir.AppendAct(data)
}

// Trail returns the last passes, at most limit unless that is 0, and the acts
// among and after them, newest first. With a key, it has only what is about that package.
func Trail(dir state.Dir, key string, limit int) ([]api.Entry, error) {
	passes, err := dir.History()
	if err != nil {
		return nil, err
	}
	acts, err := readActs(dir, key)
	var trail []api.Entry
	takeActs := func(since time.Time) {
		for ; len(acts) > 0 && acts[0].Time.After(since); acts = acts[1:] {
			trail = append(trail, api.Entry{Act: acts[0]})
		}
	}
	shown := 0
	for _, line := range slices.Backward(passes) {
		e := entry{Event: api.Event{Losses: []api.Loss{}}}
		if json.Unmarshal(line, &e) != nil || key != "" && !e.narrow(key) {
			continue
		}
		takeActs(e.Time.Add(time.Duration(e.Nanos)))
		if shown == limit && limit > 0 {
			return trail, err
		}
		trail = append(trail, api.Entry{Event: &e.Event})
		shown++
	}
	takeActs(time.Time{})
	return trail, err
}

func readActs(dir state.Dir, key string) (acts []*api.Act, _ error) {
	lines, err := dir.Acts()
	for _, line := range slices.Backward(lines) {
		act := new(api.Act)
		if json.Unmarshal(line, act) == nil && (key == "" || slices.Contains(act.Packages, key)) {
			acts = append(acts, act)
		}
	}
	return acts, err
}

// narrow drops what is not about a package or its patches, and reports whether anything is left.
func (e *entry) narrow(key string) bool {
	var steps []api.Step
	completed := 0
	for i, s := range e.Steps {
		if s.Package == key || s.Base == key || s.RenamedFrom == key {
			steps = append(steps, s)
			if i < e.Completed {
				completed++
			}
		}
	}
	for action, keys := range e.Further {
		if slices.Contains(keys, key) {
			steps = append(steps, api.Step{Action: action, Package: key, Assets: []api.AssetChange{}})
			if e.Completed == e.StepCount {
				completed++
			}
		}
	}
	e.Steps, e.StepCount, e.Completed = append([]api.Step{}, steps...), len(steps), completed
	e.Losses = slices.DeleteFunc(lossesOf(steps, e.Losses), func(l api.Loss) bool { return l.Step == "" && l.Package != key })
	if len(steps) == 0 {
		e.Diagnostics = slices.DeleteFunc(e.Diagnostics, func(d api.Diagnostic) bool { return d.Package != key })
	}
	return len(steps)+len(e.Diagnostics)+len(e.Losses) > 0
}
