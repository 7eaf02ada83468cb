package app

import (
	"os"
	"runtime"
)

const heapHeadroom = 24 << 20

// reserveHeap makes the collector wait for that much more garbage. It would
// otherwise run every few requests, as the live heap is only a few megabytes.
// The reserve is never touched, so it takes no memory itself.
func reserveHeap() (release func()) {
	if os.Getenv("GOGC") != "" {
		return func() {} // The operator has chosen.
	}
	reserve := make([]byte, heapHeadroom)
	return func() { runtime.KeepAlive(reserve) }
}
