// Package logs reads the files that people attach as evidence. It reduces a log
// to ranked patterns, classes a file, and reads lines back by number.
//
// Every function takes the file as it was saved, gzip included, and numbers its
// lines the same way, from 1. Memory is bounded whatever the file holds.
package logs

import (
	"context"
	"io"
	"time"
)

// Limits on what is read and returned.
const (
	// MaxBytes is how much of a file is read, after decompression.
	MaxBytes = 512 << 20
	// MaxLines is how many lines of a file are grouped. Later ones are only counted.
	MaxLines = 10_000_000
	// MaxPatterns is the most patterns that a Summary holds.
	MaxPatterns = 1000
	// MaxLineBytes is the longest Line.Text.
	MaxLineBytes = 8 << 10
)

// Wildcard stands in a template for a part that varies.
const Wildcard = "<*>"

// Summary is what a log reduces to.
type Summary struct {
	LineCount int
	// Patterns has errors first, then bursts, then warnings, then the rest by count.
	// Every line that is not blank belongs to exactly one.
	Patterns []Pattern
	// Incomplete tells a user why only the start of the file was read. It is
	// empty when all of it was.
	Incomplete string
}

// Pattern is a group of entries that differ only in their values. An entry is a
// line together with any stack trace or indented lines under it.
type Pattern struct {
	// Template is the message without its header, with a Wildcard where entries
	// differ. After a stack trace, it ends with " | " and the exception.
	Template string
	// Count is the number of entries.
	Count int
	// Level is the most severe that an entry states. A stack trace with none is an error.
	Level Level
	// First and Last are the earliest and latest times, in UTC, or zero if no entry has one.
	First, Last time.Time
	// Lines holds every line of every entry.
	Lines LineSet
	// Example is the line that holds the first entry's message, shortened if it is long.
	Example Line
	// Problem says that the level is a warning or worse, or that the wording tells of a failure.
	Problem bool
	// Burst says that entries came far faster in one minute than in the rest of the log.
	Burst bool
	// StackTrace says that at least one entry has a stack trace.
	StackTrace bool
	// Other marks a catch-all for rare entries that did not fit within the limits.
	Other bool
}

// Summarize reduces the log in r to patterns. It returns text.ErrBinary for a
// file that is not text. A time without a year is placed in the year up to now.
func Summarize(ctx context.Context, r io.Reader, now time.Time) (Summary, error) {
	lines, err := newScanner(ctx, r)
	if err != nil {
		return Summary{}, err
	}
	sample := lines.take(sampleLines, sampleBytes)
	groups := newMiner()
	entries := newCollector(sample, newParser(sample, now), groups.add)
	for i, line := range sample {
		entries.add(i+1, line)
	}
	for lines.scan() {
		if lines.number <= MaxLines {
			entries.add(lines.number, string(lines.text))
		}
	}
	if lines.err != nil {
		return Summary{}, lines.err
	}
	entries.flush()

	summary := Summary{LineCount: lines.number, Patterns: groups.patterns(), Incomplete: lines.incomplete}
	if lines.number > MaxLines {
		summary.Incomplete = "only the first 10 million lines were grouped"
	}
	return summary, nil
}
