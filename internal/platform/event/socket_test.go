package event_test

import (
	"context"
	"strconv"
	"sync/atomic"
	"testing"
	"time"

	"github.com/gorilla/websocket"
	"github.com/stretchr/testify/require"

	"github.com/lockstep/lockstep/internal/apptest"
	"github.com/lockstep/lockstep/internal/platform/event"
	"github.com/lockstep/lockstep/internal/platform/outage"
)

const protocol = "graphql-transport-ws"

func initialise(token string) vars {
	return vars{"type": "connection_init", "payload": vars{"authorization": "Bearer " + token}}
}

func subscribe(id, query string) vars {
	return vars{"type": "subscribe", "id": id, "payload": vars{"query": query}}
}

func requireMessage(t *testing.T, socket *apptest.Socket, messageType, id string) value {
	t.Helper()
	message := socket.Message()
	require.Equal(t, []string{messageType, id}, []string{message.Get("type").String(), message.Get("id").String()}, message.Raw)
	return message.Get("payload")
}

func TestOneSocketCarriesSeveralOperations(t *testing.T) {
	t.Parallel()
	tm := newTeam(t)
	socket := tm.ann.Dial(protocol)
	socket.Send(vars{"type": "connection_init", "payload": vars{"AUTHORIZATION": "bearer " + tm.ann.Token}})
	requireMessage(t, socket, "connection_ack", "")
	socket.Send(vars{"type": "ping"})
	requireMessage(t, socket, "pong", "")

	socket.Send(subscribe("query", `{ viewer { name } }`))
	require.Equal(t, "Ann", requireMessage(t, socket, "next", "query").Get("data.viewer.name").String())
	requireMessage(t, socket, "complete", "query")
	socket.Send(subscribe("bad", `subscription { nothing }`))
	requireMessage(t, socket, "error", "bad")

	for id := range 100 {
		socket.Send(subscribe(strconv.Itoa(id), watchAll))
		requireMessage(t, socket, "next", strconv.Itoa(id))
	}
	socket.Send(subscribe("one too many", watchAll))
	socket.RequireError("LIMIT_EXCEEDED")
	for id := range 99 {
		socket.Send(vars{"type": "complete", "id": strconv.Itoa(id)})
	}
	tm.awaitStreams("1")
	created := createItem(tm.ann, "P-1")
	require.Equal(t, created, requireMessage(t, socket, "next", "99").Get("data.accountEvents.subjectId").String())
}

func TestTheLegacyProtocolReplaysAndStops(t *testing.T) {
	t.Parallel()
	tm := newTeam(t)
	start := cursorOf(tm.ann)
	replayed := createItem(tm.ann, "P-1")
	socket := tm.ann.Dial("graphql-ws")
	require.Equal(t, "graphql-ws", socket.Conn.Subprotocol())
	socket.Send(initialise(tm.ann.Token))
	requireMessage(t, socket, "connection_ack", "")
	requireMessage(t, socket, "ka", "")

	socket.Send(vars{"type": "start", "id": "1", "payload": vars{"query": watchAll, "variables": vars{"after": start}}})
	next := func(field string) string {
		return requireMessage(t, socket, "data", "1").Get("data.accountEvents." + field).String()
	}
	require.Equal(t, replayed, next("subjectId"))
	require.Equal(t, live, next("type"))
	require.Equal(t, createItem(tm.ann, "P-2"), next("subjectId"))

	socket.Send(vars{"type": "stop", "id": "1"})
	apptest.Eventually(t, "the subscription ends", func() bool { return tm.gauge("lockstep_subscriptions") == "0" })
	socket.Send(vars{"type": "start", "id": "2", "payload": vars{"query": watchAll, "variables": vars{"after": "?"}}})
	require.Equal(t, "INVALID", requireMessage(t, socket, "error", "2").Get("extensions.code").String(), "one error, not a list")
	socket.Send(vars{"type": "connection_terminate"})
	socket.RequireClosed(websocket.CloseNormalClosure)
}

func TestBreakingTheProtocolClosesWithItsCode(t *testing.T) {
	t.Parallel()
	tm := newTeam(t)
	closes := func(code int, socket *apptest.Socket, message any) {
		t.Helper()
		socket.Send(message)
		socket.RequireClosed(code)
	}
	closes(4400, tm.ann.Dial(protocol), "not an object")
	closes(4400, tm.ann.Watch(watchAll), vars{"type": "unheard of"})
	closes(4401, tm.ann.Dial(protocol), subscribe("1", watchAll))
	closes(4403, tm.ann.Dial(protocol), initialise("wrong"))
	closes(4409, tm.ann.Watch(watchAll), subscribe("1", watchAll))
	closes(4429, tm.ann.Watch(watchAll), initialise(tm.ann.Token))
	tm.Anonymous().Subscribe(watchAll).RequireError("UNAUTHENTICATED")
}

func TestASocketClosesSoThatItsClientReconnects(t *testing.T) {
	t.Parallel()
	tm := newTeam(t)
	other := tm.Node()
	bob, cat := tm.ann.Invite("Bob", "EDITOR"), tm.ann.Invite("Cat", "EDITOR")
	items := vars{"types": []string{"item.*"}}
	signedOut, demoted := bob.On(other).Watch(watchAll, items), cat.On(other).Watch(watchAll, items)
	expiring, restarting := tm.ann.Watch(watchAll, items), tm.ann.On(other).Watch(watchAll, items)

	bob.Must(`mutation { signOut { userErrors { code } } }`)
	tm.ann.Must(`mutation($id: ID!) { userSetRole(id: $id, role: VIEWER) { userErrors { code } } }`, vars{"id": cat.ID})
	created := createItem(tm.ann, "P-1")
	signedOut.RequireClosed(4403) // And without that event.
	demoted.RequireClosed(4403)

	last := requireSubjects(t, restarting, created)
	other.Stop()
	restarting.RequireClosed(1012)

	requireSubjects(t, expiring, created)
	tm.Advance(25 * time.Hour)
	expiring.RequireClosed(4403)
	tm.ann.SignInAgain()
	missed := createItem(tm.ann, "P-2")
	requireSubjects(t, tm.ann.Subscribe(watchAll, after(last)), missed)
}

func TestAFailureOnTheWayEndsTheStreamAndSkipsNothing(t *testing.T) {
	t.Parallel()
	tm := newTeam(t)
	var failed atomic.Bool
	tm.App.Platform.Events.Guard("flaky", func(context.Context, *event.Event) (bool, error) {
		if !failed.Swap(true) {
			return false, outage.ErrDatabaseUnreachable
		}
		return true, nil
	})
	events := tm.ann.Subscribe(watchAll)
	marker := events.Expect(live)
	subjects := tm.record("flaky.happened", "s", 2)
	events.RequireClosed(1013)
	requireSubjects(t, tm.ann.Subscribe(watchAll, after(marker)), subjects...)
}
