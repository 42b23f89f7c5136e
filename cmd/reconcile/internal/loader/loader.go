package loader

import (
	"context"
	"crypto/rand"
	"encoding/json"
	"errors"
	"fmt"
	"io/fs"
	"os"
	"path/filepath"
	"strings"

	"github.com/reconcile/reconcile/reconcile"
)

// A Loader runs a command for each step. It is a [reconcile.Loader].
type Loader struct {
	Command
	// Marker is a file that exists while the command runs. If we are killed, it
	// leads the next pass to the orphan.
	Marker string
}

// runVariable tags a run and all its descendants, from before they have an ID
// that we could write down.
const runVariable = "RECONCILE_RUN"

// A run is the content of the marker.
type run struct {
	Tag string `json:"tag"`
	PID int    `json:"pid"`
	// Started tells the process from a later one with the same ID.
	Started string `json:"started"`
}

// isOurs keeps a damaged marker from naming a variable that other processes have.
func (r run) isOurs() bool {
	id, ok := strings.CutPrefix(r.Tag, runVariable+"=")
	return ok && id != ""
}

// Load runs the command for one step.
func (l Loader) Load(ctx context.Context, call *reconcile.Call) error {
	stdin, err := json.Marshal(call)
	if err != nil {
		return err
	}
	if err := l.EndOrphan(); err != nil {
		return err
	}
	r := run{Tag: runVariable + "=" + rand.Text()}
	if err := l.mark(r); err != nil {
		return fmt.Errorf("cannot note the start of the loader: %w; it was not run: make the data directory writable, with space to spare, and run again", err)
	}
	defer os.Remove(l.Marker)
	env := []string{
		r.Tag,
		"RECONCILE_ACTION=" + string(call.Action),
		"RECONCILE_PACKAGE=" + call.Package,
		"RECONCILE_COMMIT=" + call.Commit,
		"RECONCILE_IDEMPOTENCY_KEY=" + call.IdempotencyKey,
		"RECONCILE_FILE=" + call.File,
		"RECONCILE_EFFECTIVE_FILE=" + call.EffectiveFile,
	}
	return l.run(ctx, env, append(stdin, '\n'), func(pid int) {
		r.PID, r.Started = pid, startTime(pid)
		_ = l.mark(r) // the tag is there already
	})
}

// mark needs no sync: a crash of the machine leaves no orphan.
func (l Loader) mark(r run) error {
	data, err := json.Marshal(r)
	if err = errors.Join(err, os.MkdirAll(filepath.Dir(l.Marker), 0o755)); err != nil {
		return err
	}
	_ = os.Remove(l.Marker + ".tmp") // whatever was left there, it is not written through
	if err := os.WriteFile(l.Marker+".tmp", data, 0o644); err != nil {
		return err
	}
	return os.Rename(l.Marker+".tmp", l.Marker)
}

// EndOrphan ends what is left of a command whose parent was killed. The caller
// must hold the data directory's lock.
func (l Loader) EndOrphan() error {
	data, err := os.ReadFile(l.Marker)
	if errors.Is(err, fs.ErrNotExist) {
		return nil
	} else if err != nil {
		return fmt.Errorf("cannot tell whether an earlier pass left a loader running: %w", err)
	}
	var r run
	if json.Unmarshal(data, &r) == nil && r.isOurs() {
		if err := r.end(); err != nil {
			return fmt.Errorf("cannot end the loader that an earlier pass left running: %w", err)
		}
	}
	if err := os.Remove(l.Marker); err != nil {
		return fmt.Errorf("cannot %w; let this user write the data directory", err)
	}
	return nil
}
