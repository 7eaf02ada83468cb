package logs_test

import (
	"encoding/json"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/lockstep/lockstep/internal/format/logs"
)

const (
	javaTrace = `java.lang.IllegalStateException: order is bad
	at shop.Orders.take(Orders.java:21)
Caused by: java.lang.NumberFormatException: For input string: "x"
	at java.base/java.lang.Integer.parseInt(Integer.java:668)
	... 9 more
`
	pythonTrace = `Traceback (most recent call last):
  File "/srv/jobs.py", line 4, in load
    return settings[key]
KeyError: 'region'

During handling of the above exception, another exception occurred:

Traceback (most recent call last):
  File "/srv/jobs.py", line 9, in run
    load(job)
jobs.NotConfigured: no region
`
	goTrace = `panic: assignment to entry in nil map

goroutine 1 [running]:
main.(*Cart).Add(0xc000012345, {0x4a, 0x1})
	/srv/cart.go:14 +0x2c
created by main.main in goroutine 1
	/srv/main.go:9 +0x18
exit status 2
`
	nodeTrace = `Error: no such file
    at Object.openSync (node:fs:573:18)
    at /srv/app.js:3:9 {
  code: 'ENOENT'
}
`
	failed  = "2025-03-14 09:30:00 ERROR job failed\n"
	carryOn = "2025-03-14 09:30:05 INFO next job\n"
)

func TestStackTracesStayTogether(t *testing.T) {
	for title, c := range map[string]struct{ entry, want string }{
		"Java":          {failed + javaTrace, "ERROR job failed | java.lang.IllegalStateException: order is bad [1 2 3 4 5 6]"},
		"Python":        {failed + pythonTrace, "ERROR job failed | jobs.NotConfigured: no region [1 2 3 4 5 7 9 10 11 12]"},
		"Python, crash": {pythonTrace, "ERROR Traceback (most recent call last): | jobs.NotConfigured: no region [1 2 3 4 6 8 9 10 11]"},
		"Go":            {goTrace, "FATAL panic: assignment to entry in nil map [1 3 4 5 6 7 8]"},
		"Node.js":       {nodeTrace, "ERROR Error: no such file [1 2 3 4 5]"},
	} {
		t.Run(title, func(t *testing.T) {
			assert.Equal(t, []string{c.want}, outline(summarize(t, c.entry+carryOn))[:1])

			twice := summarize(t, carryOn+c.entry+carryOn+c.entry).Patterns
			require.Len(t, twice, 2)
			assert.Equal(t, 2, twice[0].Count)
			assert.True(t, twice[0].StackTrace)
			assert.Equal(t, 2, twice[1].Lines.Len())
		})
	}
}

func TestDifferentExceptionsStayApart(t *testing.T) {
	other := strings.Replace(javaTrace, "IllegalState", "NullPointer", 1)
	assert.Len(t, summarize(t, failed+javaTrace+failed+other).Patterns, 2)
}

func TestTracesSurviveACollector(t *testing.T) {
	collectors := map[string]func(line string) string{
		"journal": func(line string) string { return "Mar 14 09:30:00 oak shop[41]: " + line },
		"container": func(line string) string {
			quoted, err := json.Marshal(line)
			require.NoError(t, err)
			return `{"log":` + string(quoted) + `,"stream":"stderr","time":"2025-03-14T09:30:00Z"}` + "\n"
		},
	}
	for title, collect := range collectors {
		for _, trace := range []string{javaTrace, pythonTrace, goTrace} {
			var log strings.Builder
			for line := range strings.Lines("starting up\n" + strings.Replace(trace, "jobs.NotConfigured", "ValueError", 1) + "starting up\n") {
				log.WriteString(collect(line))
			}
			summary := summarize(t, log.String())
			require.Len(t, summary.Patterns, 2, "%s: %q", title, outline(summary))
			assert.Equal(t, summary.LineCount-2, summary.Patterns[0].Lines.Len(), title)
			assert.GreaterOrEqual(t, summary.Patterns[0].Level, logs.LevelError, title)
			assert.False(t, summary.Patterns[0].First.IsZero(), title)
		}
	}
}

func TestTraceInAJSONField(t *testing.T) {
	line, err := json.Marshal(map[string]string{"message": "job failed", "stack_trace": javaTrace})
	require.NoError(t, err)
	assert.Equal(t, []string{"ERROR job failed | java.lang.IllegalStateException: order is bad [1]"}, outline(summarize(t, string(line))))
}
