package guard

import (
	"cmp"
	"fmt"
	"slices"
	"strings"
	"testing"

	"github.com/reconcile/reconcile/reconcile/api"
	"github.com/reconcile/reconcile/reconcile/internal/approval"
	"github.com/reconcile/reconcile/reconcile/internal/diag"
	"github.com/reconcile/reconcile/reconcile/internal/platform"
	"github.com/reconcile/reconcile/reconcile/internal/policy"
	"github.com/reconcile/reconcile/reconcile/internal/stores"
)

// name reads "package", "package kind asset" or "package kind asset part".
func name(text string) stores.Name {
	words := append(strings.Fields(text), "", "", "")
	n := stores.Name{Package: words[0], Kind: words[1], Asset: words[2], Part: words[3]}
	if n.Part != "" {
		n.Property = "parts"
	}
	return n
}

func lost(text string, needs ...string) stores.Loss {
	l := stores.Loss{Store: stores.Store{Name: name(text)}, What: "loses " + text}
	for _, needed := range needs {
		l.Needs = append(l.Needs, name(needed))
	}
	return l
}

func with[T any](v T, change func(*T)) T {
	change(&v)
	return v
}

func step(action api.Action, key string, losses ...stores.Loss) Step {
	return Step{Step: api.Step{Action: action, Package: key}, Key: key, Bases: []string{key}, Losses: losses}
}

func update(key string, losses ...stores.Loss) Step { return step(api.Update, key, losses...) }

func remove(key string) Step {
	return with(step(api.Remove, key, lost(key)), func(s *Step) { s.Regular = true })
}

// A trial is a plan with what the guards must make of it.
type trial struct {
	name string
	// policy is reconcile.toml, with ; for a line break. It is in edition 2 unless it says otherwise.
	policy   string
	plan     Plan
	steps    []Step
	settings Settings
	approved []string
	// want has each fault's code, with ! if it holds the plan, and then each loss, with ! if it is undeclared.
	want string
	says string
}

func (c trial) build(t *testing.T) (*Plan, Settings) {
	t.Helper()
	text := strings.ReplaceAll(c.policy, ";", "\n")
	if !strings.Contains(text, "edition") {
		text = "edition = 2\n" + text
	}
	pol, faults := policy.Parse([]byte(text), c.settings.Env)
	if faults != nil {
		t.Fatal(faults)
	}
	p, s := c.plan, c.settings
	p.Policy, p.Steps, p.Destination, p.Regular = pol, c.steps, "there", cmp.Or(p.Regular, 10)
	s.MaxRemove = cmp.Or(s.MaxRemove, 10)
	return &p, s
}

func (c trial) judge(t *testing.T) Verdict {
	t.Helper()
	p, s := c.build(t)
	var approved approval.Grant
	if c.approved != nil {
		approved = approval.Grant{Plan: p.Destination, Holds: c.approved}
	}
	return Judge(p, s, approved)
}

func runTrials(t *testing.T, trials []trial) {
	for _, c := range trials {
		t.Run(c.name, func(t *testing.T) {
			v := c.judge(t)
			var got []string
			for _, f := range v.Faults {
				got = append(got, string(f.Code)+map[diag.Severity]string{diag.Error: "!"}[f.Severity])
			}
			for _, l := range v.Losses {
				got = append(got, l.Name+map[bool]string{false: "!"}[l.Declared])
			}
			if got := strings.Join(got, " "); got != c.want {
				t.Errorf("got %q, want %q", got, c.want)
			}
			if said := fmt.Sprint(v.Faults, v.Losses); !strings.Contains(said, c.says) {
				t.Errorf("%q is not in %s", c.says, said)
			}
			c.checkHint(t, v)
		})
	}
}

