package state

import (
	"crypto/rand"
	"errors"
	"io/fs"
	"os"
	"path"
	"strconv"
	"strings"
)

// An operator speaks to a running daemon through these files. They take no lock.
const (
	approvedFile  = controlDir + "/approved"
	suspendedFile = controlDir + "/suspended"
	resendSuffix  = ".resend"
)

// ControlDir returns the folder that changes when a plan is approved, a package
// is to be sent again, or applying is suspended or resumed.
func (d Dir) ControlDir() string { return d.path(controlDir) }

func (d Dir) setControl(name, value string) error {
	if value == "" {
		if !d.has(name) {
			return nil
		}
		if err := (disk{}).remove(d.path(name)); err != nil {
			return err
		}
		return disk{}.sync(d.path(path.Dir(name)))
	}
	if err := d.create(); err != nil {
		return err
	}
	return disk{}.writeAtomic(d.path(name), []byte(value+"\n"))
}

// SetApproval records the ID of the plan that may pass the guards, or with ""
// withdraws the approval.
func (d Dir) SetApproval(plan string) error { return d.Grant(Grant{Plan: plan}) }

// Approval returns the ID of the approved plan, or "".
func (d Dir) Approval() (string, error) {
	g, err := d.Granted()
	return g.Plan, err
}

// A Grant is an approval with what it covers.
type Grant struct {
	Plan string
	// Holds names each thing that was held. An approval of format 1 has none.
	Holds []string
}

// Grant records an approval.
func (d Dir) Grant(g Grant) error { return d.setControl(approvedFile, g.Plan+quoteLines(g.Holds)) }

// Granted returns the approval, which is the zero Grant if there is none.
func (d Dir) Granted() (Grant, error) {
	data, err := d.read(approvedFile)
	plan, holds, _ := strings.Cut(string(data), "\n")
	return Grant{strings.TrimSpace(plan), unquoteLines(holds)}, err
}

func quoteLines(lines []string) string {
	var b strings.Builder
	for _, line := range lines {
		b.WriteString("\n" + strconv.Quote(line))
	}
	return b.String()
}

func unquoteLines(text string) (lines []string) {
	for line := range strings.Lines(text) {
		if unquoted, err := strconv.Unquote(strings.TrimSpace(line)); err == nil {
			lines = append(lines, unquoted)
		}
	}
	return lines
}

// RequestResend asks the next pass to load packages again. Each request is a
// file of its own, so none is lost to another, or to a pass that is running.
func (d Dir) RequestResend(keys []string) error {
	return d.setControl(controlDir+"/"+rand.Text()+resendSuffix, "load these again:"+quoteLines(keys))
}

// Resends are the requests that no pass has taken yet.
type Resends struct {
	Keys  []string
	files []string
}

// Resends reads the requests.
func (d Dir) Resends() (r Resends, _ error) {
	entries, err := os.ReadDir(d.ControlDir())
	if err != nil && !errors.Is(err, fs.ErrNotExist) {
		return r, explain(err)
	}
	for _, entry := range entries {
		if !strings.HasSuffix(entry.Name(), resendSuffix) {
			continue
		}
		name := controlDir + "/" + entry.Name()
		data, err := d.read(name)
		if err != nil {
			return r, err
		}
		r.Keys, r.files = append(r.Keys, unquoteLines(string(data))...), append(r.files, name)
	}
	return r, nil
}

// DropResends deletes requests, once the records have taken them over.
func (s *Store) DropResends(r Resends) error {
	for _, name := range r.files {
		if err := s.disk.remove(s.Dir.path(name)); err != nil {
			return err
		}
	}
	if len(r.files) == 0 {
		return nil
	}
	return s.disk.sync(s.Dir.ControlDir())
}

// SetSuspended pauses or restarts applying.
func (d Dir) SetSuspended(suspended bool) error {
	if suspended {
		return d.setControl(suspendedFile, "run `reconcile resume` to go on")
	}
	return d.setControl(suspendedFile, "")
}

// Suspended reports whether applying is paused.
func (d Dir) Suspended() bool { return d.has(suspendedFile) }
