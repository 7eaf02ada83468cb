package logs_test

import (
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/lockstep/lockstep/internal/format/logs"
)

const png = "\x89PNG\r\n\x1a\n\x00\x00\x00\rIHDR"

func TestClassify(t *testing.T) {
	const prose = "To restart the service, first drain the node.\nThen wait until no job is left running on it.\n"
	for _, c := range []struct {
		name, content string
		kind          logs.Kind
		binary        bool
	}{
		{"postgresql.log", databaseLog, logs.KindLog, false},
		{"pasted.txt", databaseLog, logs.KindLog, false},
		{`C:\Logs\APP.LOG.2.gz`, gzipped(t, "started\nstopped\n"), logs.KindLog, false},
		{"error.log", failed + javaTrace + carryOn, logs.KindLog, false},
		{"out.json", `{"level":"info","msg":"up"}` + "\n", logs.KindLog, false},
		{"settings.json", `{"port":80,"host":"a"}`, logs.KindConfiguration, false},
		{"redis.conf", "maxmemory 1gb\n", logs.KindConfiguration, false},
		{"pasted.txt", "# main\n[db]\nhost = a\nport = 5432\n", logs.KindConfiguration, false},
		{"default", "server {\n  listen 80;\n}\n", logs.KindConfiguration, false},
		{"pasted.txt", pythonTrace, logs.KindErrorReport, false},
		{"stderr.txt", goTrace, logs.KindErrorReport, false},
		{"crash-2025-03-14.txt", "it stopped\n", logs.KindErrorReport, false},
		{"app.dmp", "MDMP\x93\xa7\x01\x02\x03\x04", logs.KindErrorReport, true},
		{"pasted.txt", "The trust relationship between this workstation and the primary domain failed.", logs.KindErrorReport, false},
		{"pasted.txt", strings.Repeat("Worker 7 picked up the next job from the queue\n", 12), logs.KindLog, false},
		{"runbook.md", prose, logs.KindDocumentation, false},
		{"notes.txt", prose, logs.KindDocumentation, false},
		{"guide", "%PDF-1.7\n", logs.KindDocumentation, true},
		{"misnamed.log", png, logs.KindScreenshot, true},
		{"bundle.zip", "PK\x03\x04", logs.KindOther, true},
		{"main.go", "package main\n", logs.KindOther, false},
		{"empty", "", logs.KindOther, false},
	} {
		class, err := logs.Classify(t.Context(), c.name, strings.NewReader(c.content))
		require.NoError(t, err)
		assert.Equal(t, logs.Class{Kind: c.kind, Text: !c.binary}, class, "%s: %.30q", c.name, c.content)
	}
}
