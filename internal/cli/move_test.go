package cli_test

import (
	"database/sql"
	"io"
	"net/http"
	"net/http/httptest"
	"strings"
	"testing"
	"time"

	"github.com/stretchr/testify/require"

	"github.com/lockstep/lockstep/internal/app"
	"github.com/lockstep/lockstep/internal/apptest"
	"github.com/lockstep/lockstep/internal/platform/blob/blobtest"
	"github.com/lockstep/lockstep/internal/platform/db/scratch"
)

func production(t *testing.T) (app.Config, *blobtest.S3) {
	if scratch.ServerURL() == "" {
		t.Skip("LOCKSTEP_TEST_DATABASE_URL is not set")
	}
	s3 := blobtest.StartS3(t)
	return apptest.NewConfig(t, func(c *app.Config) { c.StorageURL = s3.URL }), s3
}

func (s site) moveTo(exit int, to app.Config) string {
	s.t.Helper()
	return operate(s.t, exit, "move", "--data", s.Config.Data, "--to-database-url", to.DatabaseURL, "--to-storage-url="+to.StorageURL)
}

func TestAMovedInstallationGoesOnWhereItStopped(t *testing.T) {
	const awkward = "tab\there, back\\slash, \\N, \"quote\", 日本語"
	to, s3 := production(t)
	s := newSite(t, "")
	cursor := headCursor(s.alice)
	createItem(s.alice, "BEFORE")
	s.attach("evidence")
	s.alice.Must(`mutation($text: String!) { stepCreate(input: {type: ACTION, title: "T", content: $text}) { userErrors { message } } }`,
		apptest.Vars{"text": awkward + "\n\\.\nend"})
	require.Contains(t, s.moveTo(1, to), "stop the server first")
	s.Stop()
	require.Contains(t, s.moveTo(0, to), "1 files (8 B)")
	require.Len(t, s3.Keys(), 1)
	require.Contains(t, s.moveTo(1, to), "already has accounts")

	alice := s.alice.On(apptest.StartOn(t, to, time.Now()))
	requireDownload(t, alice, "evidence")
	require.Equal(t, awkward+"\n\\.\nend", alice.Must(`{ steps { nodes { content } } }`).Get("nodes.0.content").String())
	stream := alice.Subscribe(watchItems, apptest.Vars{"after": cursor})
	stream.Expect("item.created")
	stream.Expect("stream.live")
	createItem(alice, "AFTER")
	stream.Expect("item.created")
	require.Equal(t, []string{"AFTER", "BEFORE"}, partNumbers(alice))
	require.Equal(t, []string{"BEFORE"}, partNumbers(s.alice.On(s.Node())), "the source is unchanged")
}

func TestAMoveThatDoesNotReadBackCommitsNothing(t *testing.T) {
	to, s3 := production(t)
	url, drop, err := scratch.Create(t.Context())
	require.NoError(t, err)
	t.Cleanup(func() { require.NoError(t, drop()) })
	to.DatabaseURL = url
	s := newSite(t, "")
	createItem(s.alice, "P-1")
	s.attach("evidence")
	s.Stop()

	s3.Meddle(func(w http.ResponseWriter, r *http.Request, server http.Handler) {
		answer := httptest.NewRecorder()
		server.ServeHTTP(answer, r)
		for name, values := range answer.Header() {
			w.Header()[name] = values
		}
		w.WriteHeader(answer.Code)
		_, _ = io.WriteString(w, strings.ReplaceAll(answer.Body.String(), "evidence", "evidense"))
	})
	require.Contains(t, s.moveTo(1, to), "back from the new store: its bytes do not match its hash")
	s3.Meddle(nil)

	// A server has started on the new database, and something there alters a row.
	apptest.StartOn(t, to, time.Now()).Stop()
	pool, err := sql.Open("postgres", url)
	require.NoError(t, err)
	defer pool.Close()
	_, err = pool.ExecContext(t.Context(), `
		CREATE FUNCTION alter_name() RETURNS trigger LANGUAGE plpgsql AS 'BEGIN NEW.name := lower(NEW.name); RETURN NEW; END';
		CREATE TRIGGER alter_name BEFORE INSERT ON items FOR EACH ROW EXECUTE FUNCTION alter_name()`)
	require.NoError(t, err)
	foreignKeys := func() (definitions string) {
		require.NoError(t, pool.QueryRowContext(t.Context(), `SELECT string_agg(conname || pg_get_constraintdef(oid), '' ORDER BY conname)
			FROM pg_constraint WHERE connamespace = current_schema()::regnamespace`).Scan(&definitions))
		return definitions
	}
	before := foreignKeys()
	require.Contains(t, s.moveTo(1, to), "copy table items: 1 rows with the hash")

	_, err = pool.ExecContext(t.Context(), `DROP TRIGGER alter_name ON items`)
	require.NoError(t, err)
	s.moveTo(0, to)
	require.Equal(t, before, foreignKeys())
	require.Equal(t, []string{"P-1"}, partNumbers(s.alice.On(apptest.StartOn(t, to, time.Now()))))
}
