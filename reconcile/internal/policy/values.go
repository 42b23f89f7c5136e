package policy

import (
	"fmt"
	"path"
	"slices"
	"strings"

	"github.com/bmatcuk/doublestar/v4"

	"github.com/reconcile/reconcile/reconcile/internal/diag"
	"github.com/reconcile/reconcile/reconcile/internal/version"
)

func (p *parser) fault(near, format string, args ...any) *diag.Diagnostic {
	return p.add(diag.InvalidPolicy, near, format, args...)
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
		case !p.admitsPattern(pattern, name):
		case text == "" || !doublestar.ValidatePattern(pattern) || slices.Contains(strings.Split(pattern, "/"), ".."):
			p.fault(text, "%q in %s is not a pattern inside the package folder", text, name).Fix(`write a relative pattern such as "vendor/**"`)
		case pattern == ".":
			out = append(out, Entry{Name: "**", At: p.next(text)})
		default:
			out = append(out, Entry{Name: pattern, At: p.next(text)})
		}
	}
	return out
}

func (p *parser) keys(value any, name string) Keys {
	var out Keys
	for _, text := range p.strings(value, name) {
		if !p.admitsPattern(text, name) {
			continue
		}
		e, ok := keyEntry(text, name == "provided")
		if !ok {
			p.fault(text, "%q in %s is not a package key or pattern", text, name).Fix(`write "key" or "prefix_*"; provided also takes "key@1.4.0", and [@] for an @ in a key`)
			continue
		}
		e.At = p.next(text)
		out.add(e)
	}
	return out
}

func (p *parser) flag(value any, name string) bool {
	on, ok := value.(bool)
	if !ok {
		p.fault(name, "%s must be true or false", name).Fix("write %s = true, without quotes", name)
	}
	return on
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
	for name, value := range p.entries(t) {
		if inner, ok := value.(table); ok {
			p.pins(out, prefix+name+".", inner)
		} else if v := p.version(value, prefix+name); v.Known() {
			out[prefix+name] = Entry{Name: prefix + name, Version: v, At: p.place(prefix + name)}
		}
	}
}

func (p *parser) rules(t table) map[diag.Code]diag.Severity {
	out := map[diag.Code]diag.Severity{}
	for name, value := range p.entries(t) {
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
