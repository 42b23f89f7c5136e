package policy

import (
	"bytes"
	"errors"
	"fmt"
	"maps"
	"path"
	"slices"
	"strings"

	"github.com/BurntSushi/toml"
	"github.com/bmatcuk/doublestar/v4"

	"github.com/reconcile/reconcile/reconcile/internal/diag"
	"github.com/reconcile/reconcile/reconcile/internal/jsonc"
	"github.com/reconcile/reconcile/reconcile/internal/version"
)

// MaxSize is the largest reconcile.toml that is read.
const MaxSize = 4 << 20

// A table is TOML before its keys are checked. Decoding into a struct would
// stop at the first fault, and match keys in any letter case.
type table = map[string]any

var settingNames = []string{"edition", "include", "exclude", "reference", "install", "skip", "provided", "protect", "discard", "platform_version", "pin", "rules"}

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
	chosen := policy
	for _, name := range slices.Sorted(maps.Keys(envs)) {
		p.from = 0
		overlay := *policy
		if p.apply(&overlay, p.table(envs[name], name), max(0, p.line("env."+name)-1)); name == env {
			chosen = &overlay
		}
	}
	if _, ok := envs[env]; env != "" && !ok {
		p.faults.Add(diag.InvalidPolicy, diag.Place{File: FileName}, "%s has no environment %q", FileName, env).
			Fix("add an [env.%s] table, or choose another environment", env).
			Suggest(diag.Nearest(env, slices.Collect(maps.Keys(envs))))
		return nil, p.faults
	}
	return chosen, p.faults
}

type parser struct {
	locator
	faults diag.List
}

func (p *parser) decode(data []byte) (table, bool) {
	text, bad := jsonc.Decode(data)
	if bad != nil {
		p.faults.Add(diag.InvalidPolicy, diag.Place{File: FileName, Line: bad.Line, Column: bad.Column}, "%s", bad.Cause).Fix("%s", bad.Fix)
		return nil, false
	}
	p.lines = jsonc.Lines(bytes.TrimRight(text, "\x1a"))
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
		Fix(`write each setting as name = ["text"], with straight quotes and forward slashes`)
	return nil, false
}

// apply sets each key of t, which starts on line index from, in policy.
func (p *parser) apply(policy *Policy, t table, from int) *Policy {
	for _, written := range slices.Sorted(maps.Keys(t)) {
		p.from = from
		name := written
		if !slices.Contains(settingNames, name) {
			// Going on with the likely meaning keeps one typo to one error.
			name = diag.Nearest(written, append([]string{"env"}, settingNames...))
			p.fault(written, "unknown key %q", written).Fix("remove it; the keys are %s and env", strings.Join(settingNames, ", ")).Suggest(name)
		}
		p.from = max(from, p.line(written)-1)
		p.set(policy, name, t[written])
	}
	return policy
}

