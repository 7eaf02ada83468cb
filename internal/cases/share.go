package cases

import (
	"cmp"
	"context"
	"fmt"
	"slices"
	"strings"

	"entgo.io/ent/dialect/sql"

	"github.com/lockstep/lockstep/ent/caseexchange"
	"github.com/lockstep/lockstep/ent/casefix"
	"github.com/lockstep/lockstep/ent/caserecord"
	"github.com/lockstep/lockstep/internal/cases/assist"
	"github.com/lockstep/lockstep/internal/format/report"
	"github.com/lockstep/lockstep/internal/platform/batch"
	"github.com/lockstep/lockstep/internal/platform/db"
	"github.com/lockstep/lockstep/internal/platform/list"
	"github.com/lockstep/lockstep/internal/platform/optional"
	"github.com/lockstep/lockstep/internal/platform/redact"
)

// sharedExchanges is how much of the end of a conversation a link shows.
const sharedExchanges = 200

var (
	statusLabels = map[caserecord.Status]string{
		caserecord.StatusACTIVE: "Open", caserecord.StatusINVESTIGATING: "Investigating", caserecord.StatusSOLVED: "Solved",
		caserecord.StatusSTALLED: "Stalled", caserecord.StatusARCHIVED: "Archived",
	}
	fixLabels = map[casefix.Status]string{
		casefix.StatusPROPOSED: "Proposed", casefix.StatusAPPLIED_PENDING: "Applied, provisional", casefix.StatusAPPLIED_PARTIAL: "Helped in part",
		casefix.StatusAPPLIED_SUCCESS: "Worked", casefix.StatusAPPLIED_FAILED: "Did not work",
	}
)

// CheckShareable fails unless the case is the caller's own, and keeps it from a purge until the transaction ends.
func (s *Service) CheckShareable(ctx context.Context, id string) error {
	_, err := s.changeAny(ctx, id, owns, func(context.Context, *Case) error { return nil })
	return err
}

// SharedReports returns what a link's visitor sees of cases, by ID. The link is
// the permission. What rules wrote is left out, since it consists of the
// attachments' names and lines; the rest loses its quotations and secrets.
func (s *Service) SharedReports(ctx context.Context, ids []string) (map[string]report.Report, error) {
	shared, err := s.DB.CaseRecord.Query().Where(db.In(caserecord.FieldID, ids)).WithOwner().All(ctx)
	if err != nil {
		return nil, err
	}
	ctx = batch.NewScope(ctx)
	batch.Note(ctx, shared...)
	reports := make(map[string]report.Report, len(shared))
	for _, c := range shared {
		if reports[c.ID], err = s.report(ctx, c); err != nil {
			return nil, err
		}
	}
	return reports, nil
}

func (s *Service) report(ctx context.Context, c *Case) (report.Report, error) {
	fixes, fixesErr := s.Fixes(ctx, c)
	findings, findingsErr := s.Findings(ctx, c)
	exchanges, err := batch.Many(ctx, "shared exchanges", c, func(e *Exchange) string { return e.CaseID }, s.lastExchangesOf)
	if err = cmp.Or(err, fixesErr, findingsErr); err != nil {
		return report.Report{}, err
	}
	r := report.Report{
		Kind: "Case", Title: redact.Secrets(c.Title), Status: statusLabels[c.Status], Tone: report.Open, StartedAt: c.CreatedAt,
		Facts: []report.Fact{{Label: "Engineer", Value: c.Edges.Owner.Name}},
	}
	if !c.SummaryByRules {
		r.Summary = forVisitors(optional.Value(c.Summary))
	}
	switch {
	case slices.ContainsFunc(fixes, func(f *Fix) bool { return f.Status == casefix.StatusAPPLIED_PENDING }):
		r.Status, r.Tone = "Awaiting verification", report.Attention
	case c.SolvedAt != nil:
		r.Status, r.Tone, r.EndedAt = statusLabels[caserecord.StatusSOLVED], report.Good, c.SolvedAt
	}
	r.Sections = list.Filter([]report.Section{
		{Heading: "Fixes", Entries: list.Map(list.Filter(fixes, func(f *Fix) bool { return f.Status != casefix.StatusDISMISSED }), fixEntry)},
		{Heading: "Findings", Entries: list.Map(list.Filter(findings, func(f *Finding) bool { return !optional.Is(f.GeneratedBy, byRules) }), findingEntry)},
		{Heading: "Conversation", Entries: list.Map(exchanges, exchangeEntry)},
	}, func(section report.Section) bool { return len(section.Entries) > 0 })
	return r, nil
}

func (s *Service) lastExchangesOf(ctx context.Context, caseIDs []string) ([]*Exchange, error) {
	amongLast := func(rows *sql.Selector) {
		rows.Where(sql.ExprP(fmt.Sprintf("%s + %d > (SELECT max(number) FROM case_exchanges AS asked WHERE asked.case_id = %s)",
			rows.C(caseexchange.FieldNumber), sharedExchanges, rows.C(caseexchange.FieldCaseID))))
	}
	return s.DB.CaseExchange.Query().Where(db.In(caseexchange.FieldCaseID, caseIDs), amongLast).Order(caseexchange.ByNumber()).All(ctx)
}

func forVisitors(text string) string {
	return strings.TrimSpace(assist.WithoutQuotes(redact.Secrets(text)))
}

func fixEntry(f *Fix) report.Entry {
	entry := report.Entry{
		Label: fixLabels[f.Status], Title: redact.Secrets(f.Title), Body: forVisitors(optional.Value(f.Description)),
		Notes: forVisitors(reasonOf(f)), At: cmp.Or(f.VerifiedAt, f.AppliedAt, &f.CreatedAt),
	}
	if f.Status == casefix.StatusAPPLIED_PENDING {
		entry.Notes = "Not yet known to work. Awaiting: " + entry.Notes
	}
	return entry
}

func findingEntry(f *Finding) report.Entry {
	entry := report.Entry{Label: "Finding", Title: redact.Secrets(f.Text), At: &f.CreatedAt}
	if optional.Is(f.GeneratedBy, byModel) {
		entry.Label = "Found by a model"
	}
	return entry
}

func exchangeEntry(e *Exchange) report.Entry {
	entry := report.Entry{Label: "Question", Title: redact.Secrets(e.Question), At: &e.AskedAt}
	if optional.Is(e.GeneratedBy, byModel) {
		entry.Label, entry.Body = "Question, answered by a model", forVisitors(e.Answer)
	}
	if optional.Is(e.GeneratedBy, byRules) && len(e.Citations) > 0 {
		entry.Body = "Answered with lines from the attachments, which this link does not show."
	}
	return entry
}
