package checkout

import (
	"iter"
	"regexp"
	"strings"
)

// A setting is one line of a config file.
type setting struct {
	key   string // section.name or section.subsection.name; only the subsection keeps its case
	value string
}

var (
	sectionHeader = regexp.MustCompile(`^\[([a-zA-Z0-9.-]*)(?:[ \t]+("(?:[^"\\\n]|\\.)*"))?\]`)
	settingName   = regexp.MustCompile(`^([a-zA-Z][a-zA-Z0-9-]*)[ \t]*(=|\n|$)`)
	escapedByte   = regexp.MustCompile(`\\(.)`)
)

// parseConfig reads the syntax of git-config(1), up to the first error. go-git's
// parser refuses files that Git takes, and does not keep the order of sections.
func parseConfig(file string) iter.Seq[setting] {
	return func(yield func(setting) bool) {
		text := strings.ReplaceAll(strings.TrimPrefix(file, "\ufeff"), "\r\n", "\n")
		section := ""
		for {
			text = strings.TrimLeft(text, " \t\r\n")
			if strings.HasPrefix(text, "#") || strings.HasPrefix(text, ";") {
				_, text, _ = strings.Cut(text, "\n")
				continue
			}
			if m := sectionHeader.FindStringSubmatch(text); m != nil {
				section, text = sectionName(m[1], m[2]), text[len(m[0]):]
				continue
			}
			s, rest, ok := parseSetting(text)
			s.key, text = section+"."+s.key, rest
			if !ok || !yield(s) {
				return
			}
		}
	}
}

func sectionName(section, quoted string) string {
	if quoted == "" {
		return strings.ToLower(section)
	}
	return strings.ToLower(section) + "." + escapedByte.ReplaceAllString(quoted[1:len(quoted)-1], "$1")
}

func parseSetting(text string) (s setting, rest string, ok bool) {
	m := settingName.FindStringSubmatch(text)
	if m == nil {
		return s, "", false
	}
	s, rest = setting{key: strings.ToLower(m[1]), value: "true"}, text[len(m[0]):]
	if m[2] != "=" {
		return s, rest, true
	}
	s.value, rest, ok = parseValue(rest)
	return s, rest, ok
}

var escapes = map[byte]string{'\n': "", 'n': "\n", 't': "\t", 'b': "\b", '"': `"`, '\\': `\`}

// parseValue reads up to the end of the line, or to a comment.
func parseValue(text string) (value, rest string, ok bool) {
	var out []byte
	kept := 0 // how much of out is not trailing space
	quoted := false
	for ; text != "" && text[0] != '\n'; text = text[1:] {
		switch c := text[0]; {
		case !quoted && (c == '#' || c == ';'):
			return string(out[:kept]), text, true
		case !quoted && (c == ' ' || c == '\t' || c == '\r'):
			if kept > 0 {
				out = append(out, c)
			}
			continue
		case c == '"':
			quoted = !quoted
		case c == '\\' && len(text) > 1:
			text = text[1:]
			meaning, known := escapes[text[0]]
			if !known {
				return "", "", false
			}
			out = append(out, meaning...)
		case c != '\\':
			out = append(out, c)
		}
		kept = len(out)
	}
	return string(out[:kept]), text, !quoted
}
