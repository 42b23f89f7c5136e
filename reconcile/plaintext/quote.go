package plaintext

import (
	"fmt"
	"regexp"
	"strings"
	"unicode"
)

// TOMLString writes text as a TOML string, whose escapes are not Go's.
func TOMLString(text string) string {
	var b strings.Builder
	for _, r := range text {
		switch {
		case r == '"', r == '\\':
			b.WriteString(`\` + string(r))
		case !unicode.IsPrint(r):
			fmt.Fprintf(&b, `\U%08X`, r)
		default:
			b.WriteRune(r)
		}
	}
	return `"` + b.String() + `"`
}

var bareKey = regexp.MustCompile(`^[A-Za-z0-9_-]+$`)

// TOMLKey writes name as one part of a key, in quotes if it needs them: prod, but "eu.prod".
func TOMLKey(name string) string {
	if bareKey.MatchString(name) {
		return name
	}
	return TOMLString(name)
}

// ProvidedEntry returns the entry of provided that matches key and no other. That is
// the key itself, unless part of it would be read as a pattern or a version, or be
// trimmed. Such a character is then put in brackets: x[@]y.
func ProvidedEntry(key string) string {
	const special = "@*?[]{}"
	isPlain := !strings.ContainsAny(key, special) && !strings.HasSuffix(key, `\`) && key == strings.TrimSpace(key)
	if isPlain {
		return key
	}
	var b strings.Builder
	for _, r := range key {
		switch {
		case r == '\\', r == ']':
			b.WriteString(`[\` + string(r) + "]")
		case strings.ContainsRune(special, r), unicode.IsSpace(r):
			b.WriteString("[" + string(r) + "]")
		default:
			b.WriteRune(r)
		}
	}
	return b.String()
}
