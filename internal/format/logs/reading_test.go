package logs_test

import (
	"context"
	"errors"
	"fmt"
	"io"
	"strings"
	"testing"
	"testing/iotest"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
	"golang.org/x/text/encoding"
	"golang.org/x/text/encoding/charmap"
	"golang.org/x/text/encoding/unicode"

	"github.com/lockstep/lockstep/internal/format/logs"
	"github.com/lockstep/lockstep/internal/format/text"
)

func readLines(t *testing.T, log string, numbers ...int) []logs.Line {
	t.Helper()
	lines, err := logs.ReadLines(t.Context(), strings.NewReader(log), numbers)
	require.NoError(t, err)
	return lines
}

func TestALogReadsTheSameHoweverItWasSaved(t *testing.T) {
	encode := func(enc encoding.Encoding) string {
		saved, err := enc.NewEncoder().String(strings.ReplaceAll(databaseLog, "\n", "\r\n"))
		require.NoError(t, err)
		return saved
	}
	utf16 := encode(unicode.UTF16(unicode.LittleEndian, unicode.UseBOM))
	for title, saved := range map[string]string{
		"byte-order mark":  encode(unicode.UTF8BOM),
		"UTF-16":           utf16,
		"UTF-16, unmarked": encode(unicode.UTF16(unicode.BigEndian, unicode.IgnoreBOM)),
		"code page":        encode(charmap.Windows1252),
		"CR":               strings.ReplaceAll(databaseLog, "\n", "\r"),
		"no last newline":  strings.TrimSuffix(databaseLog, "\n"),
		"NULs":             strings.Repeat("\x00", 9001) + strings.ReplaceAll(databaseLog, "\n", "\x00\n") + "\x00\x00",
		"colours":          strings.NewReplacer("FATAL", "\x1b[1;31mFATAL\x1b(B\x1b[m", "2025", "\x1b]0;title\a\x1b[2K2025").Replace(databaseLog),
		"gzip":             gzipped(t, databaseLog),
		"gzip of UTF-16":   gzipped(t, utf16),
		"gzip twice":       gzipped(t, gzipped(t, databaseLog)),
		"joined gzips":     gzipped(t, databaseLog[:100]) + gzipped(t, databaseLog[100:]),
	} {
		t.Run(title, func(t *testing.T) {
			assert.Equal(t, summarize(t, databaseLog), summarize(t, saved))
			assert.Equal(t, readLines(t, databaseLog, 1, 3, 6, 8), readLines(t, saved, 1, 3, 6, 8))
			count, err := logs.CountLines(t.Context(), strings.NewReader(saved))
			require.NoError(t, err)
			assert.Equal(t, 8, count)
		})
	}
}

func TestReadLines(t *testing.T) {
	assert.Equal(t,
		[]logs.Line{{Number: 1, Text: "one"}, {Number: 2}, {Number: 4, Text: "\tfour"}},
		readLines(t, "one\n\nthree\n\tfour", 4, 99, 0, 2, -1, 1, 4))
}

func TestEachLineStopsWhenAsked(t *testing.T) {
	var seen []string
	require.NoError(t, logs.EachLine(t.Context(), strings.NewReader("a\nb\nc\n"), func(l logs.Line) bool {
		seen = append(seen, l.Text)
		return l.Number < 2
	}))
	assert.Equal(t, []string{"a", "b"}, seen)
}

func TestMegabyteLines(t *testing.T) {
	log := "ERROR payload rejected: " + strings.Repeat("é", 3<<20) + "\n" +
		`{"request":"` + strings.Repeat("x", 2<<20) + `","level":"warn","msg":"slow upload"}` + "\nINFO done\n"
	summary := summarize(t, log)
	require.Len(t, summary.Patterns, 3)
	assert.Contains(t, summary.Patterns[0].Template, "payload rejected")
	assert.Less(t, len(summary.Patterns[0].Template), 3000)
	assert.Equal(t, "WARN slow upload [2]", outline(summary)[1])

	lines := readLines(t, log, 1, 3)
	assert.True(t, lines[0].Cut)
	assert.Len(t, lines[0].Text, logs.MaxLineBytes)
	assert.Equal(t, logs.Line{Number: 3, Text: "INFO done"}, lines[1])
}

func TestDamagedGzipKeepsWhatCameBefore(t *testing.T) {
	var log strings.Builder
	for i := range 5000 {
		fmt.Fprintln(&log, "request", i, "served")
	}
	whole := gzipped(t, log.String())
	summary := summarize(t, whole[:len(whole)/2])
	assert.Contains(t, summary.Incomplete, "gzip")
	assert.Greater(t, summary.Patterns[0].Count, 1000)
}

func TestFailures(t *testing.T) {
	fail := func(ctx context.Context, r io.Reader) error {
		_, err := logs.Summarize(ctx, r, now)
		return err
	}
	for _, binary := range []string{png, gzipped(t, png), "\x1f\x8bnot gzip at all", gzipped(t, gzipped(t, gzipped(t, "deep")))} {
		require.ErrorIs(t, fail(t.Context(), strings.NewReader(binary)), text.ErrBinary)
	}

	broken := errors.New("storage is down")
	for _, start := range []string{"", databaseLog, gzipped(t, databaseLog)[:150]} {
		require.ErrorIs(t, fail(t.Context(), io.MultiReader(strings.NewReader(start), iotest.ErrReader(broken))), broken)
	}

	ctx, cancel := context.WithCancel(t.Context())
	cancel()
	require.ErrorIs(t, fail(ctx, strings.NewReader(databaseLog)), context.Canceled)
}
