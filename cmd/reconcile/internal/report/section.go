package report

import (
	"strings"
	"unicode/utf8"
)

// A section is a list in a Markdown code block that shows as many of its entries
// as there is room for. It is well formed however many that is.
type section struct {
	noun          string // what an entry is
	language      string
	before, after string // Markdown of our own, around the block
	total         int
	print         func(p *Printer, entry int)

	shown int
	body  strings.Builder
	fence int // longer than any run of backticks in the body
}

// folded hides the section behind its count.
func (s *section) folded() *section {
	s.before, s.after = "\n<details><summary>"+count(s.total, s.noun)+"</summary>\n", "\n</details>\n"
	return s
}

// fill adds entries while the section grows by at most room bytes, and returns
// by how many it grew.
func (s *section) fill(room int) int {
	start := s.size()
	for ; s.shown < s.total; s.shown++ {
		entry := s.entry(s.shown)
		fence := max(s.fence, 3, longestRun(entry, '`')+1)
		if s.sizeWith(s.body.Len()+len(entry), fence)-start > room {
			break
		}
		s.body.WriteString(entry)
		s.fence = fence
	}
	return s.size() - start
}

// entry clips long lines, so that no one value can use up the room.
func (s *section) entry(i int) string {
	const longestLine = 2000
	lines := strings.Split(render(func(p *Printer) { s.print(p, i) }), "\n")
	for i, line := range lines {
		lines[i] = clip(line, longestLine)
	}
	return strings.Join(lines, "\n")
}

func (s *section) size() int { return len(s.String()) }

func (s *section) sizeWith(body, fence int) int { return len(s.frame("", fence)) + body }

func (s *section) String() string {
	if s.shown == 0 {
		return ""
	}
	return s.frame(s.body.String(), s.fence)
}

func (s *section) frame(body string, fence int) string {
	ticks := strings.Repeat("`", fence)
	return s.before + "\n" + ticks + s.language + "\n" + body + ticks + "\n" + s.after
}

func longestRun(text string, c byte) (longest int) {
	run := 0
	for i := range len(text) {
		if run++; text[i] != c {
			run = 0
		}
		longest = max(longest, run)
	}
	return longest
}

// clip cuts the middle out of text that has more than most bytes.
func clip(text string, most int) string {
	if len(text) <= most {
		return text
	}
	head, tail := most/2, len(text)-most/2
	for head > 0 && !utf8.RuneStart(text[head]) {
		head--
	}
	for tail < len(text) && !utf8.RuneStart(text[tail]) {
		tail++
	}
	return text[:head] + " […] " + text[tail:]
}
