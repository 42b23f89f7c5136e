package reconcile

import (
	"github.com/reconcile/reconcile/reconcile/internal/api"
	"github.com/reconcile/reconcile/reconcile/internal/record"
)

// These functions turn what the stages produce into the public types.

// each converts a list. A nil list stays nil, and an empty one empty.
func each[From, To any](list []From, convert func(From) To) []To {
	if list == nil {
		return nil
	}
	converted := make([]To, len(list))
	for i, item := range list {
		converted[i] = convert(item)
	}
	return converted
}

func stepOf(s api.Step) Step {
	name := func(c api.NameChange) NameChange { return NameChange{Change(c.Change), c.Name} }
	return Step{Action(s.Action), s.Package, s.Reason, s.Base, s.RenamedFrom, s.OtherNames,
		each(s.Assets, assetOf), each(s.Dependencies, name), each(s.Files, name)}
}

func assetOf(a api.AssetChange) AssetChange {
	properties := each(a.Properties, func(c api.PropertyChange) PropertyChange { return PropertyChange(c) })
	return AssetChange{Change(a.Change), a.Kind, a.Key, a.ID, properties, a.RenamedTo, a.MovedTo, a.MovedFrom}
}

func lossOf(l api.Loss) Loss { return Loss(l) }

func waitingOf(w api.Waiting) Waiting { return Waiting(w) }

func diagnosticOf(d api.Diagnostic) Diagnostic {
	return Diagnostic{d.Code, Severity(d.Severity), d.Message, d.Hint, d.Package, d.File, d.Line, d.Column, (*Excerpt)(d.Excerpt),
		each(d.MissingDependencies, func(m api.MissingDependency) MissingDependency { return MissingDependency(m) }),
		each(d.IncompatibleDependencies, func(i api.IncompatibleDependency) IncompatibleDependency { return IncompatibleDependency(i) })}
}

func callOf(c *api.Call) *Call {
	return &Call{c.FormatVersion, stepOf(c.Step), c.Commit, c.Revision, c.IdempotencyKey, c.File, c.EffectiveFile, c.AssetIDs, c.Source, c.Path}
}

func statusOf(s *api.Status) *Status {
	return &Status{s.FormatVersion, s.AppliedCommit, s.AttemptedCommit, Outcome(s.Outcome), s.Since, s.Suspended,
		each(s.Diagnostics, diagnosticOf), each(s.Waiting, waitingOf), each(s.Steps, stepOf),
		each(s.Packages, func(p api.PackageStatus) PackageStatus { return PackageStatus(p) }),
		Target(s.Target), s.AppliedSubject, s.AttemptedSubject, s.Plan, s.Approve, each(s.Losses, lossOf), s.FinishOwed}
}

func entryOf(entry api.Entry) Entry {
	e := entry.Event
	if e == nil {
		return Entry{Act: (*Act)(entry.Act)}
	}
	return Entry{Event: &Event{e.Time, e.Commit, Outcome(e.Outcome), e.Subject, e.Author, e.Plan, each(e.Losses, lossOf), e.Finished,
		each(e.Steps, stepOf), e.StepCount, e.Completed, each(e.Diagnostics, diagnosticOf)}}
}

func edgeOf(e api.Edge) Edge { return Edge(e) }

func packageOf(p api.Package) Package {
	return Package{p.Key, p.Name, p.Version, p.Format, p.File, p.Type, p.Status, p.Reason, each(p.Needs, edgeOf)}
}

func explanationOf(x *api.Explanation, err error) (*Explanation, error) {
	if err != nil {
		return nil, err
	}
	place := func(p api.Place) Place { return Place(p) }
	return &Explanation{x.FormatVersion, packageOf(x.Package), x.Through, each(x.Dependents, edgeOf), x.Patches,
		x.Asset, each(x.Definitions, place), each(x.References, place)}, nil
}

func originsOf(origins []api.Origin, err error) ([]Origin, error) {
	return each(origins, func(o api.Origin) Origin { return Origin(o) }), err
}

// recordOf goes the other way, for a result that a caller has made. It leaves out
// the detail of steps and diagnostics.
func recordOf(r *Result) *record.Pass {
	return &record.Pass{Commit: r.Commit, Outcome: api.Outcome(r.Outcome), Completed: r.Completed,
		Steps: each(r.Steps, func(s Step) api.Step {
			return api.Step{Action: api.Action(s.Action), Package: s.Package, Reason: s.Reason, Base: s.Base, RenamedFrom: s.RenamedFrom}
		}),
		Waiting: each(r.Waiting, func(w Waiting) api.Waiting { return api.Waiting(w) }),
		Diagnostics: each(r.Diagnostics, func(d Diagnostic) api.Diagnostic {
			return api.Diagnostic{Code: d.Code, Severity: api.Severity(d.Severity), Message: d.Message, Hint: d.Hint,
				Package: d.Package, File: d.File, Line: d.Line, Column: d.Column, Excerpt: (*api.Excerpt)(d.Excerpt)}
		})}
}
