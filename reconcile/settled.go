package reconcile

import (
	"crypto/sha256"
	"fmt"
	"os"
	"sync"

	"github.com/go-json-experiment/json"
	"github.com/go-json-experiment/json/jsontext"

	"github.com/reconcile/reconcile/reconcile/internal/desired"
	"github.com/reconcile/reconcile/state"
)

// settled notes that a commit is fully applied, with what a pass would report
// of it. While nothing that went into Key changes, a pass need only check drift.
type settled struct {
	Key         string       `json:"key"`
	Waiting     []Waiting    `json:"waiting"`
	Diagnostics []Diagnostic `json:"diagnostics"`
}

// program tells this build from any other, whose rules may differ.
var program = sync.OnceValue(func() string {
	path, _ := os.Executable()
	info, err := os.Stat(path)
	if err != nil {
		return ""
	}
	return fmt.Sprint(path, info.Size(), info.ModTime().UnixNano())
})

// settledKey is "" if the inputs cannot be told apart from others.
func (e *Engine) settledKey(commit, prefix string, view *state.View) string {
	if commit == "" || program() == "" || view.Interrupted {
		return ""
	}
	return fmt.Sprintf("%x", sha256.Sum256(fmt.Appendf(nil, "%q %q %q", []string{program(), commit, prefix, view.Fingerprint, e.Env}, e.Provided, e.Ignore)))
}

// recallSettled returns the result of a pass that finds no drift, if it is known.
func (e *Engine) recallSettled(src Source, view *state.View) *Result {
	key := e.settledKey(src.Commit(), src.Prefix(), view)
	var s settled
	if key == "" || decodeNote(view.Dir.Note(state.LastSettled), &s) != nil || s.Key != key {
		return nil
	}
	if approved, err := view.Dir.Approval(); approved != "" || err != nil {
		return nil // a full pass withdraws it
	}
	r := newResult(src.Commit(), Unchanged)
	r.Waiting, r.Diagnostics = s.Waiting, s.Diagnostics
	return r
}

// rememberSettled ignores failure, which costs the next pass only time.
func (e *Engine) rememberSettled(store *state.Store, d *desired.Set) {
	view, err := store.View()
	if err != nil {
		return
	}
	s := settled{e.settledKey(d.Commit, d.Prefix, view), d.Waiting(), d.Diagnostics()}
	if data, err := encodeNote(s); err == nil && s.Key != "" {
		_ = store.SetNote(state.LastSettled, data)
	}
}

// Notes quote file names and loader output, which need not be UTF-8.
func encodeNote[T any](v T) ([]byte, error) { return json.Marshal(v, jsontext.AllowInvalidUTF8(true)) }

func decodeNote[T any](data []byte, v *T) error { return json.Unmarshal(data, v) }