// checkHint pastes the discard line of a hint where the hint says, in a new commit.
func (c trial) checkHint(t *testing.T, v Verdict) {
	i := slices.IndexFunc(v.Faults, func(f diag.Diagnostic) bool { return f.Code == diag.UndeclaredLoss })
	if i < 0 {
		return
	}
	where, line, _ := strings.Cut(v.Faults[i].Hint, "reconcile.toml: ")
	tables := strings.Split(c.policy, ";[")
	table := slices.IndexFunc(tables, func(text string) bool {
		return strings.Contains(where, "under ["+strings.Split(text, ";")[0]) && text != ""
	})
	table = max(table, 0)
	others := slices.DeleteFunc(strings.Split(tables[table], ";"), func(l string) bool { return strings.HasPrefix(l, "discard") })
	tables[table] = strings.Join(append(others, strings.ReplaceAll(line, ";", "")), ";")
	c.policy, c.plan.Commit = strings.Join(tables, ";["), "pasted"
	for _, l := range c.judge(t).Losses {
		if !l.Declared {
			t.Errorf("with %s, %s is still undeclared", c.policy, l.Name)
		}
	}
}

func TestWhatAnEntryCovers(t *testing.T) {
	place := lost("app types o crm_v2_owner", "crm_v2 attributes owner")
	ofPatch := with(lost("a attributes x"), func(l *stores.Loss) { l.Patch = "p" })
	twoKinds := []Step{update("a", lost("a attributes x"), lost("a types x"))}
	runTrials(t, []trial{
		{name: "nothing", steps: []Step{update("a", lost("a attributes x"))}, want: "UndeclaredLoss! a#x!", says: `discard = ["a#x"]`},
		{name: "edition 1 only warns", policy: "edition = 1", steps: []Step{update("a", lost("a attributes x"))}, want: "UndeclaredLoss a#x!"},
		{name: "allow-remove", settings: Settings{AllowRemove: true}, steps: []Step{remove("a")}, want: "a!"},
		{name: "an empty store needs no name", steps: []Step{update("a", with(lost("a colors c"), func(l *stores.Loss) { l.Empty = true }))}},
		{name: "its own name", policy: `discard = [{ name = "a#x", why = "unused" }]`, steps: []Step{update("a", lost("a attributes x"))}, want: "a#x", says: "unused"},
		{name: "its asset", policy: `discard = ["a#o"]`, steps: []Step{update("a", lost("a types o x"), lost("a types o_x"))}, want: "UndeclaredLoss! a#o/x a#o_x!"},
		{name: "its package", policy: `discard = ["a"]`, steps: []Step{update("a", lost("a types o x")), update("a_b", lost("a_b types o"))}, want: "UndeclaredLoss! a#o/x a_b#o!"},
		{name: "what it needs", policy: `discard = ["crm_v2#owner"]`, steps: []Step{update("app", place)}, want: "app#o/crm_v2_owner"},
		{name: "the removal of what it needs", policy: `discard = ["crm_v2"]`, steps: []Step{update("app", place), remove("crm_v2")}, want: "app#o/crm_v2_owner crm_v2"},
		{name: "not a package that stays", policy: `discard = ["crm_v2"]`, steps: []Step{update("app", place)}, want: "UndeclaredLoss! app#o/crm_v2_owner!"},
		{name: "not a key that begins alike", policy: `discard = ["crm", "crm#v2_owner"]`, steps: []Step{update("app", place), remove("crm")}, want: "UndeclaredLoss! app#o/crm_v2_owner! crm"},
		{name: "not another kind", policy: `discard = ["crm_v2#types/owner"]`, steps: []Step{update("app", place)}, want: "UndeclaredLoss! app#o/crm_v2_owner!"},
		{name: "the fewest names", steps: []Step{update("app", place), update("crm_v2", lost("crm_v2 attributes owner"))},
			want: "UndeclaredLoss! UndeclaredLoss! app#o/crm_v2_owner! crm_v2#owner!", says: `discard = ["crm_v2#owner"]`},
		{name: "the patch that added it", policy: `discard = ["p#x"]`, steps: []Step{update("p", ofPatch)}, want: "a#x"},
		{name: "the side of a bridge", policy: `discard = ["a"]`, want: "bridge#y a",
			steps: []Step{with(step(api.Remove, "bridge", lost("bridge attributes y")), func(s *Step) { s.LeavesWith = []string{"a"} }), remove("a")}},
		{name: "its former key", policy: `discard = ["Old#E/c"]`, steps: []Step{with(update("New", lost("New schemas E c")), func(s *Step) { s.Key = "Old" })}, want: "New#E/c"},
		{name: "one of two kinds", policy: `discard = ["a#types/x"]`, steps: twoKinds, want: "UndeclaredLoss! a#attributes/x! a#types/x"},
		{name: "both of two kinds", policy: `discard = ["a#x"]`, steps: twoKinds, want: "a#attributes/x a#types/x"},
		{name: "a stranded store", plan: Plan{Stranded: []stores.Loss{lost("A schemas T")}}, want: "UndeclaredLoss! A#T!"},
	})
}

