package logs_test

import (
	"strings"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/lockstep/lockstep/internal/format/logs"
)

// windowsEvents is laid out as PowerShell's ConvertTo-Json writes it.
const windowsEvents = `[
    {
        "Id":  7036,
        "Level":  4,
        "TimeCreated":  "\/Date(1741944600000)\/",
        "LevelDisplayName":  "Information",
        "Message":  "Service {spooler} started after 12 ms"
    },
    {
        "Id":  7034,
        "Level":  2,
        "Properties":  { "Value":  "}" },
        "TimeCreated":  "\/Date(1741944660000)\/",
        "LevelDisplayName":  "Error",
        "Message":  "The spooler terminated unexpectedly"
    }
]
`

func TestAJSONArrayIsReadAsRecords(t *testing.T) {
	summary := summarize(t, windowsEvents)
	assert.Equal(t, []string{
		"ERROR The spooler terminated unexpectedly [9 10 11 12 13 14 15 16 17]",
		"INFO Service {spooler} started after 12 ms [1 2 3 4 5 6 7 8]",
	}, outline(summary))
	assert.Equal(t, 15, summary.Patterns[0].Example.Number, "the message stands for its record")
	assert.Equal(t, time.Date(2025, time.March, 14, 9, 31, 0, 0, time.UTC), summary.Patterns[0].First)

	class, err := logs.Classify(t.Context(), "events.json", strings.NewReader(windowsEvents))
	require.NoError(t, err)
	assert.Equal(t, logs.KindLog, class.Kind)
}

func TestRecordsAreFoundInAnyLayout(t *testing.T) {
	for log, want := range map[string]string{
		"[\n  {\"level\": \"error\", \"msg\": \"try 1\"},\n  {\"level\": \" ERROR \", \"msg\": \"try 2\"}\n]": "ERROR try <*> [1 2 3 4]",
		"{\n  \"msg\": \"try 1\"\n}\n\n{\n  \"msg\": \"try 2\"\n}\n":                                          "try <*> [1 2 3 5 6 7]",
		"[{\n  \"msg\": \"try 1\"\n}, {\n  \"msg\": \"try 2\"\n}]":                                            "try <*> [1 2 3 4 5]",
		"[\n  {\n    \"msg\": \"try 1\"\n  },\n  {\n    \"msg\": \"try 2\",\n    \"le":                        "try <*> [1 2 3 4 5 6 7]",
	} {
		summary := summarize(t, log)
		require.Equal(t, []string{want}, outline(summary), log)
		assert.Equal(t, 2, summary.Patterns[0].Count, log)
	}
}

func TestOneObjectDoesNotMakeAFileOfRecords(t *testing.T) {
	const settings = "{\n  \"level\": \"info\"\n}\n"
	class, err := logs.Classify(t.Context(), "app.json", strings.NewReader(settings))
	require.NoError(t, err)
	assert.Equal(t, logs.KindConfiguration, class.Kind)

	assert.Contains(t, outline(summarize(t, settings+settings+"[2025-03-14 09:30:05] ERROR no disk\n")), "ERROR no disk [7]")
}
