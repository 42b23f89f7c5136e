//go:build unix

package process

import (
	"fmt"
	"os/exec"
	"syscall"
	"time"
)

// A group is the ID of a process group.
type group int

func startGroup(cmd *exec.Cmd) (group, error) {
	cmd.SysProcAttr = &syscall.SysProcAttr{Setpgid: true}
	cmd.Cancel = func() error { return syscall.Kill(-cmd.Process.Pid, syscall.SIGTERM) }
	if err := cmd.Start(); err != nil {
		return 0, err
	}
	return group(cmd.Process.Pid), nil
}

func (g group) kill() { _ = syscall.Kill(-int(g), syscall.SIGKILL) }

func (group) release() {}

// end kills the processes of a run, with their groups, and waits until they are gone.
func (r run) end() error {
	const patience = 10 * time.Second
	for deadline := time.Now().Add(patience); ; time.Sleep(5 * time.Millisecond) {
		pids := tagged(r.Tag)
		if r.PID > 1 && r.Started != "" && startTime(r.PID) == r.Started {
			pids = append(pids, r.PID)
		}
		if len(pids) == 0 {
			return nil
		}
		if time.Now().After(deadline) {
			return fmt.Errorf("process %d does not die; end it by hand", pids[0])
		}
		for _, pid := range pids {
			if id, err := syscall.Getpgid(pid); err == nil && id > 1 && id != syscall.Getpgrp() {
				group(id).kill()
			}
			_ = syscall.Kill(pid, syscall.SIGKILL)
		}
	}
}
