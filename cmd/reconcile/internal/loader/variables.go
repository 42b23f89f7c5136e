package loader

import (
	"github.com/reconcile/reconcile/cmd/reconcile/internal/process"
	"github.com/reconcile/reconcile/reconcile"
)

// A Variable is one that the command of a step is given.
type Variable struct {
	Name, Meaning string
	// value is nil for one that is set when the process starts.
	value func(*reconcile.Call) string
}

// Variables is the one list of them.
func Variables() []Variable {
	return []Variable{
		{"RECONCILE_ACTION", "One of install, update, reapply and remove.",
			func(c *reconcile.Call) string { return string(c.Action) }},
		{"RECONCILE_PACKAGE", "The package's key. Always quote it.",
			func(c *reconcile.Call) string { return c.Package }},
		{"RECONCILE_COMMIT", "The commit; empty for a work tree or a plain folder.",
			func(c *reconcile.Call) string { return c.Commit }},
		{"RECONCILE_IDEMPOTENCY_KEY", "The same when a step is retried, and new for any other step.",
			func(c *reconcile.Call) string { return c.IdempotencyKey }},
		{"RECONCILE_FILE", "The package as written, or its folder; for a removal, as it was last loaded.",
			func(c *reconcile.Call) string { return c.File }},
		{"RECONCILE_EFFECTIVE_FILE", "The base with its patches, as the platform holds it after the step.",
			func(c *reconcile.Call) string { return c.EffectiveFile }},
		{process.TagVariable, "A tag by which an orphan is found. Leave it in the environment of child processes.", nil},
	}
}

func environment(call *reconcile.Call) (env []string) {
	for _, v := range Variables() {
		if v.value != nil {
			env = append(env, v.Name+"="+v.value(call))
		}
	}
	return env
}
