package main

import (
	"os"
	"runtime"
	"runtime/debug"
)

// tuneCollector suits the garbage collector to a heap that grows fast and is
// mostly parsed text, which holds no pointers and is cheap to mark. The first
// collection waits for 64 MiB, so that a small repository needs none. After that
// the heap may grow by much less than the usual doubling.
func tuneCollector() {
	const firstPercent, laterPercent = 1600, 40 // the first goal is 4 MiB times the percentage
	if os.Getenv("GOGC") != "" {
		return
	}
	debug.SetGCPercent(firstPercent)
	runtime.AddCleanup(new([32]byte), func(percent int) { debug.SetGCPercent(percent) }, laterPercent)
}
