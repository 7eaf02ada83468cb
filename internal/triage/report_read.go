package triage

import (
	"context"
	"fmt"
	"time"

	"github.com/lockstep/lockstep/ent"
	"github.com/lockstep/lockstep/ent/jobreport"
	"github.com/lockstep/lockstep/internal/platform/db"
	"github.com/lockstep/lockstep/internal/platform/page"
)

// Reports returns those of the reports that the caller may see.
func (s *Service) Reports(ctx context.Context, ids []string) ([]*ent.JobReport, error) {
	visible, err := visibleTenants(ctx, jobreport.FieldTenantID)
	if err != nil {
		return nil, err
	}
	return s.DB.JobReport.Query().Where(db.In(jobreport.FieldID, ids), visible).All(ctx)
}

// ReportsOf returns a tenant's reports, latest first. A nil filter matches all.
func (s *Service) ReportsOf(ctx context.Context, t *ent.Tenant, kind *jobreport.Kind, source *string, args page.Args) (*page.Connection[*ent.JobReport], error) {
	query, name := s.DB.JobReport.Query(), "tenant reports"
	if kind != nil {
		query.Where(jobreport.KindEQ(*kind))
		name += " " + kind.String()
	}
	if source != nil {
		query.Where(jobreport.Source(sourceName(*source)))
		name += fmt.Sprintf(" %q", *source)
	}
	return page.ReadChildren(ctx, t, query, page.Children[*ent.JobReport, time.Time]{
		Name:         name,
		ParentColumn: jobreport.FieldTenantID,
		ParentID:     func(row *ent.JobReport) string { return row.TenantID },
		Order: page.Order[*ent.JobReport, time.Time]{
			Column: jobreport.FieldFinishedAt, Value: func(row *ent.JobReport) time.Time { return row.FinishedAt }, Descending: true,
		},
	}, args)
}
