package site

import (
	"context"
	"encoding/json"
	"fmt"
)

// A Compilation is a site's verdict on its code.
type Compilation struct {
	Success bool
	// Errors leave out the warnings. Reason may explain a failure that has none.
	Errors []CompilerError
	Reason string
}

// A CompilerError is one fault in the site's code.
type CompilerError struct {
	// File is "" if the site did not give the error in the usual form.
	File string
	// Text is the whole error, as a compiler prints it.
	Text string
}

// A BuildReply is the end of a request to build: a verdict, or the reason why there is none.
type BuildReply struct {
	Verdict Compilation
	Err     error
}

// StartBuild asks the site to compile what has changed. A good build may never
// be answered, so the client stays free for other calls meanwhile.
func (c *Client) StartBuild(ctx context.Context) <-chan BuildReply {
	replies := make(chan BuildReply, 1)
	twin := *c // the two share only the cookies, which are safe for concurrent use
	go func() {
		verdict, err := twin.compilation(ctx, postJSON("/ServiceModel/WorkspaceExplorerService.svc/Build", struct{}{}))
		replies <- BuildReply{verdict, err}
	}()
	return replies
}

// LastCompilation returns the verdict on the last build that has ended. It has no date.
func (c *Client) LastCompilation(ctx context.Context) (Compilation, error) {
	return c.compilation(ctx, get("/api/ConfigurationStatus/GetLastCompilationResult"))
}

// compilation returns an error for a refusal that does not come from the compiler.
func (c *Client) compilation(ctx context.Context, r request) (Compilation, error) {
	answer, err := c.ask(ctx, r)
	if !IsRefusal(err) {
		return Compilation{Success: err == nil}, err
	}
	var result struct {
		BuildResult json.RawMessage
		Errors      []json.RawMessage
	}
	_ = answer.decodeLists(&result) // the refusal stands without them
	if result.BuildResult == nil && result.Errors == nil {
		return Compilation{}, err
	}
	return Compilation{Errors: compilerErrors(result.Errors), Reason: err.Error()}, nil
}

// A HistoryRow is a row of the table CompilationHistory. A build adds one as it
// finishes each of its projects.
type HistoryRow struct {
	row
	Result *bool
	// ErrorsWarnings is a JSON array.
	ErrorsWarnings string
}

// History returns the newest rows of the table CompilationHistory.
func (c *Client) History(ctx context.Context) ([]HistoryRow, error) {
	const mostRows = 20
	t := table{"CompilationHistory", map[string]string{"CreatedOn": "CreatedOn", "Result": "Result", "ErrorsWarnings": "ErrorsWarnings"}}
	return selectRows[HistoryRow](ctx, c, query{table: t, count: mostRows, greatestFirst: "CreatedOn"})
}

// Failed reports whether the row's project did not compile.
func (r HistoryRow) Failed() bool { return r.Result != nil && !*r.Result }

// Errors returns the compiler's errors for the row's project.
func (r HistoryRow) Errors() []CompilerError {
	var entries []json.RawMessage
	_ = (&reply{body: []byte(r.ErrorsWarnings)}).decodeLists(&entries) // the row's result stands without them
	return compilerErrors(entries)
}

func compilerErrors(entries []json.RawMessage) (found []CompilerError) {
	for _, entry := range entries {
		var e struct {
			FileName, ErrorNumber, ErrorText string
			Line, Column                     int
			Warning, IsWarning               bool
		}
		hasUsualForm := json.Unmarshal(entry, &e) == nil && e.ErrorText != ""
		switch {
		case !hasUsualForm:
			found = append(found, CompilerError{Text: string(entry)})
		case !e.Warning && !e.IsWarning:
			text := fmt.Sprintf("%s(%d,%d): error %s: %s", e.FileName, e.Line, e.Column, e.ErrorNumber, e.ErrorText)
			found = append(found, CompilerError{File: e.FileName, Text: text})
		}
	}
	return found
}
