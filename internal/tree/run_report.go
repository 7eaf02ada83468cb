package tree

import (
	"cmp"
	"context"
	"strings"

	"github.com/lockstep/lockstep/ent"
	runrow "github.com/lockstep/lockstep/ent/run"
	"github.com/lockstep/lockstep/ent/user"
	"github.com/lockstep/lockstep/internal/format/decision"
	"github.com/lockstep/lockstep/internal/format/report"
	"github.com/lockstep/lockstep/internal/platform/batch"
	"github.com/lockstep/lockstep/internal/platform/db"
	"github.com/lockstep/lockstep/internal/platform/fault"
	"github.com/lockstep/lockstep/internal/platform/optional"
)

// RunFormat is a format for the account of a run.
type RunFormat string

// The formats.
const (
	RunText        RunFormat = "TEXT"
	RunMarkdown    RunFormat = "MARKDOWN"
	RunHTML        RunFormat = "HTML"
	RunTicketNotes RunFormat = "TICKET_NOTES"
)

// ExportRun writes an account of a run that the caller has been given.
func (s *Service) ExportRun(ctx context.Context, r *ent.Run, format RunFormat) (string, error) {
	account, err := s.Report(ctx, r)
	if err != nil {
		return "", err
	}
	switch format {
	case RunText:
		return account.Text(), nil
	case RunMarkdown:
		return account.Markdown(), nil
	case RunHTML:
		return account.HTML()
	case RunTicketNotes:
		return account.TicketNotes(), nil
	}
	return "", fault.Invalid("format", "'format' must be TEXT, MARKDOWN, HTML or TICKET_NOTES.")
}

// CheckShareable fails unless the run is the caller's own, and keeps it from deletion until the transaction ends.
func (s *Service) CheckShareable(ctx context.Context, runID string) error {
	_, err := s.lockOwnRun(ctx, runID)
	return err
}

// SharedReports returns the accounts of runs for a link's visitor, by ID. The link is the permission.
func (s *Service) SharedReports(ctx context.Context, runIDs []string) (map[string]report.Report, error) {
	runs, err := s.DB.Run.Query().Where(db.In(runrow.FieldID, runIDs)).All(ctx)
	if err != nil {
		return nil, err
	}
	ctx = batch.NewScope(ctx)
	batch.Note(ctx, runs...)
	reports := make(map[string]report.Report, len(runs))
	for _, r := range runs {
		if reports[r.ID], err = s.Report(ctx, r); err != nil {
			return nil, err
		}
	}
	return reports, nil
}

var (
	nodeLabels    = map[decision.Type]string{decision.Decision: "Question", decision.Action: "Action", decision.Solution: "Solution"}
	outcomeLabels = map[runrow.Outcome]string{
		runrow.OutcomeRESOLVED: "Resolved", runrow.OutcomeESCALATED: "Escalated",
		runrow.OutcomeWORKAROUND: "Workaround", runrow.OutcomeUNRESOLVED: "Unresolved",
	}
)

// Report tells what was done in a run, and nothing of the branches that it did not take.
func (s *Service) Report(ctx context.Context, r *ent.Run) (report.Report, error) {
	owner, ownerErr := batch.One(ctx, "run owners", r, func(r *ent.Run) string { return r.UserID },
		func(ctx context.Context, ids []string) ([]*ent.User, error) {
			return s.DB.User.Query().Where(db.In(user.FieldID, ids)).All(ctx)
		})
	visits, err := s.visits(ctx, r)
	if err = cmp.Or(err, ownerErr); err != nil {
		return report.Report{}, err
	}
	var entries []report.Entry
	told := map[*decision.Node]bool{}
	for _, visit := range visits {
		own := visit.entries(r.Outcome != nil)
		if !visit.abandoned {
			if told[visit.node] {
				own[0].Body = "" // Going round a loop does not repeat the instructions.
			}
			told[visit.node] = true
		}
		entries = append(entries, own...)
	}
	account := report.Report{
		Kind: "Run", Title: r.TreeName, Status: "In progress", Tone: report.Open, Summary: optional.Value(r.OutcomeNotes),
		StartedAt: r.StartedAt, EndedAt: r.CompletedAt,
		Facts:    []report.Fact{{Label: "Engineer", Value: owner.Name}},
		Sections: []report.Section{{Heading: "Steps taken", Entries: entries}},
	}
	if r.Outcome != nil {
		account.Status, account.Tone = outcomeLabels[*r.Outcome], report.Attention
		if *r.Outcome == runrow.OutcomeRESOLVED {
			account.Tone = report.Good
		}
	}
	return account, nil
}

func (v visit) entries(ended bool) (entries []report.Entry) {
	if !v.abandoned {
		entry := report.Entry{Label: nodeLabels[v.node.Type], Title: v.node.Title, Body: v.node.Body}
		switch {
		case v.answer != nil:
			entry.Notes, entry.At = optional.Value(v.answer.Notes), &v.answer.AnsweredAt
			if v.answer.Option != nil {
				entry.Answer = v.answer.Option.Label
			}
		case !ended:
			entry.Label = "Current " + strings.ToLower(entry.Label)
		case v.node.Type != decision.Solution:
			entry.Label = "Last " + strings.ToLower(entry.Label) + " reached"
		}
		entries = append(entries, entry)
	}
	for _, step := range v.added {
		node := asNode(step)
		entries = append(entries, report.Entry{
			Label: "Added " + strings.ToLower(nodeLabels[node.Type]), Title: node.Title, Body: node.Body,
			Notes: optional.Value(step.Notes), At: &step.CreatedAt, Added: true,
		})
	}
	return entries
}
