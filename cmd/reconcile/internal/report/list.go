package report

import (
	"fmt"
	"slices"
	"strings"
)

// more ends a list of which so many entries are left out, if any are.
func (p *Printer) more(indent string, left int) {
	if left > 0 {
		p.line("%sand %d more", indent, left)
	}
}

func firstOf[T any](list []T, n int) []T { return list[:min(len(list), n)] }

// choose returns at most so many indexes below n, in order, with the preferred ones if they fit.
func choose(n, most int, preferred func(int) bool) []int {
	var first, rest []int
	for i := range n {
		if preferred(i) {
			first = append(first, i)
		} else {
			rest = append(rest, i)
		}
	}
	return slices.Sorted(slices.Values(firstOf(append(first, rest...), most)))
}

// mostKeys is how many keys one line lists.
const mostKeys = 8

func listKeys(keys []string) string {
	list := strings.Join(firstOf(keys, mostKeys), ", ")
	if len(keys) > mostKeys {
		list += fmt.Sprintf(" and %d more", len(keys)-mostKeys)
	}
	return list
}

// join puts a space between the parts that are not empty.
func join(parts ...string) string { return joinWith(" ", parts...) }

func joinWith(separator string, parts ...string) string {
	return strings.Join(slices.DeleteFunc(parts, func(part string) bool { return part == "" }), separator)
}
