package state

import (
	"path"
	"strings"
)

// An operator speaks to a running daemon through these files. They take no lock.
const (
	approvedFile  = controlDir + "/approved"
	suspendedFile = controlDir + "/suspended"
)

// ControlDir returns the folder that changes when a plan is approved, or
// applying is suspended or resumed.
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
func (d Dir) SetApproval(plan string) error { return d.setControl(approvedFile, plan) }

// Approval returns the ID of the approved plan, or "".
func (d Dir) Approval() (string, error) {
	data, err := d.read(approvedFile)
	return strings.TrimSpace(string(data)), err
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
