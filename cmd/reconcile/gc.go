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
	debug.SetGCPercent(gcPercent(liveHeap()))
	runtime.AddCleanup(new([32]byte), func(struct{}) { tuneCollector() }, struct{}{})
}

// saveMemory has the collector work harder once the heap nears a size. The limit stays
// above what is live, or a heap that cannot fit would be collected without a pause.
func saveMemory(bytes int64) {
	if os.Getenv("GOMEMLIMIT") != "" {
		return
	}
	debug.SetMemoryLimit(max(bytes, liveHeap()*9/8))
	runtime.AddCleanup(new([32]byte), saveMemory, bytes)
}

// liveHeap returns the bytes that the last collection kept.
func liveHeap() int64 {
	live := []metrics.Sample{{Name: "/gc/heap/live:bytes"}}
	metrics.Read(live)
	return int64(live[0].Value.Uint64())
}

// gcPercent lets a small heap more than double, which saves time, and a large one grow by
// much less, which saves memory.
func gcPercent(live int64) int {
	const comfortable, least, most = 240 << 20, 20, 150
	return int(min(max(100*(comfortable-live)/max(live, 1), least), most))
}
