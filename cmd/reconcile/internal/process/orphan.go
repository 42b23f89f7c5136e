package process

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
)

// A Marker is the path of a file that exists while a command runs. If we are
// killed, it leads the next pass to the orphan. Whoever uses it must hold the
// data directory's lock.
type Marker string

// TagVariable tags a run and all its descendants, from before they have an ID
// that we could write down.
const TagVariable = "RECONCILE_RUN"

// A run is the content of the marker.
type run struct {
	Tag string `json:"tag"`
	PID int    `json:"pid"`
	// Started tells the process from a later one with the same ID.
	Started string `json:"started"`
}

// isOurs keeps a damaged marker from naming a variable that other processes have.
func (r run) isOurs() bool {
	id, ok := strings.CutPrefix(r.Tag, TagVariable+"=")
	return ok && id != ""
}

// Run is [Command.Run] for a command that must never run beside an earlier one.
func (m Marker) Run(ctx context.Context, c Command, env []string, stdin []byte) error {
	if err := m.EndOrphan(); err != nil {
		return err
	}
	r := run{Tag: TagVariable + "=" + rand.Text()}
	if err := m.write(r); err != nil {
		return fmt.Errorf("cannot note the start of the loader: %w; it was not run: make the data directory writable, with space to spare, and run again", err)
	}
	defer os.Remove(string(m))
	started := func(pid int) {
		r.PID, r.Started = pid, startTime(pid)
		_ = m.write(r) // the tag is there already
	}
	return c.run(ctx, invocation{env: append([]string{r.Tag}, env...), stdin: stdin, started: started})
}

// write needs no sync: a crash of the machine leaves no orphan.
func (m Marker) write(r run) error {
	data, err := json.Marshal(r)
	if err != nil {
		return err
	}
	if err := os.MkdirAll(filepath.Dir(string(m)), 0o755); err != nil {
		return err
	}
	draft := string(m) + ".tmp"
	_ = os.Remove(draft) // whatever was left there, it is not written through
	if err := os.WriteFile(draft, data, 0o644); err != nil {
		return err
	}
	return os.Rename(draft, string(m))
}

// EndOrphan ends what is left of a command whose parent was killed.
func (m Marker) EndOrphan() error {
	data, err := os.ReadFile(string(m))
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
	if err := os.Remove(string(m)); err != nil {
		return fmt.Errorf("cannot %w; let this user write the data directory", err)
	}
	return nil
}
