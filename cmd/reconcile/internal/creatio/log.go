package creatio

import (
	"context"
	"crypto/sha256"
	"fmt"
	"regexp"
	"slices"
	"strings"
)

// A site's log may be in another language, so finding none of these proves nothing.
var (
	endLine      = regexp.MustCompile(`(?i)packages? installation (finished|failed)`)
	skipLine     = regexp.MustCompile(`(?i)modified locally`)
	compilerLine = regexp.MustCompile(`\berror CS\d+\b`)
)

func (l *Loader) glanceAtLog(ctx context.Context) (string, error) {
	return within(ctx, l.waits.glance, l.site.Log)
}

// A logMark is the state of the site's log at one time. The zero value is that
// of a log that could not be read.
type logMark struct {
	Length int    `json:"length"`
	Digest string `json:"digest"`
}

func markOf(log string) logMark {
	return logMark{len(log), fmt.Sprintf("%x", sha256.Sum256([]byte(log)))}
}

// An excerpt is the lines of the log that follow a mark.
type excerpt struct {
	lines []string
	// isAllNew is false if the log does not go on from the mark, as after it was
	// cleared or cut. The lines are then all that it has.
	isAllNew bool
}

func excerptOf(log string, since logMark) (e excerpt) {
	e.isAllNew = 0 <= since.Length && since.Length <= len(log) && markOf(log[:since.Length]) == since
	if e.isAllNew {
		log = log[since.Length:]
	}
	for line := range strings.Lines(log) {
		if line := strings.TrimSpace(line); line != "" {
			e.lines = append(e.lines, line)
		}
	}
	return e
}

// showsEnd reports whether an install has ended since the mark.
func (e excerpt) showsEnd() bool {
	if e.isAllNew {
		return slices.ContainsFunc(e.lines, endLine.MatchString)
	}
	return len(e.lines) > 0 && endLine.MatchString(e.lines[len(e.lines)-1])
}

// shows reports whether the last install wrote such a line.
func (e excerpt) shows(pattern *regexp.Regexp) bool {
	return slices.ContainsFunc(e.lastInstall(), pattern.MatchString)
}

// lastInstall drops the lines of earlier installs, where it can tell them.
func (e excerpt) lastInstall() []string {
	if e.isAllNew {
		return e.lines
	}
	for i := len(e.lines) - 2; i >= 0; i-- {
		if endLine.MatchString(e.lines[i]) {
			return e.lines[i+1:]
		}
	}
	return e.lines
}

// quote returns the end of the excerpt, to be appended to a message. Lines that
// name a cause are kept even if they come earlier.
func (e excerpt) quote() string {
	lines := e.lastInstall()
	if len(lines) == 0 {
		return ""
	}
	cut := max(0, len(lines)-mostLines)
	quoted := slices.DeleteFunc(slices.Clone(lines[:cut]), func(line string) bool {
		return !skipLine.MatchString(line) && !compilerLine.MatchString(line)
	})
	if cut > 0 {
		quoted = append(quoted[:min(len(quoted), mostLines)], "…")
	}
	return "; its log says:\n" + strings.Join(append(quoted, lines[cut:]...), "\n")
}

// mostLines is how many of the site's lines an error quotes, of each kind.
const mostLines = 20

func (l *Loader) passOn(news excerpt) {
	if l.options.OnLine == nil {
		return
	}
	text := l.presentable(strings.Join(news.lastInstall(), "\n"))
	for line := range strings.Lines(text) {
		l.options.OnLine(strings.TrimSuffix(line, "\n"))
	}
}
