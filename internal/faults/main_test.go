//go:build unix && !race

// Package faults_test runs the program in real processes, and breaks what it
// stands on. docs/reliability.md lists the promises that it checks.
//
// It is left out under the race detector, which cannot see into other processes.
package faults_test

import (
	"flag"
	"net/http"
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/lockstep/lockstep/internal/apptest"
	"github.com/lockstep/lockstep/internal/platform/db"
)

var (
	seed    = flag.Uint64("faults.seed", 1, "seed of the load and of the order of faults")
	soakFor = flag.Duration("faults.for", 0, "go on with overlapping and longer faults for this long")
)

type (
	vars   = apptest.Vars
	client = apptest.Client
)

const (
	userErrors = ` userErrors { code message } `

	createItem = `mutation($part: String!, $path: String) { itemCreate(input: {partNumber: $part, path: $path}) { item { id }` + userErrors + `} }`
	commitFile = `mutation($in: RevisionCommitInput!) { revisionCommit(input: $in) { revision { id }` + userErrors + `} }`
	acquire    = `mutation($part: String!, $object: String!, $desk: ID!) {
		editSessionAcquire(input: {partNumber: $part, objectId: $object, workstationId: $desk, contextLevel: SKETCH}) {
			session { id workstation { id } } holder { id workstation { id } }` + userErrors + `} }`
	release = `mutation($id: ID!) { editSessionRelease(id: $id) {` + userErrors + `} }`

	eventFields = `type cursor ... on ChangeEvent { subject: subjectId } ... on EditEvent { subject: sessionId partNumber objectId }`
	watchAll    = `subscription($after: String) { accountEvents(after: $after) { ` + eventFields + ` } }`
)

func TestMain(m *testing.M) {
	// These tests mostly wait, so more may run at once than there are cores.
	if err := flag.Set("test.parallel", "8"); err != nil {
		panic(err)
	}
	m.Run()
}

// stepItem names an item whose files may hold any bytes.
func stepItem(part string) vars { return vars{"part": part, "path": part + ".step"} }

func newItem(c *client, part string) string {
	return c.Must(createItem, stepItem(part)).Get("item.id").String()
}

func newDesk(c *client, name string) string {
	return c.Must(`mutation($name: String!) { workstationRegister(name: $name, fingerprint: $name) { workstation { id }`+userErrors+`} }`,
		vars{"name": name}).Get("workstation.id").String()
}

func readiness(c *client) *apptest.Response { return c.HTTP(http.MethodGet, "/readyz", nil) }

func awaitReady(t *testing.T, c *client) {
	t.Helper()
	apptest.Eventually(t, "the node is ready", func() bool { return readiness(c).Status == http.StatusOK })
}

func requireNotReady(t *testing.T, c *client, cause string) {
	t.Helper()
	require.Contains(t, string(readiness(c).RequireStatus(http.StatusServiceUnavailable).Body), cause)
	c.HTTP(http.MethodGet, "/healthz", nil).RequireStatus(http.StatusOK)
}

// requireSound has SQLite check every page and reference of the embedded database.
func requireSound(t *testing.T, folder string) {
	t.Helper()
	database, err := db.Open(t.Context(), db.Options{Folder: folder})
	require.NoError(t, err)
	defer database.Close()
	problems, err := db.Select[string](t.Context(), database,
		`SELECT integrity_check FROM pragma_integrity_check UNION ALL SELECT "table" FROM pragma_foreign_key_check`)
	require.NoError(t, err)
	require.Equal(t, []string{"ok"}, problems)
}
