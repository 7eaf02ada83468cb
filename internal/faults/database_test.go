//go:build unix && !race

package faults_test

import (
	"fmt"
	"net/http"
	"os"
	"path/filepath"
	"syscall"
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/lockstep/lockstep/internal/apptest"
	"github.com/lockstep/lockstep/internal/platform/db"
	"github.com/lockstep/lockstep/internal/platform/outage"
)

// crowd is more callers than a node has connections.
const crowd = 30

func serveOn(t *testing.T, address string, flags ...string) *apptest.Process {
	return apptest.Serve(t, append(flags, "--data", t.TempDir(), "--database-url", databaseURL(address))...)
}

// inBackground sends n requests at once. The function that it returns waits for their answers.
func inBackground(t *testing.T, c *client, n int, query string, variables func(i int) vars) func() []*apptest.Response {
	answers, failures := make([]*apptest.Response, n), make(chan error, n)
	for i := range n {
		go func() {
			var err error
			answers[i], err = c.Try(t.Context(), query, variables(i))
			failures <- err
		}()
	}
	return func() []*apptest.Response {
		apptest.Eventually(t, "every request is answered", func() bool { return len(failures) == n })
		for range n {
			require.NoError(t, <-failures)
		}
		return answers
	}
}

func crowdCreates(t *testing.T, c *client, prefix string) []*apptest.Response {
	return inBackground(t, c, crowd, createItem, func(i int) vars { return stepItem(fmt.Sprint(prefix, i)) })()
}

func TestANodeSaysWhenItsDatabaseIsGoneAndRecoversByItself(t *testing.T) {
	t.Parallel()
	database := startPostgres(t)
	ann := serveOn(t, database.address).Served().SignUp("Ann")
	events := ann.Watch(watchAll)
	requireService := func(prefix string) {
		awaitReady(t, ann)
		for _, answer := range crowdCreates(t, ann, prefix) {
			answer.Must()
			events.Expect("item.created") // On the socket that stayed open throughout.
		}
	}
	requireOutage := func() {
		requireNotReady(t, ann, "can't reach its database")
		for _, answer := range crowdCreates(t, ann, "REFUSED-") {
			answer.RequireStatus(http.StatusServiceUnavailable).RequireError("UNAVAILABLE")
		}
	}
	requireService("BEFORE-")

	database.freeze()
	requireOutage()
	database.thaw()
	requireService("THAWED-")

	database.stop()
	requireOutage()
	database.start()
	requireService("RESTARTED-")

	// Unnoticed by any request, so the pool is full of dead connections and their prepared statements.
	database.crash()
	database.start()
	requireService("RECOVERED-")

	// As after a failover, when the address still leads to a standby.
	database.stop()
	require.NoError(t, os.WriteFile(filepath.Join(database.folder, "standby.signal"), nil, 0o644))
	database.start()
	requireNotReady(t, ann, "accepts no writes")
	ann.Must(`{ items { totalCount } }`)
	ann.Do(createItem, stepItem("STANDBY")).RequireError("UNAVAILABLE")
	database.exec(`SELECT pg_promote()`)
	requireService("PROMOTED-")
}

func TestAFrozenDatabaseHangsNeitherAStartNorAShutdown(t *testing.T) {
	t.Parallel()
	database := startPostgres(t)
	running := serveOn(t, database.address)
	ann := running.Served().SignUp("Ann")
	events := ann.Watch(watchAll)

	database.freeze()
	starting := serveOn(t, database.address)
	running.Signal(syscall.SIGTERM)
	events.RequireClosed(1012)
	require.NoError(t, running.Wait())
	require.Error(t, starting.Wait())
	require.Contains(t, starting.Output(), "open the database at database-url")
}

func TestAFrozenNodeKeepsNeitherItsRowsNorTheEventCounter(t *testing.T) {
	t.Parallel()
	database := startPostgres(t)
	frozen := serveOn(t, database.address)
	ann := frozen.Served().SignUp("Ann")
	newItem(ann, "P-1")
	desk, otherDesk := newDesk(ann, "one"), newDesk(ann, "other")
	cursor := ann.Must(`{ events { cursor } }`).Get("cursor").String()

	// The node queues for the item several times over, and for the counter. It gets both once it is frozen.
	const queued = 10
	letGo := database.hold(`SELECT FROM items, event_counters FOR NO KEY UPDATE`)
	unpublished := newItem(ann, "P-2")
	answers := inBackground(t, ann, queued, acquire, func(int) vars { return vars{"part": "P-1", "object": "Sketch", "desk": desk} })
	database.awaitSessions(queued+1, `wait_event_type = 'Lock'`)
	thaw := freeze(frozen)
	letGo()
	database.awaitSessions(1, `state = 'idle in transaction'`)

	elsewhere := ann.On(serveOn(t, database.address).Served())
	granted := inBackground(t, elsewhere, 1, acquire, func(int) vars { return vars{"part": "P-1", "object": "Sketch", "desk": otherDesk} })
	events := elsewhere.Subscribe(watchAll, vars{"after": cursor})
	require.Equal(t, unpublished, events.Expect("item.created").Get("subject").String())
	session := granted()[0].Must().Get("session.id").String()
	require.Equal(t, session, events.Until("edit.session_acquired").Get("subject").String())

	thaw()
	for _, answer := range answers() {
		require.Contains(t, []string{"UNAVAILABLE", "HARD_INTERFERENCE"}, answer.ErrorCode()+answer.UserErrorCode(), "%s", answer.Body)
	}
	awaitReady(t, ann)
	require.Equal(t, []string{session}, apptest.Strings(ann.Must(`{ item(partNumber: "P-1") { editSessions { id } } }`).Get("editSessions.#.id")))
}

func TestAWriteWhoseAnswerIsLostIsMadeOnce(t *testing.T) {
	t.Parallel()
	database := startPostgres(t)
	toDatabase := newWire(t, database.address)
	ann := serveOn(t, toDatabase.address).Served().SignUp("Ann")
	newItem(ann, "P-1")
	events := ann.Watch(watchAll)

	in := vars{"in": vars{"partNumber": "P-1", "fileHash": ann.PutFile([]byte("solid")), "idempotencyKey": "key", "comment": "the marked one"}}
	toDatabase.loseAnswer("the marked one", "COMMIT")
	ann.Do(commitFile, in).RequireError("UNAVAILABLE")
	made := events.Expect("revision.committed").Get("subject").String()
	require.Equal(t, made, ann.Must(commitFile, in).Get("revision.id").String())
	require.EqualValues(t, 1, ann.Must(`{ item(partNumber: "P-1") { revisions { totalCount } } }`).Get("revisions.totalCount").Int())

	// Outside a transaction, database/sql would send it again by itself.
	direct, err := db.Open(t.Context(), db.Options{URL: databaseURL(toDatabase.address)})
	require.NoError(t, err)
	defer direct.Close()
	database.exec(`CREATE TABLE notes (text text)`)
	toDatabase.loseAnswer("the marked note")
	_, err = direct.ExecContext(t.Context(), `INSERT INTO notes VALUES ($1)`, "the marked note")
	require.ErrorIs(t, err, outage.ErrDatabaseUnreachable)
	notes, err := db.Select[string](t.Context(), direct, `SELECT text FROM notes`)
	require.NoError(t, err)
	require.Len(t, notes, 1)
}
