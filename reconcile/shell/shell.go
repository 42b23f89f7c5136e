// Package shell writes the commands that reconcile suggests, so that they are
// safe to paste into a POSIX shell.
//
// Keys, paths and refs come from a repository or a platform, and may hold any
// character. Pass each through this package, and never format one into a command.
package shell

import (
	"fmt"
	"slices"
	"strings"
	"unicode"
	"unicode/utf8"
)

// Command returns a command line that gives a program exactly these operands.
//
// name is fixed text, such as "reconcile resend". flags is "", or what [Flag]
// returned, once or several times. If an operand could pass for a flag, all
// operands come last, after "--".
func Command(name, flags string, operands ...string) string {
	var words strings.Builder
	for _, operand := range operands {
		words.WriteString(" " + quote(operand))
	}
	looksLikeFlag := func(operand string) bool { return strings.HasPrefix(operand, "-") }
	if slices.ContainsFunc(operands, looksLikeFlag) {
		return name + flags + " --" + words.String()
	}
	return name + words.String() + flags
}

// Flag returns a flag and its value, after a space: " --dir '/srv/my data'".
// name is fixed text, with its dashes.
func Flag(name, value string) string { return " " + name + " " + quote(value) }

// quote returns text as one word of a command line.
func quote(text string) string {
	switch {
	case strings.ContainsFunc(text, needsEscape):
		return throughPrintf(text)
	case text == "" || strings.ContainsFunc(text, needsQuotes):
		return "'" + strings.ReplaceAll(text, "'", `'\''`) + "'"
	}
	return text
}

func needsQuotes(r rune) bool {
	return !unicode.IsLetter(r) && !unicode.IsDigit(r) && !strings.ContainsRune("+-./:@_", r)
}

// needsEscape reports whether a character would not survive being printed and
// copied. A backquote does not, because messages put commands between backquotes.
func needsEscape(r rune) bool {
	invisible := unicode.In(r, unicode.Variation_Selector, unicode.Other_Default_Ignorable_Code_Point)
	return invisible || !unicode.IsPrint(r) || r == utf8.RuneError || r == '`'
}

// throughPrintf spells text with octal escapes: "$(printf 'a\011b')". The shorter
// $'a\tb' is unknown to dash, which is /bin/sh on Debian.
func throughPrintf(text string) string {
	// A command substitution drops the line ends at its end, so those stay outside it.
	body := strings.TrimRight(text, "\n")
	var format strings.Builder
	for i, c := range []byte(body) {
		isOption := i == 0 && c == '-'
		if c >= utf8.RuneSelf || needsQuotes(rune(c)) || isOption {
			fmt.Fprintf(&format, `\%03o`, c)
		} else {
			format.WriteByte(c)
		}
	}
	return `"$(printf '` + format.String() + `')` + text[len(body):] + `"`
}