func (p *parser) set(policy *Policy, name string, value any) {
	switch name {
	case "edition":
		policy.Edition = p.edition(value)
	case "discard":
		policy.Discard = p.losses(value, name)
	case "include":
		policy.Include = p.paths(value, name)
	case "exclude":
		policy.Exclude = p.paths(value, name)
	case "reference":
		policy.Reference = p.paths(value, name)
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

func (p *parser) fault(near, format string, args ...any) *diag.Diagnostic {
	return p.faults.Add(diag.InvalidPolicy, p.place(near), format, args...)
}

func (p *parser) table(value any, name string) table {
	t, ok := value.(table)
	if !ok && value != nil {
		p.fault(name, "%s must be a table", name).Fix("write it as a [section] with its keys below")
	}
	return t
}

func (p *parser) strings(value any, name string) []string {
	items, ok := value.([]any)
	var out []string
	for _, item := range items {
		text, isText := item.(string)
		out, ok = append(out, text), ok && isText
	}
	if !ok {
		p.fault(name, "%s must be an array of strings", name).Fix(`write %s = ["one", "two"]`, name)
		return nil
	}
	return out
}

func (p *parser) paths(value any, name string) Paths {
	var out Paths
	for _, text := range p.strings(value, name) {
		pattern := path.Clean(strings.TrimLeft(strings.ReplaceAll(text, `\`, "/"), "/"))
		switch {
		case text == "" || !doublestar.ValidatePattern(pattern) || slices.Contains(strings.Split(pattern, "/"), ".."):
			p.fault(text, "%q in %s is not a pattern inside the package folder", text, name).Fix(`write a relative pattern such as "vendor/**"`)
		case pattern == ".":
			out = append(out, "**")
		default:
			out = append(out, pattern)
		}
	}
	return out
}

func (p *parser) keys(value any, name string) Keys {
	var out Keys
	for _, text := range p.strings(value, name) {
		e, ok := keyEntry(text, name == "provided")
		if !ok {
			p.fault(text, "%q in %s is not a package key or pattern", text, name).Fix(`write "key" or "prefix_*"; provided also takes "key@1.4.0"`)
			continue
		}
		e.At = p.next(text)
		out.add(e)
	}
	return out
}

func (p *parser) edition(value any) int {
	n, isNumber := value.(int64)
	switch {
	case !isNumber || n < 1:
		p.fault("edition", "the edition must be a whole number from 1 to %d", LatestEdition).Fix("write edition = %d, without quotes", LatestEdition)
	case n > LatestEdition:
		p.fault("edition", "this release knows no edition above %d", LatestEdition).Fix("upgrade reconcile, or write edition = %d", LatestEdition)
	default:
		return int(n)
	}
	return 1
}

func (p *parser) losses(value any, name string) (out []Entry) {
	for _, text := range p.strings(value, name) {
		key, asset, hasAsset := strings.Cut(text, "#")
		if key == "" || hasAsset && asset == "" {
			p.fault(name, "%q in %s names neither a package nor an asset", text, name).Fix(`write "key" or "key#asset"`)
			continue
		}
		out = append(out, Entry{Name: text, At: p.next(key)})
	}
	return out
}

func (p *parser) version(value any, name string) version.Version {
	text, _ := value.(string)
	v, ok := version.Parse(text)
	if !ok {
		p.fault(name, "the value of %s is not a version", name).Fix(`write two to four numbers in quotes, such as "4.2.0"`)
	}
	return v
}

// pins flattens t, because TOML reads an unquoted Acme.Forms as two keys.
func (p *parser) pins(out map[string]Entry, prefix string, t table) {
	for name, value := range t {
		if inner, ok := value.(table); ok {
			p.pins(out, prefix+name+".", inner)
		} else if v := p.version(value, prefix+name); v.Known() {
			out[prefix+name] = Entry{Name: prefix + name, Version: v, At: p.place(prefix + name)}
		}
	}
}

func (p *parser) rules(t table) map[diag.Code]diag.Severity {
	out := map[diag.Code]diag.Severity{}
	for name, value := range t {
		rule, known := diag.Rules[diag.Code(name)]
		severity := diag.Severity(fmt.Sprint(value))
		switch {
		case slices.Contains(settingNames, name):
			p.fault(name, "%s is not a rule", name).Fix("move it above the [rules] line")
		case !known:
			p.fault(name, "unknown rule %q", name).Fix("remove it").Suggest(diag.Nearest(name, codeNames()))
		case !rule.Adjustable:
			p.fault(name, "%s cannot be adjusted", name).Fix("remove the line, and fix what it reports")
		case severity != diag.Error && severity != diag.Warning && severity != diag.Off:
			p.fault(name, "%s is set to %q", name, severity).Fix(`use "error", "warning" or "off"`)
		default:
			out[diag.Code(name)] = severity
		}
	}
	return out
}

func codeNames() []string {
	var names []string
	for code := range diag.Rules {
		names = append(names, string(code))
	}
	return names
}
