// Package merge joins two sets of edits to one FreeCAD file, object by object.
// It refuses whatever it cannot show to be safe.
package merge

import (
	"archive/zip"
	"fmt"
	"io"
	"slices"
	"strings"

	"github.com/lockstep/lockstep/internal/format/fcstd/internal/model"
)

// File is a FreeCAD file, such as a *bytes.Reader or an *io.SectionReader.
type File interface {
	io.ReaderAt
	Size() int64
}

// Result is a merged document that is ready to be written.
type Result struct {
	// Renamed are the objects that gave way to another of the same name.
	Renamed []Rename
	// Recompute names the objects that depend on both sides' changes, or that lost
	// the names of their faces. They are marked, so FreeCAD's next recompute rebuilds them.
	Recompute []string

	root, gui *model.Node
	thumbnail *zip.File
}

// Rename is a change of an object's name.
type Rename struct {
	From string `json:"from"`
	To   string `json:"to"`
}

// Reason is a kind of conflict.
type Reason string

// The reasons for refusing a merge.
const (
	BothChanged       Reason = "BOTH_CHANGED"
	BothAddedFeatures Reason = "BOTH_ADDED_FEATURES"
	DeletedInUse      Reason = "DELETED_IN_USE"
	UnsafeReference   Reason = "UNSAFE_REFERENCE"
	OtherDocument     Reason = "OTHER_DOCUMENT"
	OtherVersion      Reason = "OTHER_VERSION"
	UnknownFormat     Reason = "UNKNOWN_FORMAT"
	UnknownBase       Reason = "UNKNOWN_BASE"
)

// Conflict is one obstacle to a merge.
type Conflict struct {
	Reason Reason `json:"reason"`
	// Objects is empty when the obstacle is the file as a whole.
	Objects []string `json:"objects,omitempty"`
	// Message is a sentence without its full stop.
	Message string `json:"message"`
}

// MaxConflicts is the most conflicts that a refusal lists.
const MaxConflicts = 100

// ConflictError is a refusal to merge.
type ConflictError struct{ Conflicts []Conflict }

func (e *ConflictError) Error() string {
	const shown = 5
	var messages []string
	for _, c := range e.Conflicts[:min(shown, len(e.Conflicts))] {
		messages = append(messages, c.Message)
	}
	if more := len(e.Conflicts) - shown; more > 0 {
		messages = append(messages, fmt.Sprintf("And %d more", more))
	}
	return strings.Join(messages, ". ")
}

// Merge applies the changes from base to theirs on top of ours. Where both added
// an object of one name, ours keeps it. Every error is a *ConflictError, for an
// unreadable file too. The files must stay open until the result is written.
func Merge(base, ours, theirs File) (*Result, error) {
	m := &merger{compare: model.NewComparer(), result: &Result{}}
	for _, step := range []func(){
		func() { m.load(base, ours, theirs) },
		m.checkFormats,
		m.checkBase,
		m.alignNames,
		m.mergeObjects,
		m.checkUses,
		m.forgetIncomingNames,
		m.assemble,
	} {
		if step(); len(m.conflicts) > 0 {
			return nil, &ConflictError{m.conflicts}
		}
	}
	return m.result, nil
}

type merger struct {
	base, ours, theirs *side
	compare            *model.Comparer
	merged             *side
	// record is what a later merge from theirs must know of this one.
	record    *model.Node
	conflicts []Conflict
	result    *Result
}

func (m *merger) load(base, ours, theirs File) {
	read := func(file File, title string) *side {
		doc, err := model.Load(file, file.Size())
		if err != nil {
			m.refuse(UnknownFormat, nil, "%s can't be read as a FreeCAD file: %v", title, err)
		}
		return &side{Document: doc, title: title}
	}
	m.base, m.ours, m.theirs = read(base, "The common base"), read(ours, "The current file"), read(theirs, "The incoming file")
	switch {
	case len(m.conflicts) > 0:
	case m.ours.Digest == m.theirs.Digest:
		m.base = read(theirs, m.base.title) // nothing is to be added twice
	case recordOf(m.theirs, m.base) != "" && recordOf(m.ours, m.base) == "":
		m.ours, m.theirs = m.theirs, m.ours // names that a merge has settled stay
	}
}

func (m *merger) refuse(reason Reason, objects []string, format string, args ...any) {
	message := fmt.Sprintf(format, args...)
	if len(m.conflicts) < MaxConflicts && !slices.ContainsFunc(m.conflicts, func(c Conflict) bool { return c.Message == message }) {
		m.conflicts = append(m.conflicts, Conflict{Reason: reason, Objects: objects, Message: message})
	}
}

// opposite returns ours for theirs, and theirs for ours.
func (m *merger) opposite(s *side) *side {
	if s == m.ours {
		return m.theirs
	}
	return m.ours
}
