package cases

import (
	"cmp"
	"context"
	"strings"

	"github.com/lockstep/lockstep/ent"
	"github.com/lockstep/lockstep/ent/caserecord"
	"github.com/lockstep/lockstep/ent/casetemplate"
	"github.com/lockstep/lockstep/ent/schema"
	"github.com/lockstep/lockstep/internal/cases/assist"
	"github.com/lockstep/lockstep/internal/platform/db"
	"github.com/lockstep/lockstep/internal/platform/fault"
	"github.com/lockstep/lockstep/internal/platform/optional"
	"github.com/lockstep/lockstep/internal/platform/page"
)

// TriageRow names one concern of one tenant.
type TriageRow struct{ TenantID, Family string }

// origin is what a case takes over from the records that it starts from. Their
// words are copied, because whoever picks the case up may not see the records.
type origin struct {
	title            *string
	priority         *schema.Priority
	context          []string
	tasks, questions []string
}

// originOf takes the title from the most specific source: the row, else the run, else the template.
func (s *Service) originOf(ctx context.Context, in Opening) (origin, error) {
	var from origin
	if in.TemplateID != nil {
		t, err := s.DB.CaseTemplate.Query().Where(casetemplate.ID(*in.TemplateID), db.Locked).Only(ctx)
		if err != nil {
			return from, db.NotFoundAs(err, "case template")
		}
		from = origin{title: t.Title, priority: t.Priority, tasks: t.Tasks, questions: t.Questions}
		if t.Description != nil {
			from.context = append(from.context, *t.Description)
		}
	}
	if in.RunID != nil {
		runs, err := s.others.Library.Runs(ctx, []string{*in.RunID})
		if err != nil || len(runs) == 0 {
			return from, cmp.Or[error](err, fault.NotFound("run").At("input.runId"))
		}
		account, err := s.others.Library.Report(ctx, runs[0])
		if err != nil {
			return from, err
		}
		account.Facts = nil // They name the engineer, and a model may read the origin.
		from.title, from.context = new(assist.Shorten(account.Title, maxTitle)), append(from.context, strings.TrimSpace(account.Text()))
	}
	if in.TriageRow != nil {
		title, text, err := s.others.DescribeRow(ctx, *in.TriageRow)
		if fault.Is(err, fault.CodeNotFound) {
			err = fault.NotFound("tenant").At("input.triageRow.tenantId")
		}
		if err != nil {
			return from, err
		}
		from.title, from.context = &title, append(from.context, text)
	}
	return from, nil
}

// TenantCases returns the cases opened from a tenant's rows that the caller may
// see, newest first. An empty family means both.
func (s *Service) TenantCases(ctx context.Context, t *ent.Tenant, family string, args page.Args) (*page.Connection[*Case], error) {
	query, err := s.visible(ctx)
	if err != nil {
		return nil, err
	}
	if family != "" {
		query.Where(caserecord.ConcernFamily(family))
	}
	return page.ReadChildren(ctx, t, query, page.Children[*Case, string]{
		Name: "tenant cases " + family, ParentColumn: caserecord.FieldTenantID,
		ParentID: func(c *Case) string { return optional.Value(c.TenantID) }, Order: page.Newest[*Case](),
	}, args)
}
