package report

import (
	"strings"

	"github.com/reconcile/reconcile/reconcile"
)

// These are the JSON of a report by environment: a Result whose lists have what any
// environment has, each entry once and with the names of those that have it.
type (
	environmentsObject struct {
		*reconcile.Result
		Steps        []stepObject        `json:"steps"`
		Losses       []lossObject        `json:"losses"`
		Waiting      []waitingObject     `json:"waiting"`
		Diagnostics  []diagnosticObject  `json:"diagnostics"`
		Environments []environmentObject `json:"environments"`
	}
	environmentObject struct {
		Env          string            `json:"env"`
		Outcome      reconcile.Outcome `json:"outcome"`
		FirstInstall bool              `json:"firstInstall"`
		Plan         string            `json:"plan"`
		// Steps are in the order of this environment, which the list of all may not keep.
		Steps []reconcile.Step `json:"steps"`
	}
	stepObject struct {
		reconcile.Step
		Envs []string `json:"envs"`
	}
	lossObject struct {
		reconcile.Loss
		Envs []string `json:"envs"`
	}
	waitingObject struct {
		reconcile.Waiting
		Envs []string `json:"envs"`
	}
	diagnosticObject struct {
		reconcile.Diagnostic
		Envs []string `json:"envs"`
	}
)

// Object returns the report as a value for [JSON].
func (r *Report) Object() any {
	if !r.byEnvironment {
		return r.Result
	}
	o := environmentsObject{
		Result:  r.Result,
		Steps:   objects(r.sharedSteps(), func(s shared[reconcile.Step]) stepObject { return stepObject{s.item, s.envs} }),
		Losses:  objects(r.sharedLosses(), func(s shared[reconcile.Loss]) lossObject { return lossObject{s.item, s.envs} }),
		Waiting: objects(r.sharedWaiting(), func(s shared[reconcile.Waiting]) waitingObject { return waitingObject{s.item, s.envs} }),
		Diagnostics: objects(r.sharedDiagnostics(), func(s shared[reconcile.Diagnostic]) diagnosticObject {
			s.item.Hint = strings.Join(hints(s), "\n")
			return diagnosticObject{s.item, s.envs}
		}),
	}
	for _, run := range r.runs {
		o.Environments = append(o.Environments, environmentObject{run.Env, run.Outcome, run.FirstInstall, run.Plan, run.Steps})
	}
	return o
}

func objects[T, O any](all []shared[T], object func(shared[T]) O) []O {
	list := make([]O, len(all))
	for i, s := range all {
		list[i] = object(s)
	}
	return list
}
