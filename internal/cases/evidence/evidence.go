// Package evidence picks the lines of a case's files that bear on a question.
package evidence

import (
	"cmp"
	"context"
	"fmt"
	"io"
	"slices"

	"github.com/lockstep/lockstep/internal/format/logs"
)

// File is an attachment.
type File struct {
	ID   string
	Name string
	Kind logs.Kind
	// Text is false for a binary file, which is never opened.
	Text      bool
	LineCount int
	// Patterns are in the order of [logs.Summary].
	Patterns []logs.Pattern
	// Cited are the lines that the conversation has just been about.
	Cited []int
	Open  func(context.Context) (io.ReadCloser, error)
}

// Reason is why an excerpt was picked. A lower one comes first.
type Reason int

// The reasons for an excerpt.
const (
	// Named lines were asked for by number, or hold a value that the question names.
	Named Reason = iota
	// Problem lines are errors, warnings, failures or bursts.
	Problem
	// Matched lines share words with the question.
	Matched
	// Background lines help a model to follow, and prove nothing by themselves.
	Background
)

// Excerpt is a few lines of a file.
type Excerpt struct {
	File   *File
	Reason Reason
	// Pattern is what the lines are the first entry of, if anything.
	Pattern *logs.Pattern
	// Lines make the point, and the main one is first. Context lies around them.
	Lines, Context []logs.Line
	// Strong says that a matched line has all of the question's words, or at least three.
	Strong bool

	score int
}

// Gather returns excerpts of the files, the most telling first. It reads each
// file once. The earlier question stands in when this one has no subject, as in
// "and why is that?".
func Gather(ctx context.Context, files []*File, question, earlier string) ([]Excerpt, error) {
	terms := Terms(question)
	if len(terms) == 0 {
		terms = Terms(earlier)
	}
	var all []Excerpt
	for _, f := range files {
		if !f.Text {
			continue
		}
		s := newSearch(f, terms, namedLines(question))
		if err := f.read(ctx, func(r io.Reader) error { return logs.EachLine(ctx, r, s.visit) }); err != nil {
			return nil, err
		}
		all = append(all, s.excerpts()...)
	}
	slices.SortStableFunc(all, func(a, b Excerpt) int {
		return cmp.Or(cmp.Compare(a.Reason, b.Reason), cmp.Compare(b.score, a.score))
	})
	return all, nil
}

// Lines reads lines back by number, leaving out those that the file lacks.
func (f *File) Lines(ctx context.Context, numbers []int) (lines []logs.Line, err error) {
	if !f.Text {
		return nil, nil
	}
	err = f.read(ctx, func(r io.Reader) (err error) {
		lines, err = logs.ReadLines(ctx, r, numbers)
		return err
	})
	return lines, err
}

func (f *File) read(ctx context.Context, use func(io.Reader) error) error {
	r, err := f.Open(ctx)
	if err == nil {
		defer r.Close()
		err = use(r)
	}
	if err != nil {
		return fmt.Errorf("read attachment %s: %w", f.ID, err)
	}
	return nil
}
