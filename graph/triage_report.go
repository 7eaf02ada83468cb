package graph

import (
	"context"

	"github.com/99designs/gqlgen/graphql"

	"github.com/lockstep/lockstep/ent"
	"github.com/lockstep/lockstep/graph/generated"
	"github.com/lockstep/lockstep/graph/internal/model"
	"github.com/lockstep/lockstep/internal/format/backups"
	"github.com/lockstep/lockstep/internal/platform/list"
	"github.com/lockstep/lockstep/internal/platform/optional"
	"github.com/lockstep/lockstep/internal/triage"
)

func (r mutationResolver) JobReportsAdd(ctx context.Context, tenantID string, reports []*model.JobReportInput) (*model.JobReportPayload, error) {
	return jobReportPayload(r.Triage.AddReports(ctx, tenantID, list.Map(reports, func(in *model.JobReportInput) backups.Report {
		return backups.Report{
			Kind: backups.Kind(in.Kind), Result: backups.Result(in.Result), FinishedAt: in.FinishedAt,
			Source: optional.Value(in.Source), ExternalID: optional.Value(in.ExternalID), DryRun: in.DryRun,
		}
	})))
}

func (r mutationResolver) JobReportsImport(ctx context.Context, tenantID string, file graphql.Upload, timeZone *string, dateOrder *model.DateOrder) (*model.JobReportPayload, error) {
	return jobReportPayload(r.Triage.ImportReports(ctx, tenantID, file.File, timeZone, backups.DateOrder(optional.Value(dateOrder))))
}

func jobReportPayload(added *triage.Added, err error) (*model.JobReportPayload, error) {
	if err != nil {
		mendable, err := userErrors(err)
		return &model.JobReportPayload{UserErrors: mendable}, err
	}
	return &model.JobReportPayload{Tenant: added.Tenant, AddedCount: added.New, RepeatedCount: added.Repeated, Warnings: added.Warnings}, nil
}

type jobReportResolver struct{ *Resolver }

func (r *Resolver) JobReport() generated.JobReportResolver { return jobReportResolver{r} }

func (jobReportResolver) Source(_ context.Context, report *ent.JobReport) (*string, error) {
	return optional.NonZero(report.Source), nil
}