func TestWhichEntriesCount(t *testing.T) {
	steps, spent := []Step{update("a", lost("a attributes x"))}, Plan{Memory: Memory{Spent: []policy.DiscardEntry{{Name: "a#x"}, {Name: "a#x", Why: "given again"}}}}
	staying := Plan{Staying: []stores.Store{{Name: name("a attributes x")}}}
	const held = "UndeclaredLoss! a#x!"
	runTrials(t, []trial{
		{name: "spent", policy: `discard = ["a#x"]`, plan: spent, steps: steps, want: held, says: "is spent: an earlier commit"},
		{name: "spent, and taken out in this commit", plan: spent, steps: steps, want: held, says: `why = "given again (2)"`},
		{name: "another why", policy: `discard = [{ name = "a#x", why = "now" }]`, plan: spent, steps: steps, want: "a#x"},
		{name: "going back", policy: `discard = ["a#x"]`, plan: Plan{Commit: "c", Memory: Memory{Applied: []string{"c"}}}, steps: steps, want: held, says: "applied before"},
		{name: "another environment", policy: `;[env.dev];[env.prod];discard = ["a#x"]`, settings: Settings{Env: "dev"}, steps: steps, want: held, says: "stands under [env.prod]"},
		{name: "hidden by the environment's", policy: `discard = ["a#x"];[env.prod];discard = []`, settings: Settings{Env: "prod"}, steps: steps, want: held, says: "set under [env.prod]"},
		{name: "unused", policy: `discard = ["a#x", "gone"]`, plan: staying, want: "UnusedDiscard"},
		{name: "used, though it stays", policy: `discard = ["a#x"]`, plan: staying, steps: steps, want: "a#x"},
	})
}

