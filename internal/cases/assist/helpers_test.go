package assist_test

import (
	"context"
	"io"
	"strings"
	"testing"
	"time"

	"github.com/stretchr/testify/require"

	"github.com/lockstep/lockstep/internal/cases/assist"
	"github.com/lockstep/lockstep/internal/cases/evidence"
	"github.com/lockstep/lockstep/internal/format/logs"
)

// brief is a case with the given files, as pairs of name and content, ready for a question.
func brief(t *testing.T, question string, files ...string) *assist.Brief {
	t.Helper()
	b := &assist.Brief{Title: "Checkout is down", Status: "ACTIVE", Priority: "HIGH"}
	for i := 0; i < len(files); i += 2 {
		name, content := files[i], files[i+1]
		class, err := logs.Classify(t.Context(), name, strings.NewReader(content))
		require.NoError(t, err)
		summary, err := logs.Summarize(t.Context(), strings.NewReader(content), time.Now())
		require.NoError(t, err)
		if class.Kind == logs.KindConfiguration {
			summary.Patterns = nil
		}
		b.Files = append(b.Files, &evidence.File{
			ID: name, Name: name, Kind: class.Kind, Text: true, LineCount: summary.LineCount, Patterns: summary.Patterns,
			Open: func(context.Context) (io.ReadCloser, error) { return io.NopCloser(strings.NewReader(content)), nil },
		})
	}
	var err error
	b.Excerpts, err = evidence.Gather(t.Context(), b.Files, question, "")
	require.NoError(t, err)
	return b
}
