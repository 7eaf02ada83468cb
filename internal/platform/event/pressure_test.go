package event_test

import (
	"context"
	"fmt"
	"runtime"
	"strings"
	"testing"
	"time"

	"github.com/gorilla/websocket"
	"github.com/stretchr/testify/require"
	"github.com/tidwall/gjson"
	"go.uber.org/goleak"

	"github.com/lockstep/lockstep/internal/apptest"
	"github.com/lockstep/lockstep/internal/platform/event"
)

// dial returns a live subscription's socket, which nothing reads unless the test does.
func (tm team) dial(query string) *websocket.Conn {
	dialer := websocket.Dialer{Subprotocols: []string{protocol}}
	conn, answer, err := dialer.DialContext(tm.t.Context(), strings.Replace(tm.URL, "http", "ws", 1)+"/graphql", nil)
	require.NoError(tm.t, err)
	require.NoError(tm.t, answer.Body.Close())
	require.NoError(tm.t, conn.SetReadDeadline(time.Now().Add(2*apptest.Patience)))
	for _, message := range []vars{initialise(tm.ann.Token), subscribe("1", query)} {
		require.NoError(tm.t, conn.WriteJSON(message))
		_, _, err = conn.ReadMessage()
		require.NoError(tm.t, err)
	}
	return conn
}

// The tests that look for leaks are not parallel, so that they see only their own. This one is first, as it also weighs the heap.
func TestAThousandConnectionsComeAndGoAndLeaveNothing(t *testing.T) {
	defer goleak.VerifyNone(t, goleak.IgnoreCurrent())
	t.Run("with a server", func(t *testing.T) {
		tm := newTeam(t)
		steady := tm.ann.Watch(watchAll)
		const atOnce = 100
		wave := func(name string) {
			var leave []func()
			for i := range atOnce {
				leave = append(leave, tm.connect(i))
			}
			requireSubjects(t, steady, createItem(tm.ann, name))
			for _, hangUp := range leave {
				hangUp()
			}
			tm.awaitStreams("1")
		}
		for n := range 3 {
			wave(fmt.Sprint("to fill the caches ", n))
		}
		goroutines, heap := runtime.NumGoroutine(), liveHeap()

		for n := range 10 {
			wave(fmt.Sprint("wave ", n))
		}
		// The allowances are for the pools of connections, and come to about 500 bytes for each that has gone.
		apptest.Eventually(t, "the goroutines have ended", func() bool { return runtime.NumGoroutine() <= goroutines+20 })
		apptest.Eventually(t, "the memory is free", func() bool { return liveHeap()-heap < 512<<10 })
		t.Logf("after 1,000 connections: %+d goroutines, %+d KiB", runtime.NumGoroutine()-goroutines, (liveHeap()-heap)>>10)
	})
}

func TestAWatcherThatStopsReadingIsDroppedAndLeavesNothing(t *testing.T) {
	defer goleak.VerifyNone(t, goleak.IgnoreCurrent())
	t.Run("with a server", func(t *testing.T) {
		tm := newTeam(t)
		// 25 MB in all, which is more than the system will buffer.
		copies := ""
		for i := range 25 {
			copies += fmt.Sprintf(" copy%d: subjectId", i)
		}
		stalled := tm.dial(`subscription { accountEvents { cursor ... on ChangeEvent {` + copies + ` } } }`)
		defer stalled.Close()
		healthy := tm.ann.Watch(watchAll)
		subjects := tm.record("item.updated", strings.Repeat("x", 10_000), 100)
		requireSubjects(t, healthy, subjects...)
		requireSubjects(t, healthy, createItem(tm.ann, "P-1"))

		tm.awaitStreams("1")
		got, cursor := 0, ""
		for _, text, err := stalled.ReadMessage(); err == nil; _, text, err = stalled.ReadMessage() {
			got, cursor = got+1, gjson.GetBytes(text, "payload.data.accountEvents.cursor").String()
		}
		require.Less(t, got, len(subjects))
		requireSubjects(t, tm.ann.Subscribe(watchAll, vars{"after": cursor}), subjects[got:]...)
	})
}

func TestWatchersThatAreStuckDelayNobodyAndResume(t *testing.T) {
	t.Parallel()
	tm := newTeam(t)
	reached, gate := make(chan struct{}), make(chan struct{})
	tm.App.Platform.Events.Guard("slow", func(context.Context, *event.Event) (bool, error) {
		close(reached)
		select {
		case <-gate:
		case <-t.Context().Done():
		}
		return true, nil
	})
	for range runtime.GOMAXPROCS(0) { // Enough to occupy every worker.
		tm.ann.Watch(watchAll)
	}
	slow := tm.ann.Watch(watchAll)
	healthy := tm.ann.Watch(watchAll, vars{"types": []string{"item.*"}})
	tm.record("slow.happened", "slow", 1)
	<-reached

	var subjects []string
	for round := range 2 {
		more := tm.record("item.updated", fmt.Sprint(round, "-"), 2050)
		requireSubjects(t, healthy, more...)
		subjects = append(subjects, more...)
	}
	close(gate)
	last := slow.Expect("slow.happened")
	slow.RequireClosed(1013)
	requireSubjects(t, tm.ann.Subscribe(watchAll, after(last)), subjects...)
}

// connect opens a stream, and returns one of the ways in which a client leaves.
func (tm team) connect(n int) (leave func()) {
	if n%4 == 0 {
		events := tm.openEventSource(tm.ann, nil)
		events.Next()
		return events.close
	}
	conn := tm.dial(watchAll)
	return func() {
		switch n % 4 {
		case 1:
			require.NoError(tm.t, conn.WriteJSON(vars{"type": "complete", "id": "1"}))
		case 2:
			require.NoError(tm.t, conn.WriteMessage(websocket.CloseMessage, websocket.FormatCloseMessage(websocket.CloseGoingAway, "")))
		}
		require.NoError(tm.t, conn.Close())
	}
}

func liveHeap() int64 {
	runtime.GC()
	runtime.GC() // A sync.Pool keeps its contents through one.
	var stats runtime.MemStats
	runtime.ReadMemStats(&stats)
	return int64(stats.HeapAlloc)
}
