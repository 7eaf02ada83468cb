package cases

import (
	"context"
	"io"
	"time"

	"github.com/lockstep/lockstep/ent"
	"github.com/lockstep/lockstep/ent/caseattachment"
	"github.com/lockstep/lockstep/ent/logpattern"
	"github.com/lockstep/lockstep/internal/cases/evidence"
	"github.com/lockstep/lockstep/internal/format/logs"
	"github.com/lockstep/lockstep/internal/platform/db"
	"github.com/lockstep/lockstep/internal/platform/fault"
	"github.com/lockstep/lockstep/internal/platform/job"
	"github.com/lockstep/lockstep/internal/platform/optional"
	"github.com/lockstep/lockstep/internal/platform/page"
)

const (
	jobRead = "case.read_attachment"
	// A file up to this size is read while its sender waits,
	readAtOnceBytes = 1 << 20
	// unless it unpacks to so much that this runs out.
	readAtOnceTime  = 20 * time.Second
	maxReadAttempts = 5

	maxPatternLines = 2000
	maxLinesAtOnce  = 500
)

func (s *Service) inspect(ctx context.Context, r *received, stated *caseattachment.Kind) error {
	content, err := s.Files.Open(ctx, r.file.ID)
	if err != nil {
		return err
	}
	defer content.Close()
	class, err := logs.Classify(ctx, r.name, content)
	if err != nil {
		return err
	}
	r.kind, r.text = caseattachment.Kind(class.Kind), class.Text
	if stated != nil {
		r.kind = *stated
	}
	if !r.text || r.file.Size > readAtOnceBytes {
		return nil
	}
	limited, cancel := context.WithTimeout(ctx, readAtOnceTime)
	defer cancel()
	summary, err := s.summarize(limited, r.file.ID, r.kind)
	if err == nil {
		r.summary = &summary
	} else if limited.Err() == nil {
		return err
	}
	return ctx.Err()
}

// summarize finds no patterns in settings and manuals, where "error" is only a word.
func (s *Service) summarize(ctx context.Context, fileID string, kind caseattachment.Kind) (logs.Summary, error) {
	content, err := s.Files.Open(ctx, fileID)
	if err != nil {
		return logs.Summary{}, err
	}
	defer content.Close()
	if kind == caseattachment.KindCONFIGURATION || kind == caseattachment.KindDOCUMENTATION {
		count, err := logs.CountLines(ctx, content)
		return logs.Summary{LineCount: count}, err
	}
	return logs.Summarize(ctx, content, s.Clock.Now())
}

// readAttachment is the job that reduces a large file to patterns.
func (s *Service) readAttachment(ctx context.Context, j job.Job) error {
	unread := s.DB.CaseAttachment.Query().Where(caseattachment.ID(j.SubjectID), caseattachment.StatusEQ(caseattachment.StatusREADING))
	a, err := unread.Clone().Only(ctx)
	if err != nil {
		return ent.MaskNotFound(err)
	}
	// Past the last attempt, the file must stop holding up the questions behind it.
	givenUp := j.Attempt > maxReadAttempts
	var summary logs.Summary
	if !givenUp {
		if summary, err = s.summarizeInTurn(ctx, a); err != nil {
			return err
		}
	}
	_, err = s.locked(ctx, a.CaseID, func(ctx context.Context, c *Case) error {
		still, err := unread.Exist(ctx)
		switch {
		case err != nil || !still:
			return err
		case givenUp:
			err = a.Update().SetStatus(caseattachment.StatusUNREAD).SetNotice("the server could not read this file; remove it and attach it again").Exec(ctx)
		default:
			_, err = s.storeSummary(ctx, a, summary)
		}
		if err != nil {
			return err
		}
		return s.record(ctx, c, "case.attachment_read", a.ID, details{"name": a.Name})
	})
	return unlessPurged(err)
}

func (s *Service) summarizeInTurn(ctx context.Context, a *Attachment) (logs.Summary, error) {
	select {
	case s.reading <- struct{}{}:
		defer func() { <-s.reading }()
		return s.summarize(ctx, a.BlobID, a.Kind)
	case <-ctx.Done():
		return logs.Summary{}, ctx.Err()
	}
}

// unlessPurged lets background work end quietly when its case has gone.
func unlessPurged(err error) error {
	if fault.Is(err, fault.CodeNotFound) {
		return nil
	}
	return err
}

func (s *Service) storeSummary(ctx context.Context, a *Attachment, summary logs.Summary) (*Attachment, error) {
	rows := make([]*ent.LogPatternCreate, len(summary.Patterns))
	for i, p := range summary.Patterns {
		rows[i] = s.DB.LogPattern.Create().SetAttachmentID(a.ID).SetRank(i).SetTemplate(p.Template).SetCount(p.Count).
			SetSeverity(uint8(p.Level)).SetLineSet(p.Lines).SetFirstLine(p.Example.Number).SetExample(p.Example.Text).
			SetIsProblem(p.Problem).SetIsBurst(p.Burst).SetHasStackTrace(p.StackTrace).SetIsCatchAll(p.Other)
		if !p.First.IsZero() {
			rows[i].SetFirstAt(p.First).SetLastAt(p.Last)
		}
	}
	err := db.InChunks(rows, func(rows []*ent.LogPatternCreate) error { return s.DB.LogPattern.CreateBulk(rows...).Exec(ctx) })
	if err != nil {
		return nil, err
	}
	return a.Update().SetStatus(caseattachment.StatusREAD).SetLineCount(summary.LineCount).SetNillableNotice(optional.NonZero(summary.Incomplete)).Save(ctx)
}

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
