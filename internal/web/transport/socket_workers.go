package transport

import (
	"runtime"
	"slices"
	"sync"
	"time"
)

// Workers that start fewer than minProgress tasks in a progressInterval are taken to be blocked.
const (
	progressInterval = 4 * time.Millisecond
	minProgress      = 32
	// maxHires keeps a slow execution, which all of its subscribers wait for, from giving each a worker.
	maxHires = 16
)

var cores = runtime.GOMAXPROCS(0)

type task interface{ pump() }

// workers run tasks in turn on a goroutine for each core. When an event wakes
// thousands of subscribers, a goroutine for each would cost more than its write.
// A task may block, on a slow reader or the database: more are then hired
// until the queue moves again. They end when it is empty.
type workers struct {
	mu       sync.Mutex
	queue    []task
	next     int // The first in the queue that has not been started.
	running  int
	started  int // Since progress was last checked.
	checking bool
}

func (w *workers) add(t task) {
	w.mu.Lock()
	defer w.mu.Unlock()
	w.queue = append(w.queue, t)
	if w.running < cores {
		w.hire(1)
	}
	if !w.checking {
		w.checking, w.started = true, 0
		time.AfterFunc(progressInterval, w.checkProgress)
	}
}

func (w *workers) hire(count int) {
	w.running += count
	for range count {
		go func() {
			for t := w.take(); t != nil; t = w.take() {
				t.pump()
			}
		}()
	}
}

// take returns the next task, or else dismisses the worker.
func (w *workers) take() task {
	w.mu.Lock()
	defer w.mu.Unlock()
	if w.next == len(w.queue) {
		w.running--
		return nil
	}
	t := w.queue[w.next]
	w.next, w.started = w.next+1, w.started+1
	if w.next > len(w.queue)/2 {
		w.queue, w.next = slices.Delete(w.queue, 0, w.next), 0
	}
	return t
}

func (w *workers) checkProgress() {
	w.mu.Lock()
	defer w.mu.Unlock()
	waiting := len(w.queue) - w.next
	if w.checking = waiting > 0; !w.checking {
		return
	}
	if w.started < minProgress {
		w.hire(min(w.running, waiting, maxHires))
	}
	w.started = 0
	time.AfterFunc(progressInterval, w.checkProgress)
}
