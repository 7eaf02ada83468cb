package event_test

import (
	"context"
	"runtime"
	"strings"
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/lockstep/lockstep/internal/apptest"
	"github.com/lockstep/lockstep/internal/platform/event"
)

// A frame's length is written in another way from 126 bytes, and again from 65,536.
func TestMessagesArriveWholeAtEachSizeOfFrame(t *testing.T) {
	t.Parallel()
	conn := newTeam(t).dial(watchAll)
	defer conn.Close()
	for _, size := range []int{125, 126, 127, 65535, 65536, 65537} {
		payload := strings.Repeat("x", size-len(`{"type":"pong","payload":""}`))
		require.NoError(t, conn.WriteJSON(vars{"type": "ping", "payload": payload}))
		_, text, err := conn.ReadMessage()
		require.NoError(t, err)
		require.Equal(t, `{"type":"pong","payload":"`+payload+`"}`, string(text))
	}
}

func TestMoreBlockedWatchersThanWorkersHoldNobodyUp(t *testing.T) {
	t.Parallel()
	tm := newTeam(t)
	gate := make(chan struct{})
	tm.App.Platform.Events.Guard("slow", func(context.Context, *event.Event) (bool, error) {
		select {
		case <-gate:
		case <-t.Context().Done():
		}
		return true, nil
	})
	var blocked []*apptest.Socket
	for range runtime.GOMAXPROCS(0) + 40 {
		blocked = append(blocked, tm.ann.Watch(watchAll))
	}
	healthy := tm.ann.Watch(watchAll, vars{"types": []string{"item.*"}})
	tm.record("slow.happened", "slow", 1)
	created := createItem(tm.ann, "P-1")
	requireSubjects(t, healthy, created)

	close(gate)
	for _, events := range blocked {
		events.Expect("slow.happened")
		requireSubjects(t, events, created)
	}
}