func TestOtherGuards(t *testing.T) {
	const old = "edition = 1;[rules];UndeclaredLoss = 'off'"
	colour := with(lost("a colors c"), func(l *stores.Loss) { l.Empty = true })
	ifTaken := with(lost("a attributes x"), func(l *stores.Loss) { l.IfTaken = true })
	drifted, prod := Plan{Drifted: []platform.Drift{{Package: "a", Foreign: "f"}}}, "prod"
	runTrials(t, []trial{
		{name: "too many removals", policy: old, settings: Settings{MaxRemove: 1}, steps: []Step{remove("a"), remove("b")}, want: "RemovalHeld! a! b!"},
		{name: "named removals do not count", policy: `discard = ["a", "b"]`, settings: Settings{MaxRemove: 1}, steps: []Step{remove("a"), remove("b")}, want: "a b"},
		{name: "half may go", policy: old, plan: Plan{Regular: 2}, steps: []Step{remove("a")}, want: "a!"},
		{name: "more than half", policy: old, plan: Plan{Regular: 3}, steps: []Step{remove("a"), remove("b")}, want: "RemovalHeld! a! b!"},
		{name: "no folder", policy: old, plan: Plan{AbsentFolder: "pakages"}, steps: []Step{remove("a")}, want: "RemovalHeld! a!"},
		{name: "a new key", policy: old, steps: []Step{with(remove("a"), func(s *Step) { s.NewKey = "A" })}, want: "RemovalHeld! a!"},
		{name: "a new identity", steps: []Step{with(update("a"), func(s *Step) { s.Identity = &IdentityChange{"UId", "1", "2"} })}, want: "IdentityChanged!"},

		{name: "protection outweighs discard", policy: `protect = ["a"];discard = ["a"]`, steps: []Step{remove("a")}, want: "ProtectedPackage! a"},
		{name: "protection of an empty store", policy: `protect = ["a*"]`, steps: []Step{update("a", colour)}, want: "ProtectedPackage!"},
		{name: "remembered protection", plan: Plan{Memory: Memory{Protect: []string{"a"}}}, steps: []Step{update("a", colour)}, want: "ProtectedPackage!"},
		{name: "protection under a former key", policy: `protect = ["old"]`, plan: Plan{Memory: Memory{Renamed: map[string][]string{"a": {"old"}}}},
			steps: []Step{update("a", colour)}, want: "ProtectedPackage!"},
		{name: "edition 1 takes a failed step back", policy: `protect = ["a"];` + old, steps: []Step{update("a", ifTaken)}, want: "a#x!"},
		{name: "the remembered edition", policy: "edition = 1", plan: Plan{Memory: Memory{Edition: 2}}, steps: []Step{remove("a")}, want: "UndeclaredLoss! a!"},
		{name: "a doubtful base only warns", plan: Plan{Doubtful: true}, steps: []Step{remove("a")}, want: "UndeclaredLoss a!"},

		{name: "another environment", plan: Plan{Memory: Memory{Env: &prod}}, want: "EnvironmentChanged!"},
		{name: "no loader", plan: Plan{Memory: Memory{Loader: true}}, steps: []Step{update("a")}, want: "LoaderMissing!"},
		{name: "no loader in a dry run", plan: Plan{Memory: Memory{Loader: true}}, settings: Settings{DryRun: true}, steps: []Step{update("a")}, want: "LoaderMissing"},
		{name: "drift", plan: drifted, want: "PlatformDrift"},
		{name: "drift under a step", plan: drifted, steps: []Step{update("a")}, want: "PlatformDrift!"},
		{name: "drift that is resent", plan: drifted, steps: []Step{with(update("a"), func(s *Step) { s.Resend = true })}},
		{name: "somebody else's package", steps: []Step{with(step(api.Install, "-a b"), func(s *Step) { s.Foreign = true })}, want: "AlreadyOnPlatform!", says: "adopt -- '-a b'"},

		{name: "approved", approved: []string{"UndeclaredLoss a"}, steps: []Step{remove("a")}, want: "a!"},
		{name: "approved with what it goes with", approved: []string{"UndeclaredLoss A#P/d"}, steps: []Step{update("A", lost("A schemas T d", "A schemas P d"))}, want: "A#T/d!"},
		{name: "approved for less", policy: `protect = ["a"]`, approved: []string{"UndeclaredLoss a"}, steps: []Step{remove("a")}, want: "UndeclaredLoss! ProtectedPackage! a!"},
	})
}

func TestRemember(t *testing.T) {
	before := Memory{Edition: 2, Protect: []string{"a"}, Spent: []policy.DiscardEntry{{Name: "x"}}}
	for _, c := range []struct {
		policy string
		absent bool
		want   string
	}{
		{`edition = 1;protect = ["b"];discard = ["y"]`, false, `2 [a b] ["x"] [], then 1 [b] ["y"] [c]`},
		{"", false, `2 [a] ["x"] [], then 2 [] [] []`},
		{"", true, `2 [a] ["x"] [], then 2 [a] ["x"] []`},
	} {
		p, s := trial{policy: c.policy, plan: Plan{Commit: "c", Memory: before}}.build(t)
		p.Policy.Absent = c.absent
		during, after := Remember(p, s)
		show := func(m Memory) string { return fmt.Sprint(m.Edition, " ", m.Protect, m.Spent, m.Applied) }
		if got := show(during) + ", then " + show(after); got != c.want {
			t.Errorf("with %q: got %s, want %s", c.policy, got, c.want)
		}
	}
}
