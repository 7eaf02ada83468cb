package promises_test

import (
	"bytes"
	"encoding/json"
	"flag"
	"os"
	"path/filepath"
	"testing"
	"time"

	"github.com/stretchr/testify/require"
	"github.com/tidwall/gjson"

	"github.com/lockstep/lockstep/internal/app"
	"github.com/lockstep/lockstep/internal/apptest"
	"github.com/lockstep/lockstep/internal/platform/llm/llmtest"
)

var makeFixture = flag.Bool("fixture", false, "write the fixture of the newest data format")

// asker has an account of her own, with a question that is still waiting for the model.
const asker = "Olive"

func TestMakeFixture(t *testing.T) {
	if !*makeFixture {
		t.Skip("run with -fixture")
	}
	name := newestFixture()
	require.NoFileExists(t, name+".zip", "a released format's fixture is never made again")
	config := app.DefaultConfig()
	config.Data, config.SelfServe, config.Modules.Subscriptions.EventDebounceMS = t.TempDir(), true, 0
	fixedLinks(&config)
	team, stopped := fillWithSamples(t, config)

	model := llmtest.New(t)
	model.Script(llmtest.Silence())
	config.LLMProvider, config.LLMURL, config.LLMAPIKey = "anthropic", model.URL, llmtest.APIKey
	server := apptest.StartOn(t, config, stopped)
	server.Advance(time.Second)
	olive := server.SignUp(asker)
	olive.Must(`mutation { caseCreate(input: {question: "Why is the line down?"}) { userErrors { message } } }`)
	model.AwaitCalls(1)

	start := scene{Now: server.Clock.Now(), Tokens: map[string]string{asker: olive.Token}}
	for i, member := range team {
		team[i], start.Tokens[member.Name] = member.On(server), member.Token
	}
	var recording bytes.Buffer
	lines := json.NewEncoder(&recording)
	lines.SetEscapeHTML(false)
	require.NoError(t, lines.Encode(start))
	for _, r := range crawl(t, server, team) {
		require.NoError(t, lines.Encode(r))
	}

	archive := filepath.Join(t.TempDir(), "backup.zip")
	for table, rows := range gjson.Get(lockstep(t, "backup", archive, "--data", config.Data, "--json"), "rows").Map() {
		require.Positive(t, rows.Int(), "the sample data has no row in %s: add one in sample_test.go", table)
	}
	content, err := os.ReadFile(archive)
	require.NoError(t, err)
	require.NoError(t, os.MkdirAll(filepath.Dir(name), 0o755))
	require.NoError(t, os.WriteFile(name+".jsonl", recording.Bytes(), 0o644))
	require.NoError(t, os.WriteFile(name+".zip", content, 0o644))
	requireReadsBack(t, name)
}
