package diag

import (
	"fmt"
	"strconv"
	"strings"
	"unicode"
)

// IsInvisible reports whether a character shows as nothing, or passes for a plain
// space. Control codes are left to each output, which knows its own line breaks.
func IsInvisible(r rune) bool {
	return r > unicode.MaxASCII && unicode.In(r, unicode.Cf, unicode.Z, unicode.Variation_Selector, unicode.Other_Default_Ignorable_Code_Point)
}

// Show writes a name so that all of it can be seen: in quotes if it has white
// space at an end, and with its invisible characters spelt out.
func Show(name string) string {
	if strings.TrimSpace(name) != name {
		name = strconv.Quote(name)
	}
	return reveal(name)
}

func reveal(text string) string {
	if !strings.ContainsFunc(text, IsInvisible) {
		return text
	}
	var b strings.Builder
	for _, r := range text {
		if IsInvisible(r) {
			b.WriteString(strings.Trim(strconv.QuoteRuneToASCII(r), "'"))
		} else {
			b.WriteRune(r)
		}
	}
	return b.String()
}

// sprintf formats the text of a diagnostic, in which no part of a name is hidden.
func sprintf(format string, args []any) string {
	shown := make([]any, len(args))
	for i, arg := range args {
		shown[i] = arg
		if text, ok := arg.(string); ok && isPaddedName(text) {
			shown[i] = paddedName(text)
		}
	}
	return reveal(fmt.Sprintf(format, shown...))
}

// isPaddedName reports whether text is one word with a space at an end.
func isPaddedName(text string) bool {
	word := strings.Trim(text, " ")
	return word != text && word != "" && !strings.ContainsFunc(word, unicode.IsSpace)
}

// A paddedName is printed in quotes, whatever the verb.
type paddedName string

func (name paddedName) Format(w fmt.State, _ rune) { fmt.Fprint(w, strconv.Quote(string(name))) }
