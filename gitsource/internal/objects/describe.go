package objects

import (
	"strings"

	"github.com/go-git/go-git/v5/plumbing/object"
	"golang.org/x/text/encoding/htmlindex"
)

// Subject returns what git log prints for %s.
func Subject(c *object.Commit) string {
	var paragraph []string
	for line := range strings.Lines(toUTF8(c, c.Message)) {
		line = strings.TrimRight(line, " \t\r\n")
		if line != "" {
			paragraph = append(paragraph, line)
		} else if len(paragraph) > 0 {
			break
		}
	}
	return strings.Join(paragraph, " ")
}

// Author returns what git log prints for "%an <%ae>".
func Author(c *object.Commit) string { return toUTF8(c, c.Author.Name+" <"+c.Author.Email+">") }

// toUTF8 converts text from the encoding that c declares, as far as it can.
func toUTF8(c *object.Commit, text string) string {
	encoding, err := htmlindex.Get(string(c.Encoding))
	if err == nil {
		text, _ = encoding.NewDecoder().String(text) // It replaces what is malformed.
	}
	return strings.ToValidUTF8(text, "\ufffd")
}
