package event_test

import (
	"context"
	"fmt"
	"net/http"
	"regexp"
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/lockstep/lockstep/internal/app"
	"github.com/lockstep/lockstep/internal/apptest"
	"github.com/lockstep/lockstep/internal/platform/event"
	"github.com/lockstep/lockstep/internal/platform/viewer"
)

type (
	vars   = apptest.Vars
	value  = apptest.Value
	client = apptest.Client
)

const (
	fields   = `type cursor ... on ChangeEvent { subjectId }`
	watchAll = `subscription($after: String, $types: [String!]) { accountEvents(after: $after, types: $types) { ` + fields + ` } }`
	pollAll  = `query($after: String, $types: [String!], $first: Int = 100) {
		events(after: $after, types: $types, first: $first) { nodes { ` + fields + ` } cursor hasMore } }`

	live, resync = event.TypeLive, event.TypeResyncRequired
)

// team is a server with one account.
type team struct {
	*apptest.Server
	ann *client
	t   *testing.T
}

func newTeam(t *testing.T, options ...apptest.Option) team {
	server := apptest.Start(t, options...)
	return team{Server: server, ann: server.SignUp("Ann"), t: t}
}

func withoutRedis(c *app.Config) { c.RedisURL = "" }

func createItem(c *client, partNumber string) string {
	return c.Must(`mutation($p: String!) { itemCreate(input: {partNumber: $p}) { item { id } userErrors { code } } }`, vars{"p": partNumber}).
		Get("item.id").String()
}

func cursorOf(c *client) string { return c.Must(pollAll).Get("cursor").String() }

func after(e value) vars { return vars{"after": e.Get("cursor").String()} }

func (tm team) context() context.Context { return viewer.InAccount(tm.t.Context(), tm.ann.AccountID) }

// record emits n events in one go, far quicker than mutations could, and returns their subjects.
func (tm team) record(eventType, prefix string, n int) []string {
	subjects, drafts := make([]string, n), make([]event.Draft, n)
	for i := range n {
		subjects[i] = fmt.Sprint(prefix, i)
		drafts[i] = event.Draft{Type: eventType, SubjectID: subjects[i]}
	}
	require.NoError(tm.t, tm.App.Platform.Events.Record(tm.context(), drafts...))
	return subjects
}

// alter runs statements in one transaction, behind the back of every node. $1 is the account.
func (tm team) alter(statements ...string) {
	database := tm.App.Platform.DB
	require.NoError(tm.t, database.InTx(tm.context(), func(ctx context.Context) (err error) {
		for i := 0; i < len(statements) && err == nil; i++ {
			_, err = database.ExecContext(ctx, statements[i], tm.ann.AccountID)
		}
		return err
	}))
}

// insertEvent stores an item.updated event with a number, or with "NULL" as a node leaves it that dies before its relay.
func insertEvent(number, subject string) string {
	return `INSERT INTO event_records (account_id, number, stamp, at, body)
		SELECT account_id, ` + number + `, 7, at, '{"type": "item.updated", "subject": "` + subject + `"}'
		FROM event_records WHERE account_id = $1 LIMIT 1`
}

func (tm team) gauge(name string) string {
	metrics := tm.Anonymous().HTTP(http.MethodGet, "/metrics", nil).Body
	return string(regexp.MustCompile(`(?m)^` + name + ` (\d+)$`).FindSubmatch(metrics)[1])
}

func (tm team) awaitStreams(n string) {
	apptest.Eventually(tm.t, n+" streams are left", func() bool {
		return tm.gauge("lockstep_subscriptions") == n && tm.gauge("lockstep_stream_connections") == n
	})
}

// requireSubjects requires that the next events are about these, in order, and returns the last.
func requireSubjects(t *testing.T, events interface{ Next() value }, subjects ...string) (last value) {
	t.Helper()
	for _, subject := range subjects {
		last = events.Next()
		require.Equal(t, subject, last.Get("subjectId").String(), "%.200s", last.Raw)
	}
	return last
}
