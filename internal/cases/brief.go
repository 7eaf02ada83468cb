package cases

import (
	"context"
	"fmt"
	"slices"

	"github.com/lockstep/lockstep/ent"
	"github.com/lockstep/lockstep/ent/caseattachment"
	"github.com/lockstep/lockstep/ent/caseexchange"
	"github.com/lockstep/lockstep/ent/caserecord"
	"github.com/lockstep/lockstep/ent/casetask"
	"github.com/lockstep/lockstep/ent/logpattern"
	"github.com/lockstep/lockstep/internal/cases/assist"
	"github.com/lockstep/lockstep/internal/cases/evidence"
	"github.com/lockstep/lockstep/internal/cases/fix"
	"github.com/lockstep/lockstep/internal/format/logs"
	"github.com/lockstep/lockstep/internal/platform/list"
	"github.com/lockstep/lockstep/internal/platform/optional"
)

const (
	// Each answer reads the newest files, up to these bounds.
	briefFiles = 30
	briefBytes = 3 * maxAttachmentBytes
	briefTurns = 200
)

// RecommendedActions returns what to do next in a case.
func (s *Service) RecommendedActions(ctx context.Context, c *Case) ([]string, error) {
	if c.Status == caserecord.StatusARCHIVED {
		return nil, nil
	}
	b, err := s.brief(ctx, c)
	if err != nil {
		return nil, err
	}
	return assist.Recommendations(b), nil
}

// ResolutionNote returns the note for a ticket, which calls a pending fix provisional.
func (s *Service) ResolutionNote(ctx context.Context, c *Case) (string, error) {
	b, err := s.brief(ctx, c)
	if err != nil {
		return "", err
	}
	return assist.ResolutionNote(b), nil
}

// brief gathers a case's record, without its conversation and files.
func (s *Service) brief(ctx context.Context, c *Case) (*assist.Brief, error) {
	fixes, err := s.Fixes(ctx, c)
	if err != nil {
		return nil, err
	}
	findings, err := s.Findings(ctx, c)
	if err != nil {
		return nil, err
	}
	tasks, err := s.Tasks(ctx, c)
	if err != nil {
		return nil, err
	}
	b := &assist.Brief{
		Title: c.Title, Status: string(c.Status), Priority: string(c.Priority), Summary: optional.Value(c.Summary), Origin: optional.Value(c.Origin),
		Solved: c.SolvedAt != nil, Escalated: c.Waiting || c.ClaimantID != nil,
		Findings: list.Map(findings, func(f *Finding) string { return f.Text }),
		Fixes: list.Map(fixes, func(f *Fix) assist.Fix {
			return assist.Fix{Title: f.Title, Status: fix.Status(f.Status), Reason: reasonOf(f)}
		}),
	}
	for _, t := range tasks {
		switch {
		case t.Status == casetask.StatusOPEN && t.Kind == casetask.KindQUESTION:
			b.OpenQuestions = append(b.OpenQuestions, t.Text)
		case t.Status == casetask.StatusOPEN:
			b.OpenTasks = append(b.OpenTasks, t.Text)
		case t.Response != nil:
			b.Replies = append(b.Replies, assist.Turn{Question: t.Text, Answer: *t.Response})
		}
	}
	return b, nil
}

// fullBrief adds the exchanges before a number, and the evidence that bears on a question.
func (s *Service) fullBrief(ctx context.Context, c *Case, before int, question assist.Turn) (*assist.Brief, error) {
	b, err := s.brief(ctx, c)
	if err != nil {
		return nil, err
	}
	earlier, err := s.DB.CaseExchange.Query().Where(caseexchange.CaseID(c.ID), caseexchange.NumberLT(before)).
		Order(ent.Desc(caseexchange.FieldNumber)).Limit(briefTurns).All(ctx)
	if err != nil {
		return nil, err
	}
	if err := s.addFiles(ctx, c, b); err != nil {
		return nil, err
	}
	subject := c.Title
	if len(earlier) > 0 {
		subject = earlier[0].Question
		for _, cited := range earlier[0].Citations {
			if i := slices.IndexFunc(b.Files, func(f *evidence.File) bool { return f.ID == cited.AttachmentID }); i >= 0 {
				b.Files[i].Cited = append(b.Files[i].Cited, cited.Line)
			}
		}
	}
	slices.Reverse(earlier)
	b.Turns = list.Map(earlier, turnOf)
	b.Excerpts, err = evidence.Gather(ctx, b.Files, question.Question+"\n"+question.Context, subject)
	return b, err
}

func turnOf(e *Exchange) assist.Turn {
	return assist.Turn{Question: e.Question, Context: optional.Value(e.Context), Answer: e.Answer}
}

// addFiles gives a brief the newest attachments, newest first, with their problem patterns.
func (s *Service) addFiles(ctx context.Context, c *Case, b *assist.Brief) error {
	attachments, err := s.DB.CaseAttachment.Query().Where(caseattachment.CaseID(c.ID)).Order(ent.Desc(caseattachment.FieldID)).All(ctx)
	if err != nil {
		return err
	}
	var size int64
	for i, a := range attachments {
		f := s.evidenceFile(a)
		if f.Text {
			size += a.FileSize
		}
		if i == briefFiles || size > briefBytes {
			b.Gaps = append(b.Gaps, fmt.Sprintf("Only the newest %d of the %d attachments were read.", i, len(attachments)))
			break
		}
		if a.Notice != nil {
			b.Gaps = append(b.Gaps, a.Name+": "+*a.Notice+".")
		}
		if a.Status == caseattachment.StatusREAD {
			f.Patterns, err = s.problemPatterns(ctx, a)
		} else if f.Text {
			// Its job is still in the queue, and an answer that passed it over would mislead.
			var summary logs.Summary
			summary, err = s.summarizeInTurn(ctx, a)
			f.Patterns, f.LineCount = summary.Patterns, summary.LineCount
		}
		if err != nil {
			return err
		}
		b.Files = append(b.Files, f)
	}
	return nil
}

func (s *Service) problemPatterns(ctx context.Context, a *Attachment) ([]logs.Pattern, error) {
	rows, err := s.DB.LogPattern.Query().
		Where(logpattern.AttachmentID(a.ID), logpattern.Or(logpattern.IsProblem(true), logpattern.IsBurst(true))).
		Order(logpattern.ByRank()).All(ctx)
	return list.Map(rows, func(row *ent.LogPattern) logs.Pattern {
		p := logs.Pattern{
			Template: row.Template, Count: row.Count, Level: logs.Level(row.Severity), Lines: row.LineSet,
			Example: logs.Line{Number: row.FirstLine, Text: row.Example},
			Problem: row.IsProblem, Burst: row.IsBurst, StackTrace: row.HasStackTrace, Other: row.IsCatchAll,
		}
		if row.FirstAt != nil && row.LastAt != nil {
			p.First, p.Last = row.FirstAt.UTC(), row.LastAt.UTC()
		}
		return p
	}), err
}
