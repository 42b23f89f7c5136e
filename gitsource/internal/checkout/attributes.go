package checkout

import (
	"regexp"
	"slices"
	"strconv"
	"strings"

	"github.com/reconcile/reconcile/gitsource/internal/objects"
)

// attributesFile is what a folder's own attributes file is called.
const attributesFile = ".gitattributes"

// The states of an attribute that are not text. No value can hold a space.
const (
	set         = " set"
	unset       = " unset"
	unspecified = " unspecified"
)

type attribute struct{ name, state string }

// A attributeRule gives attributes to the files that match a pattern, or defines a macro.
type attributeRule struct {
	pattern    pathPattern
	macro      string
	attributes []attribute
}

// attributeRules is an immutable list of the lines of attributes files.
type attributeRules struct {
	autoCRLF, foldCase bool
	rules, overrides   []*attributeRule
}

// newAttributeRules starts from core.autocrlf, core.ignoreCase, and the content of
// info/attributes, which takes precedence over all that is added later.
func newAttributeRules(autoCRLF, foldCase bool, overrides string) attributeRules {
	r := attributeRules{autoCRLF: autoCRLF, foldCase: foldCase}
	r.overrides = r.With("", overrides).rules
	return r.With("", "[attr]binary -text")
}

// With returns r followed by the lines of an attributes file, which take
// precedence. dir is the file's folder: "" for the root, else ending in a slash.
func (r attributeRules) With(dir, file string) attributeRules {
	r.rules = slices.Clip(r.rules)
	for line := range strings.Lines(strings.TrimPrefix(file, "\ufeff")) {
		if parsed := r.parse(dir, strings.TrimSpace(line)); parsed != nil {
			r.rules = append(r.rules, parsed)
		}
	}
	return r
}

// parse returns nil for a line that Git passes over.
func (r attributeRules) parse(dir, line string) *attributeRule {
	pattern, rest := cutPattern(line)
	macro, isMacro := strings.CutPrefix(pattern, "[attr]")
	if pattern == "" || line[0] == '#' || pattern[0] == '!' || isMacro && dir != "" {
		return nil
	}
	parsed := &attributeRule{macro: macro}
	if !isMacro {
		parsed = &attributeRule{pattern: parsePathPattern(dir, pattern, r.foldCase)}
	}
	for word := range strings.FieldsSeq(rest) {
		a := parseAttribute(word)
		if !attributeName.MatchString(a.name) {
			return nil
		}
		parsed.attributes = append(parsed.attributes, a)
	}
	return parsed
}

var attributeName = regexp.MustCompile(`^[\w.][\w.-]*$`)

func cutPattern(line string) (pattern, rest string) {
	if quoted, err := strconv.QuotedPrefix(line); err == nil && line[0] == '"' {
		pattern, _ = strconv.Unquote(quoted) // QuotedPrefix has checked it.
		return pattern, line[len(quoted):]
	}
	end := strings.IndexAny(line+" ", " \t")
	return line[:end], line[end:]
}

func parseAttribute(word string) attribute {
	name, value, hasValue := strings.Cut(word, "=")
	switch {
	case word[0] == '-':
		return attribute{name[1:], unset}
	case word[0] == '!':
		return attribute{name[1:], unspecified}
	case hasValue:
		return attribute{name, value}
	}
	return attribute{name, set}
}

// Endings returns what Git does to the line endings of a file, by its path from the root.
func (r attributeRules) Endings(name string) objects.Endings {
	states := map[string]string{}
	for line := range r.strongestFirst {
		if line.macro == "" && line.pattern.Match(name, false) {
			r.fill(states, line)
		}
	}
	isText := states["eol"] == "lf" || states["eol"] == "crlf"
	for _, state := range []string{states["text"], states["crlf"]} { // crlf is the old name.
		switch state {
		case unset:
			return objects.AsIs
		case set, "input":
			return objects.Text
		case "auto":
			return objects.IfText
		}
	}
	switch {
	case isText:
		return objects.Text
	case r.autoCRLF:
		return objects.IfText
	}
	return objects.AsIs
}

func (r attributeRules) strongestFirst(yield func(*attributeRule) bool) {
	for _, rules := range [][]*attributeRule{r.overrides, r.rules} {
		for _, line := range slices.Backward(rules) {
			if !yield(line) {
				return
			}
		}
	}
}

// fill adds the attributes of a line that no stronger one has settled, and expands macros.
func (r attributeRules) fill(states map[string]string, line *attributeRule) {
	for _, a := range slices.Backward(line.attributes) {
		if _, settled := states[a.name]; settled {
			continue
		}
		states[a.name] = a.state
		if a.state == set {
			r.expand(states, a.name)
		}
	}
}

func (r attributeRules) expand(states map[string]string, macro string) {
	for line := range r.strongestFirst {
		if line.macro == macro {
			r.fill(states, line)
			return
		}
	}
}
