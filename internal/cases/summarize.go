package cases

import (
	"context"
	"time"

	"github.com/lockstep/lockstep/ent"
	"github.com/lockstep/lockstep/ent/caseattachment"
	"github.com/lockstep/lockstep/internal/format/logs"
	"github.com/lockstep/lockstep/internal/platform/db"
	"github.com/lockstep/lockstep/internal/platform/job"
	"github.com/lockstep/lockstep/internal/platform/optional"
)

const (
	jobRead = "case.read_attachment"
	// A file up to this size is read while its sender waits,
	readAtOnceBytes = 1 << 20
	// unless it unpacks to so much that this runs out.
	readAtOnceTime  = 20 * time.Second
	maxReadAttempts = 5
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
