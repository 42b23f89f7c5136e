package main

import (
	"os"
	"runtime"
	"runtime/debug"
	"runtime/metrics"
)

// tuneCollector suits the garbage collector to a heap that grows fast and is
// mostly kept. Each collection sets the pace for the next.
func tuneCollector() {
	if os.Getenv("GOGC") != "" {
		return
	}
	live := []metrics.Sample{{Name: "/gc/heap/live:bytes"}}
	metrics.Read(live)
	debug.SetGCPercent(gcPercent(int64(live[0].Value.Uint64())))
	runtime.AddCleanup(new([32]byte), func(struct{}) { tuneCollector() }, struct{}{})
}

// saveMemory has the collector work harder once the heap nears a size.
func saveMemory(bytes int64) {
	if os.Getenv("GOMEMLIMIT") == "" {
		debug.SetMemoryLimit(bytes)
	}
}

// gcPercent lets a small heap more than double, which saves time, and a large one grow by
// much less, which saves memory.
func gcPercent(live int64) int {
	const comfortable, least, most = 240 << 20, 20, 150
	return int(min(max(100*(comfortable-live)/max(live, 1), least), most))
}
