package logs_test

import (
	"bytes"
	"compress/gzip"
	"fmt"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/stretchr/testify/require"

	"github.com/lockstep/lockstep/internal/format/logs"
)

var now = time.Date(2025, time.June, 1, 12, 0, 0, 0, time.UTC)

func summarize(t *testing.T, log string) logs.Summary {
	t.Helper()
	summary, err := logs.Summarize(t.Context(), strings.NewReader(log), now)
	require.NoError(t, err)
	return summary
}

// outline gives each pattern as "LEVEL template [lines]", in rank order.
func outline(s logs.Summary) []string {
	var rows []string
	for _, p := range s.Patterns {
		rows = append(rows, strings.TrimSpace(fmt.Sprint(p.Level, " ", p.Template, " ", slices.Collect(p.Lines.All()))))
	}
	return rows
}

func gzipped(t testing.TB, content string) string {
	t.Helper()
	var out bytes.Buffer
	w, err := gzip.NewWriterLevel(&out, gzip.BestSpeed)
	require.NoError(t, err)
	_, err = w.Write([]byte(content))
	require.NoError(t, err)
	require.NoError(t, w.Close())
	return out.String()
}

// name spells n in letters, so that nothing in its shape gives it away as a value.
func name(n int) string {
	word := []byte("q")
	for range 5 {
		word = append(word, "hjklmnprstvwxz"[n%14])
		n /= 14
	}
	return string(word)
}
