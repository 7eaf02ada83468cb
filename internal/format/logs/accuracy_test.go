package logs_test

import (
	"bytes"
	"encoding/csv"
	"os"
	"path/filepath"
	"slices"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/lockstep/lockstep/internal/format/logs"
)

// TestGroupingAccuracy needs LOCKSTEP_LOGHUB to name a checkout of github.com/logpai/loghub.
func TestGroupingAccuracy(t *testing.T) {
	dir := os.Getenv("LOCKSTEP_LOGHUB")
	if dir == "" {
		t.Skip("LOCKSTEP_LOGHUB is not set")
	}
	sets := []string{"Apache", "Hadoop", "HDFS", "Linux", "OpenSSH", "Spark", "Windows", "Zookeeper"}
	var sum float64
	for _, set := range sets {
		name := filepath.Join(dir, set, set+"_2k.log")
		raw, err := os.ReadFile(name)
		require.NoError(t, err)
		summary := summarize(t, string(raw))
		labels := readLabels(t, name+"_structured.csv")
		require.Len(t, labels, summary.LineCount)

		accuracy := groupingAccuracy(summary.Patterns, labels)
		t.Logf("%-10s %.3f  %d patterns", set, accuracy, len(summary.Patterns))
		sum += accuracy
	}
	mean := sum / float64(len(sets))
	t.Logf("%-10s %.3f", "mean", mean)
	assert.GreaterOrEqual(t, mean, 0.82)
}

func readLabels(t *testing.T, name string) []string {
	t.Helper()
	data, err := os.ReadFile(name)
	require.NoError(t, err)
	rows, err := csv.NewReader(bytes.NewReader(data)).ReadAll()
	require.NoError(t, err)
	column := slices.Index(rows[0], "EventId")
	var labels []string
	for _, row := range rows[1:] {
		labels = append(labels, row[column])
	}
	return labels
}

// groupingAccuracy is the share of lines whose pattern holds exactly the lines that have their label.
func groupingAccuracy(patterns []logs.Pattern, labels []string) float64 {
	byLabel := map[string][]int{}
	for i, label := range labels {
		byLabel[label] = append(byLabel[label], i+1)
	}
	right := 0
	for _, p := range patterns {
		if lines := slices.Collect(p.Lines.All()); slices.Equal(lines, byLabel[labels[lines[0]-1]]) {
			right += len(lines)
		}
	}
	return float64(right) / float64(len(labels))
}

func TestGroupingAccuracyCountsOnlyExactGroups(t *testing.T) {
	patterns := []logs.Pattern{{Lines: logs.NewLineSet(1, 2)}, {Lines: logs.NewLineSet(3)}, {Lines: logs.NewLineSet(4, 5)}}
	assert.InDelta(t, 0.4, groupingAccuracy(patterns, []string{"a", "a", "b", "b", "c"}), 1e-9)
}
