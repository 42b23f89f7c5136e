package sitetest

import (
	"encoding/json"
	"fmt"
	"maps"
	"net/http"
	"path"
	"slices"
	"strings"
)

// BadCode in a .cs file keeps the site from compiling.
const BadCode = "#error"

// A BuildEnd is how a site ends the request for a build that succeeds. One that
// fails is always answered.
type BuildEnd int

// The ends of a good build.
const (
	// Resets is what sites are reported to do: reload, and close the connection.
	Resets BuildEnd = iota
	// Hangs is the same behind a load balancer that holds the connection open.
	Hangs
	// Answers does not reload.
	Answers
)

type compilerError struct {
	FileName    string `json:"fileName"`
	Line        int    `json:"line"`
	Column      int    `json:"column"`
	ErrorNumber string `json:"errorNumber"`
	ErrorText   string `json:"errorText"`
}

// compilerErrors returns those of all the code that the site has.
func (s *Site) compilerErrors() []compilerError {
	found := []compilerError{}
	for _, p := range s.packages {
		code := p.code()
		for _, file := range slices.Sorted(maps.Keys(code)) {
			if strings.Contains(code[file], BadCode) {
				name := strings.TrimSuffix(path.Base(file), ".cs") + "." + p.Name + ".cs"
				found = append(found, compilerError{name, 1, 1, "CS1029", BadCode})
			}
		}
	}
	return found
}

func (p *Package) code() map[string]string {
	code := maps.Clone(p.Files)
	maps.DeleteFunc(code, func(file, _ string) bool { return path.Ext(file) != ".cs" })
	return code
}

func (s *Site) build(w http.ResponseWriter) (unanswered Fault) {
	s.compile()
	if len(s.lastErrors) > 0 || s.options.GoodBuild == Answers {
		s.lastCompilation(w)
		return nil
	}
	s.recycle()
	if s.options.GoodBuild == Hangs {
		return Stall
	}
	return HangUp
}

func (s *Site) compile() {
	s.events = append(s.events, "compile")
	s.lastErrors = s.compilerErrors()
	s.addHistory(s.lastErrors)
}

func (s *Site) addHistory(found []compilerError) {
	text, _ := json.Marshal(found)
	number := fmt.Sprintf("%06d", len(s.history))
	s.history = append(s.history, row{"Id": number, "CreatedOn": number, "Result": len(found) == 0, "ErrorsWarnings": string(text)})
}

func (s *Site) lastCompilation(w http.ResponseWriter) {
	send(w, map[string]any{"success": len(s.lastErrors) == 0, "buildResult": min(1, len(s.lastErrors)), "errors": s.lastErrors})
}

// CompileProject adds a row to the history, as a build does long before its end.
func (s *Site) CompileProject() { s.locked(func() { s.addHistory(nil) }) }

// EndBuild completes a build whose request a fault has taken. The site does not reload.
func (s *Site) EndBuild() { s.locked(s.compile) }
