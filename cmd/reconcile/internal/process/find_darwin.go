package process

import (
	"fmt"

	"golang.org/x/sys/unix"
)

// startTime returns "" unless the process is alive.
func startTime(pid int) string {
	const zombie = 5
	info, err := unix.SysctlKinfoProc("kern.proc.pid", pid)
	if err != nil || int(info.Proc.P_pid) != pid || info.Proc.P_stat == zombie {
		return ""
	}
	return fmt.Sprint(info.Proc.P_starttime.Nano())
}

// tagged finds nothing: here an orphan is found by its ID alone.
func tagged(string) []int { return nil }
