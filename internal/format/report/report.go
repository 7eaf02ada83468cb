// Package report writes an account of work done, such as a run or a case, as
// text, Markdown, HTML or ticket notes. A Report holds only words and times, so
// nothing in it leads on to other records.
package report

import (
	"fmt"
	"time"
)

// Report is an account of one piece of work. Every string is plain text.
type Report struct {
	// Kind names the sort of work in a word or two, such as "Run".
	Kind  string `json:"kind"`
	Title string `json:"title"`
	// Status says how the work stands or ended, such as "Resolved".
	Status string `json:"status"`
	Tone   Tone   `json:"tone"`
	// Summary is the closing note, or the state of things so far.
	Summary   string     `json:"summary,omitempty"`
	StartedAt time.Time  `json:"startedAt"`
	EndedAt   *time.Time `json:"endedAt,omitempty"`
	Facts     []Fact     `json:"facts,omitempty"`
	Sections  []Section  `json:"sections,omitempty"`
}

// Tone sorts statuses for display.
type Tone string

// The tones.
const (
	Open      Tone = "OPEN"
	Good      Tone = "GOOD"
	Attention Tone = "ATTENTION"
)

// Fact is a short labelled value, such as who did the work.
type Fact struct {
	Label string `json:"label"`
	Value string `json:"value"`
}

// Section is a numbered list under a heading.
type Section struct {
	Heading string  `json:"heading"`
	Entries []Entry `json:"entries"`
}

// Entry is one thing that was asked, done or found.
type Entry struct {
	// Label names the sort of entry, such as "Question".
	Label string `json:"label"`
	Title string `json:"title"`
	// Body is the detail behind the title.
	Body   string     `json:"body,omitempty"`
	Answer string     `json:"answer,omitempty"`
	Notes  string     `json:"notes,omitempty"`
	At     *time.Time `json:"at,omitempty"`
	// Added marks an entry that was not part of the plan.
	Added bool `json:"added,omitempty"`
}

// details returns the facts followed by the times.
func (r Report) details() []Fact {
	facts := append([]Fact{}, r.Facts...)
	facts = append(facts, Fact{"Started", Stamp(r.StartedAt)})
	if r.EndedAt != nil {
		facts = append(facts, Fact{"Ended", Stamp(*r.EndedAt)}, Fact{"Duration", duration(r.EndedAt.Sub(r.StartedAt))})
	}
	return facts
}

// caption is the entry's label and time.
func (e Entry) caption() string {
	if e.At == nil {
		return e.Label
	}
	return e.Label + ", " + Stamp(*e.At)
}

// Stamp writes a time so that it reads the same in every country.
func Stamp(t time.Time) string {
	return t.UTC().Format("2 Jan 2006 15:04 UTC")
}

func duration(d time.Duration) string {
	minutes := int(d.Round(time.Minute).Minutes())
	switch {
	case minutes < 1:
		return "under a minute"
	case minutes < 60:
		return fmt.Sprintf("%d min", minutes)
	default:
		return fmt.Sprintf("%d h %d min", minutes/60, minutes%60)
	}
}
