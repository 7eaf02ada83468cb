package promises_test

import (
	"encoding/json"
	"fmt"
	"net/http"
	"os"
	"path/filepath"
	"strings"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/lockstep/lockstep/internal/app"
	"github.com/lockstep/lockstep/internal/apptest"
	"github.com/lockstep/lockstep/internal/platform/backup"
	"github.com/lockstep/lockstep/internal/platform/db/scratch"
)

// A format's fixture is a backup, NNNN.zip, and what the server that made it
// answered, NNNN.jsonl: a line for the scene, and then a line for each reading.

type scene struct {
	Now time.Time `json:"now"`
	// Tokens are the sample users' access tokens, by name.
	Tokens map[string]string `json:"tokens"`
}

type reading struct {
	As     string          `json:"as"`
	Query  string          `json:"query"`
	Answer json.RawMessage `json:"answer"`
}

func newestFixture() string { return fmt.Sprintf("testdata/formats/%04d", backup.NewestFormat()) }

// fixedLinks keeps a server's port out of its answers.
func fixedLinks(c *app.Config) { c.PublicURL = "https://lockstep.example.com" }

func TestTheNewestFormatHasAFixture(t *testing.T) {
	require.FileExists(t, newestFixture()+".zip", "run: go test ./internal/promises -run TestMakeFixture -fixture")
}

// On PostgreSQL too, the data is loaded in its own format, and the server then migrates it.
func TestEveryReleasedFormatReadsBack(t *testing.T) {
	archives, err := filepath.Glob("testdata/formats/*.zip")
	require.NoError(t, err)
	for _, archive := range archives {
		t.Run(filepath.Base(archive), func(t *testing.T) { requireReadsBack(t, strings.TrimSuffix(archive, ".zip")) })
	}
}

func requireReadsBack(t *testing.T, fixture string) {
	start, readings := readRecording(t, fixture+".jsonl")
	config := apptest.NewConfig(t, fixedLinks, unmigrated(t))
	lockstep(t, "restore", fixture+".zip", "--data", config.Data, "--database-url="+config.DatabaseURL)
	server := apptest.StartOn(t, config, start.Now)
	as := func(name string) *apptest.Client {
		c := server.Anonymous()
		c.Token = start.Tokens[name]
		return c
	}
	for _, r := range readings {
		answer := as(r.As).Do(r.Query)
		answer.Must()
		assert.JSONEq(t, string(r.Answer), answer.Get("data").Raw, "as %s: %s", r.As, r.Query)
		requireFiles(t, as(r.As), answer.Get("data"))
	}

	// Passwords still work, new rows fit beside the old, and the work that was queued gets done.
	server.SignIn("alice@example.com", app.DemoPassword).
		Must(`mutation { itemCreate(input: {partNumber: "NEW-1", projects: ["New"]}) { userErrors { message } } }`)
	server.Advance(time.Minute)
	apptest.Eventually(t, "the waiting question is answered", func() bool {
		asked := as(asker).Must(`{ cases { nodes { conversation { nodes { status } } } } }`)
		return asked.Get("nodes.0.conversation.nodes.0.status").String() == "ANSWERED"
	})
}

func readRecording(t *testing.T, path string) (start scene, readings []reading) {
	file, err := os.Open(path)
	require.NoError(t, err)
	defer file.Close()
	lines := json.NewDecoder(file)
	require.NoError(t, lines.Decode(&start))
	for lines.More() {
		readings = append(readings, reading{})
		require.NoError(t, lines.Decode(&readings[len(readings)-1]))
	}
	require.NotEmpty(t, readings)
	return start, readings
}

// requireFiles downloads every file that an answer names.
func requireFiles(t *testing.T, c *apptest.Client, answer apptest.Value) {
	if hash := answer.Get("file.hash").String(); hash != "" {
		require.Equal(t, hash, apptest.Hash(c.HTTP(http.MethodGet, "/files/"+hash, nil).RequireStatus(http.StatusOK).Body))
	}
	answer.ForEach(func(_, part apptest.Value) bool {
		if part.IsObject() || part.IsArray() {
			requireFiles(t, c, part)
		}
		return true
	})
}

// unmigrated swaps a test's PostgreSQL schema, which is in the newest format, for one with no tables.
func unmigrated(t *testing.T) apptest.Option {
	return func(c *app.Config) {
		if c.DatabaseURL != "" {
			url, drop, err := scratch.Create(t.Context())
			require.NoError(t, err)
			t.Cleanup(func() { require.NoError(t, drop()) })
			c.DatabaseURL = url
		}
	}
}
