package process

import (
	"bytes"
	"fmt"
	"os"
	"strconv"
)

// startTime returns "" unless the process is alive.
func startTime(pid int) string {
	const stateField, startField = 0, 19 // of /proc/PID/stat, after the command's name
	stat, _ := os.ReadFile(fmt.Sprintf("/proc/%d/stat", pid))
	boot, _ := os.ReadFile("/proc/sys/kernel/random/boot_id")
	fields := bytes.Fields(stat[bytes.LastIndexByte(stat, ')')+1:])
	if len(fields) <= startField || string(fields[stateField]) == "Z" {
		return ""
	}
	return fmt.Sprintf("%s/%s", bytes.TrimSpace(boot), fields[startField])
}

// tagged returns the live processes that have a variable in their environment.
func tagged(variable string) (pids []int) {
	entries, _ := os.ReadDir("/proc")
	for _, entry := range entries {
		if pid, err := strconv.Atoi(entry.Name()); err == nil && pid != os.Getpid() {
			if env, _ := os.ReadFile("/proc/" + entry.Name() + "/environ"); bytes.Contains(env, []byte(variable+"\x00")) {
				pids = append(pids, pid)
			}
		}
	}
	return pids
}
