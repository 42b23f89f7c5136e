package policy

import (
	"fmt"
	"strings"
	"testing"

	"github.com/reconcile/reconcile/reconcile/internal/diag"
	"github.com/reconcile/reconcile/reconcile/plaintext"
)

const sample = "\ufeff" + `# policy
exclude = ["./tests/", 'old\drafts']
provided = ["core", "Acme.Base@1.4.0", "Crt*"]
[pin]
Acme.Forms = "1.2.0"
[rules]
KeyPrefix = "error"
[env.prod]
provided = ["other"]
[env.prod.rules]
`

func TestEnvironmentReplacesKeys(t *testing.T) {
	p, faults := Parse([]byte(strings.ReplaceAll(sample, "\n", "\r")), "")
	if len(faults) > 0 {
		t.Fatal(faults)
	}
	base, _ := p.Provided.Find("Acme.Base")
	got := fmt.Sprint(base.Version, base.At.Line, p.Provided.Match("CrtCore"), p.Provided.Exact("CrtCore"), p.Pin["Acme.Forms"].Version, p.Rules,
		p.Reads("tests/a/b.json"), p.Reads("old/drafts/x.json"), p.Reads("tests.json"))
	if want := "1.4.0 3 true false 1.2.0 map[KeyPrefix:error] false false true"; got != want {
		t.Errorf("got %s, want %s", got, want)
	}
	prod, _ := Parse([]byte(sample), "prod")
	if prod.Provided.Match("core") || !prod.Provided.Match("other") || len(prod.Rules) > 0 || prod.Reads("tests/a.json") {
		t.Errorf("prod = %+v", prod)
	}
}

func TestAnyKeyCanBeProvided(t *testing.T) {
	keys := []string{"x", "x@y", "x@1.2", "@x", "x@", "x[@]y", "x*", "x?", "x[", "x]", "x{,y}", "x}", " x", "x\u00a0", "x y", `x\y`, `x\`, `x\*`}
	for _, key := range keys {
		entry := plaintext.ProvidedEntry(key)
		for _, version := range []string{"", "@1.4.0"} {
			p, faults := Parse([]byte("provided = ["+plaintext.TOMLString(entry+version)+"]"), "")
			if len(faults) > 0 {
				t.Fatalf("%q gives %v", entry+version, faults)
			}
			for _, other := range keys {
				// An entry also matches the key that is spelled as it is.
				if want := other == key || other == entry; p.Provided.Match(other) != want || p.ProvidesByName(other) != want {
					t.Errorf("%q matches %q: want %t", entry+version, other, want)
				}
			}
		}
	}
}

func TestFaults(t *testing.T) {
	for text, want := range map[string]string{
		"\nprovded = []":                       `2: unknown key "provded": did you mean "provided"?`,
		"skip = []\n[env.a]\nSkip = []":        `3: unknown key "Skip": did you mean "skip"?`,
		"skip = []\n[env.a]\nskip = 'x'":       `3: skip must be an array of strings`,
		"exclude = [\n'../x']":                 `2: "../x" in exclude is not a pattern inside`,
		"provided = ['a@latest']":              `1: "a@latest" in provided is not a package key`,
		"platform_version = 4.2":               `1: the value of platform_version is not a version`,
		"[rules]\nInvalidJSON = 'off'":         `2: InvalidJSON cannot be adjusted`,
		"[rules]\nKeyPrefx = 'off'":            `2: unknown rule "KeyPrefx": did you mean "KeyPrefix"?`,
		"[rules]\nKeyPrefix = true":            `2: KeyPrefix is set to "true"`,
		"[rules]\nprovided = ['core']":         `2: provided is not a rule: move it above`,
		"[loader]\ncommand = ['sh']":           `1: unknown key "loader"`,
		"install = [\n“a”]":                    `2: reconcile.toml is not valid TOML`,
		"discard = 'a'":                        `1: discard must be an array`,
		"discard = [1]":                        `1: the name of an entry of discard must be a string`,
		"discard = [{why = 'x'}]":              `1: "" in discard names neither a package nor an asset`,
		"discard = [\n{name = 'a', wy = 'x'}]": `2: an entry of discard has the unknown key "wy": did you mean "why"?`,
		"env = 'prod'":                         `1: env must be a table`,
		"# caf\xe9":                            `1: the text is not UTF-8`,
		"[env.staging]\n[env.production]\n":    `0: reconcile.toml has no environment "stagin": did you mean "staging"?`,
	} {
		env := ""
		if strings.Contains(text, "staging") {
			env = "stagin"
		}
		_, faults := Parse([]byte(text), env)
		if len(faults) != 1 || !strings.HasPrefix(fmt.Sprintf("%d: %s: %s", faults[0].Line, faults[0].Message, faults[0].Hint), want) {
			t.Errorf("%q: got %+v, want %s", text, faults, want)
		}
	}
}

func FuzzParse(f *testing.F) {
	f.Add(sample, "prod")
	f.Fuzz(func(t *testing.T, text, env string) {
		p, faults := Parse([]byte(text), env)
		if p == nil && !faults.Settle(diag.Strictness{}).HasErrors() {
			t.Error("no policy and no error")
		}
		for _, d := range faults {
			if d.Code != diag.InvalidPolicy && d.Code != diag.LimitExceeded || d.Hint == "" {
				t.Errorf("unhelpful fault %+v", d)
			}
		}
	})
}

func TestEnvironments(t *testing.T) {
	p, _ := Parse([]byte(sample+"[env.dev]\n"), "")
	if got := fmt.Sprint(p.Environments); got != "[dev prod]" {
		t.Errorf("got %s", got)
	}
}

func TestLiteralMatchesOnlyItself(t *testing.T) {
	for _, path := range []string{"a[1]/b.json", "{a,b}.json", "a*.json", "a?.json"} {
		p, faults := Parse(fmt.Appendf(nil, "exclude = [%q]", Literal(path)), "")
		if len(faults) > 0 || p.Reads(path) || !p.Reads("a.json") || !p.Reads("a1/b.json") || !p.Reads("ab.json") {
			t.Errorf("%s as %s: %v", path, Literal(path), faults)
		}
	}
}

func TestDiscardEntries(t *testing.T) {
	for text, want := range map[string]string{
		"discard = [\n'a#x',\n'a#y']":                         `"a#x" at 2; "a#y" at 3; `,
		"discard = ['a',\n{ why = ' moved ', name = 'b#x' }]": `"a" at 1; { name = "b#x", why = "moved" } at 2; `,
		"[[discard]]\nname = 'a#x'\nwhy = 'one \"two\"'":      `{ name = "a#x", why = "one \"two\"" } at 2; `,
	} {
		p, faults := Parse([]byte(text), "")
		got := ""
		for _, d := range p.Discard {
			got += fmt.Sprintf("%s at %d; ", d.DiscardEntry, d.At.Line)
		}
		if got != want || len(faults) > 0 {
			t.Errorf("%q: got %s%+v, want %s", text, got, faults, want)
		}
	}
}
