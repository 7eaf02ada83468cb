package logs_test

import (
	"bytes"
	"fmt"
	"math/rand/v2"
	"runtime"
	"slices"
	"strings"
	"testing"
	"unicode/utf8"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/lockstep/lockstep/internal/format/logs"
	"github.com/lockstep/lockstep/internal/format/text"
)

// requirePartition checks that no line is in two patterns, and returns how many are in one.
func requirePartition(t *testing.T, summary logs.Summary) int {
	t.Helper()
	require.LessOrEqual(t, len(summary.Patterns), logs.MaxPatterns)
	var all []int
	for _, p := range summary.Patterns {
		require.Equal(t, []int{p.Example.Number}, p.Lines.After(0, 1))
		require.True(t, p.Count >= 1 && p.Count <= p.Lines.Len())
		all = slices.AppendSeq(all, p.Lines.All())
	}
	slices.Sort(all)
	total := len(all)
	require.Equal(t, total, len(slices.Compact(all))) //nolint:testifylint // Len would print every number.
	require.True(t, total == 0 || all[total-1] <= summary.LineCount)
	return total
}

func noise(random *rand.Rand, words int) string {
	parts := make([]string, words)
	for i := range parts {
		parts[i] = name(random.Int())
	}
	return strings.Join(parts, " ")
}

func TestEndlessNewMessagesHideNothingThatMatters(t *testing.T) {
	random := rand.New(rand.NewPCG(3, 4))
	var log strings.Builder
	const rounds = 40_000
	for i := range rounds {
		fmt.Fprintln(&log, "INFO", noise(random, 3))
		fmt.Fprintln(&log, "INFO mail for", name(i), "is queued")
	}
	log.WriteString("ERROR the disk is full\n")

	summary := summarize(t, log.String())
	assert.Equal(t, 2*rounds+1, requirePartition(t, summary))
	assert.Equal(t, "the disk is full", summary.Patterns[0].Template)
	assert.Equal(t, "mail for <*> is queued", summary.Patterns[1].Template)
	assert.Equal(t, rounds, summary.Patterns[1].Count)
	assert.True(t, summary.Patterns[len(summary.Patterns)-1].Other)
}

func TestGzipBomb(t *testing.T) {
	bomb := gzipped(t, "first line\n") + strings.Repeat(gzipped(t, strings.Repeat("a", 8<<20)), 1000)
	var before, after runtime.MemStats
	runtime.ReadMemStats(&before)
	summary := summarize(t, bomb)
	runtime.ReadMemStats(&after)

	assert.Equal(t, 2, summary.LineCount)
	assert.Contains(t, summary.Incomplete, "512 MiB")
	assert.Less(t, after.TotalAlloc-before.TotalAlloc, uint64(100<<20))
}

func TestLinesPastTheLimitAreOnlyCounted(t *testing.T) {
	summary := summarize(t, strings.Repeat("\n", logs.MaxLines-1)+"last grouped\ntoo late\n")
	assert.Equal(t, logs.MaxLines+1, summary.LineCount)
	assert.Equal(t, []string{"last grouped [10000000]"}, outline(summary))
	assert.Contains(t, summary.Incomplete, "10 million")
}

func FuzzSummarize(f *testing.F) {
	for _, seed := range []string{
		databaseLog, failed + javaTrace, pythonTrace, goTrace, nodeTrace, gzipped(f, databaseLog),
		`{"t":{"$date":"2025-03-14T09:30:00Z"},"s":"E","msg":"a\nb"}`, `{"log":"a\n"}`, `level=info msg="a b`,
		"Mar 14 09:30:00 oak a[1]: \x1b[31mx", "E0314 09:30:00.1 1 a.go:1] x", "a,1/2/25 3:04:05 PM,b,c d",
	} {
		f.Add([]byte(seed))
	}
	f.Fuzz(func(t *testing.T, data []byte) {
		class, err := logs.Classify(t.Context(), "file", bytes.NewReader(data))
		require.NoError(t, err)
		summary, err := logs.Summarize(t.Context(), bytes.NewReader(data), now)
		if !class.Text {
			require.ErrorIs(t, err, text.ErrBinary)
			return
		}
		require.NoError(t, err)

		count, filled := 0, 0
		require.NoError(t, logs.EachLine(t.Context(), bytes.NewReader(data), func(l logs.Line) bool {
			require.True(t, utf8.ValidString(l.Text))
			if count++; strings.TrimSpace(l.Text) != "" {
				filled++
			}
			return true
		}))
		require.Equal(t, count, summary.LineCount)
		require.Equal(t, filled, requirePartition(t, summary))
		for _, p := range summary.Patterns {
			require.True(t, utf8.ValidString(p.Template) && !strings.ContainsAny(p.Template, "\x00\x01\n\x1b"), "%q", p.Template)
			require.True(t, p.First.Year() >= 0 && p.Last.Year() <= 9999)
		}
	})
}
