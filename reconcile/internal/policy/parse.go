package policy

import (
	"bytes"
	"errors"
	"maps"
	"slices"
	"strings"

	"github.com/BurntSushi/toml"

	"github.com/reconcile/reconcile/reconcile/internal/diag"
	"github.com/reconcile/reconcile/reconcile/internal/jsonc"
	"github.com/reconcile/reconcile/reconcile/plaintext"
)

// MaxSize is the largest reconcile.toml that is read.
const MaxSize = plaintext.MaxTOMLSize

// A table is TOML before its keys are checked. Decoding into a struct would
// stop at the first fault, and match keys in any letter case.
type table = map[string]any

var settingNames = []string{"edition", "include", "exclude", "reference", "archives", "own_files_only", "install", "skip", "provided", "protect", "discard", "platform_version", "pin", "rules"}

// Parse reads reconcile.toml for an environment, which may be "". Every
// environment is checked. The policy is nil if too little could be read to go
// on to the packages.
func Parse(data []byte, env string) (*Policy, diag.List) {
	var p parser
	top, ok := p.decode(data)
	if !ok {
		return nil, p.faults
	}
	envs := p.table(top["env"], "env")
	delete(top, "env")
	policy := p.apply(Default(), top, 0)
	policy.Environments = slices.Sorted(maps.Keys(envs))
	chosen := policy
	for _, name := range policy.Environments {
		p.from, p.env = 0, name
		overlay := *policy
		if p.apply(&overlay, p.table(envs[name], name), max(0, p.line("env."+name)-1)); name == env {
			chosen = &overlay
		}
	}
	if p.hasTooManyFaults() {
		return nil, p.faults
	}
	if _, ok := envs[env]; env != "" && !ok {
		p.faults.Add(diag.InvalidPolicy, diag.Place{File: FileName}, "%s has no environment %q", FileName, env).
			Fix("add an [env.%s] table, or choose another environment", plaintext.TOMLKey(env)).
			Suggest(diag.Nearest(env, policy.Environments))
		return nil, p.faults
	}
	chosen.OtherDiscard = slices.DeleteFunc(p.allDiscards, func(d Discard) bool { return d.Env == chosen.DiscardEnv })
	return chosen, p.faults
}

type parser struct {
	locator
	faults diag.List
	// env is the environment that is being read, or "".
	env         string
	allDiscards []Discard
}

func (p *parser) decode(data []byte) (table, bool) {
	text, bad := jsonc.Decode(data)
	if bad != nil {
		p.faults.Add(diag.InvalidPolicy, diag.Place{File: FileName, Line: bad.Line, Column: bad.Column}, "%s", bad.Cause).Fix("%s", bad.Fix)
		return nil, false
	}
	p.lines = plaintext.Lines(bytes.TrimRight(text, "\x1a"))
	if !p.withinLimits() {
		return nil, false
	}
	var top table
	err := toml.Unmarshal(bytes.Join(p.lines, []byte("\n")), &top)
	if err == nil {
		return top, true
	}
	at, message := diag.Place{File: FileName}, err.Error()
	if syntax, ok := errors.AsType[toml.ParseError](err); ok {
		at.Line, at.Column, message = uint32(syntax.Position.Line), uint32(syntax.Position.Col), syntax.Message
	}
	p.faults.Add(diag.InvalidPolicy, at, "%s is not valid TOML: %s", FileName, message).
		Fix(`write each setting as name = ["text"], with straight quotes, and forward slashes in place of backslashes`)
	return nil, false
}

// apply sets each key of t, which starts on line index from, in policy.
func (p *parser) apply(policy *Policy, t table, from int) *Policy {
	for written, value := range p.entries(t) {
		p.from = from
		name := written
		if !slices.Contains(settingNames, name) {
			// Going on with the likely meaning keeps one typo to one error.
			name = diag.Nearest(written, append([]string{"env"}, settingNames...))
			p.fault(written, "unknown key %q", written).Fix("remove it; the keys are %s and env", strings.Join(settingNames, ", ")).Suggest(name)
		}
		p.from = max(from, p.line(written)-1)
		p.set(policy, name, value)
	}
	return policy
}

func (p *parser) set(policy *Policy, name string, value any) {
	switch name {
	case "edition":
		policy.Edition = p.edition(value)
	case "discard":
		policy.Discard, policy.DiscardEnv = p.discards(value), p.env
		p.allDiscards = append(p.allDiscards, policy.Discard...)
	case "include":
		policy.Include = p.paths(value, name)
	case "exclude":
		policy.Exclude = p.paths(value, name)
	case "reference":
		policy.Reference = p.paths(value, name)
	case "archives":
		policy.Archives = p.paths(value, name)
	case "own_files_only":
		policy.OwnFilesOnly = p.flag(value, name)
	case "install":
		policy.Install = p.keys(value, name)
	case "skip":
		policy.Skip = p.keys(value, name)
	case "provided":
		policy.Provided = p.keys(value, name)
	case "protect":
		policy.Protect = p.keys(value, name)
	case "platform_version":
		policy.PlatformVersion = p.version(value, name)
	case "pin":
		policy.Pin = map[string]Entry{}
		p.pins(policy.Pin, "", p.table(value, name))
	case "rules":
		policy.Rules = p.rules(p.table(value, name))
	}
}
