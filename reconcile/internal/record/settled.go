package record

import (
	"crypto/sha256"
	"encoding/hex"
	"fmt"
	"maps"
	"os"
	"slices"
	"sync"

	"github.com/go-json-experiment/json"

	"github.com/reconcile/reconcile/reconcile/api"
	"github.com/reconcile/reconcile/reconcile/internal/platform"
	"github.com/reconcile/reconcile/state"
)

// Settled notes that a commit is fully applied, with what a pass would report
// of it. While nothing that went into Key changes, a pass need only check drift.
type Settled struct {
	Key         string           `json:"key"`
	Waiting     []api.Waiting    `json:"waiting"`
	Diagnostics []api.Diagnostic `json:"diagnostics"`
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

// SettledKey digests all that a pass depends on. It is "" if that cannot be told
// apart from another pass's. settings are those of the engine.
func SettledKey(src api.Source, view *state.View, list platform.List, settings string) string {
	if src.Commit() == "" || program() == "" || view.Interrupted || view.Memory.FinishOwed {
		return ""
	}
	h := sha256.New()
	fmt.Fprintf(h, "%q %t", []string{program(), src.Commit(), src.Prefix(), view.Fingerprint, settings}, list == nil)
	for _, key := range slices.Sorted(maps.Keys(list)) {
		fmt.Fprintf(h, "%q%q", key, list[key])
	}
	return hex.EncodeToString(h.Sum(nil))
}

// RecallSettled returns the note with a key, or nil.
func RecallSettled(dir state.Dir, key string) *Settled {
	var s Settled
	if key == "" || json.Unmarshal(dir.Note(state.LastSettled), &s) != nil || s.Key != key {
		return nil
	}
	return &s
}

// Remember ignores failure, which costs the next pass only time.
func (s Settled) Remember(store *state.Store) {
	if s.Key != "" {
		_ = save(store, state.LastSettled, s)
	}
}
