package cases

import (
	"context"
	"io"

	"github.com/lockstep/lockstep/ent"
	"github.com/lockstep/lockstep/ent/caseattachment"
	"github.com/lockstep/lockstep/ent/logpattern"
	"github.com/lockstep/lockstep/internal/cases/evidence"
	"github.com/lockstep/lockstep/internal/format/logs"
	"github.com/lockstep/lockstep/internal/platform/fault"
	"github.com/lockstep/lockstep/internal/platform/optional"
	"github.com/lockstep/lockstep/internal/platform/page"
)

const (
	maxPatternLines = 2000
	maxLinesAtOnce  = 500
)

// Patterns returns an attachment's patterns, errors and bursts first.
func (s *Service) Patterns(ctx context.Context, a *Attachment, args page.Args) (*page.Connection[*ent.LogPattern], error) {
	return page.ReadChildren(ctx, a, s.DB.LogPattern.Query(), page.Children[*ent.LogPattern, int]{
		Name: "log patterns", ParentColumn: logpattern.FieldAttachmentID, ParentID: func(p *ent.LogPattern) string { return p.AttachmentID },
		Order: page.Order[*ent.LogPattern, int]{Column: logpattern.FieldRank, Value: func(p *ent.LogPattern) int { return p.Rank }, Unique: true},
	}, args)
}

// PatternLines returns a pattern's line numbers that follow after.
func PatternLines(p *ent.LogPattern, after, limit int) ([]int, error) {
	if limit < 0 || limit > maxPatternLines {
		return nil, fault.Invalid("limit", "'limit' is %d. Ask for 0 to %d, and page with 'after'.", limit, maxPatternLines)
	}
	return logs.LineSet(p.LineSet).After(after, limit), nil
}

// PatternLevel returns the name of a pattern's level, or nil if its lines state none.
func PatternLevel(p *ent.LogPattern) *string {
	return optional.NonZero(logs.Level(p.Severity).String())
}

// Lines reads lines of an attachment that the caller may see.
func (s *Service) Lines(ctx context.Context, id string, from, limit int) ([]logs.Line, error) {
	a, err := visiblePart(ctx, s.DB.CaseAttachment.Query(), "attachment", id)
	if err != nil {
		return nil, err
	}
	if from < 1 {
		return nil, fault.Invalid("from", "'from' is %d. Lines are numbered from 1.", from)
	}
	if limit < 0 || limit > maxLinesAtOnce {
		return nil, fault.Invalid("limit", "'limit' is %d. Ask for 0 to %d.", limit, maxLinesAtOnce)
	}
	numbers := make([]int, limit)
	for i := range numbers {
		numbers[i] = from + i
	}
	return s.evidenceFile(a).Lines(ctx, numbers)
}

func (s *Service) evidenceFile(a *Attachment) *evidence.File {
	return &evidence.File{
		ID: a.ID, Name: a.Name, Kind: logs.Kind(a.Kind), Text: a.Status != caseattachment.StatusUNREAD, LineCount: optional.Value(a.LineCount),
		Open: func(ctx context.Context) (io.ReadCloser, error) { return s.Files.Open(ctx, a.BlobID) },
	}
}
