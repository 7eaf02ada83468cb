package graph

import (
	"context"
	"time"

	"github.com/99designs/gqlgen/graphql"

	"github.com/lockstep/lockstep/graph/internal/model"
	"github.com/lockstep/lockstep/internal/cases"
	"github.com/lockstep/lockstep/internal/platform/batch"
	"github.com/lockstep/lockstep/internal/platform/event"
	"github.com/lockstep/lockstep/internal/platform/list"
	"github.com/lockstep/lockstep/internal/platform/page"
)

func (r *Resolver) caseFinder(prefix string) batch.Rows[model.Node] {
	switch prefix {
	case "case":
		return nodesOf(r.Investigations.Cases)
	case "exc":
		return nodesOf(r.Investigations.ExchangesByID)
	case "att":
		return nodesOf(r.Investigations.AttachmentsByID)
	case "fnd":
		return nodesOf(r.Investigations.FindingsByID)
	case "tsk":
		return nodesOf(r.Investigations.TasksByID)
	case "fix":
		return nodesOf(r.Investigations.FixesByID)
	case "esc":
		return nodesOf(r.Investigations.EscalationsByID)
	case "chg":
		return nodesOf(r.Investigations.TimelineEntries)
	case "ctp":
		return nodesOf(r.Investigations.TemplatesByID)
	}
	return nil
}

// loadCase resolves the field by which a part names its case.
func loadCase[P any](ctx context.Context, r *Resolver, part P, caseID func(P) string) (*model.Case, error) {
	return batch.One(ctx, "cases", part, caseID, r.Investigations.Cases)
}

func (r queryResolver) Case(ctx context.Context, id string) (*model.Case, error) {
	return r.Investigations.Get(ctx, id)
}

func (r queryResolver) Cases(ctx context.Context, first *int, after *string, last *int, before *string, status []model.CaseStatus, priority []model.Priority, search *string) (*model.CaseConnection, error) {
	return r.Investigations.List(ctx, cases.Filter{Status: status, Priority: priority, Search: search}, page.Of(first, after, last, before))
}

func (r queryResolver) CaseStats(ctx context.Context, since, until *time.Time) (*model.CaseStats, error) {
	stats, err := r.Investigations.Stats(ctx, since, until)
	if err != nil {
		return nil, err
	}
	return &model.CaseStats{
		TotalCount: stats.TotalCount, WaitingCount: stats.WaitingCount, SolvedCount: stats.SolvedCount,
		MedianSecondsToSolve: stats.MedianSecondsToSolve, MeanSecondsToSolve: stats.MeanSecondsToSolve,
		ByStatus:   list.Map(stats.ByStatus, func(c *cases.StatusCount) *model.CaseStatusCount { return (*model.CaseStatusCount)(c) }),
		ByPriority: list.Map(stats.ByPriority, func(c *cases.PriorityCount) *model.CasePriorityCount { return (*model.CasePriorityCount)(c) }),
	}, nil
}

func (r subscriptionResolver) CaseEvents(ctx context.Context, caseID string, after *string) (<-chan model.Event, error) {
	return stream(ctx, after, func() (event.Watch, error) { return r.Investigations.Watch(ctx, caseID) })
}

func casePayload(c *model.Case, err error) (*model.CasePayload, error) {
	if err != nil {
		mendable, err := userErrors(err)
		return &model.CasePayload{UserErrors: mendable}, err
	}
	return &model.CasePayload{Case: c}, nil
}

func (r mutationResolver) CaseCreate(ctx context.Context, in model.CaseCreateInput) (*model.CasePayload, error) {
	var row *cases.TriageRow
	if in.TriageRow != nil {
		row = &cases.TriageRow{TenantID: in.TriageRow.TenantID, Family: string(in.TriageRow.Family)}
	}
	return casePayload(r.Investigations.Create(ctx, cases.Opening{
		Title: in.Title, Question: in.Question, Priority: in.Priority, IdempotencyKey: in.IdempotencyKey,
		TemplateID: in.TemplateID, RunID: in.RunID, TriageRow: row,
		Files: list.Map(in.Files, func(file *graphql.Upload) cases.Upload {
			return cases.Upload{Source: fileSource(file, nil), Name: file.Filename}
		}),
	}))
}

func (r mutationResolver) CaseUpdate(ctx context.Context, id string, in model.CaseUpdateInput) (*model.CasePayload, error) {
	return casePayload(r.Investigations.Update(ctx, id, cases.Changes{
		Title: change(in.Title), Status: change(in.Status), Priority: change(in.Priority), Summary: change(in.Summary),
	}))
}

func (r mutationResolver) CaseArchive(ctx context.Context, id string) (*model.CasePayload, error) {
	return casePayload(r.Investigations.Archive(ctx, id))
}

func (r mutationResolver) CaseRestore(ctx context.Context, id string) (*model.CasePayload, error) {
	return casePayload(r.Investigations.Restore(ctx, id))
}

func (r mutationResolver) CasePurge(ctx context.Context, id string) (*model.DeletePayload, error) {
	return deleted(id, r.Investigations.Purge(ctx, id))
}

func (r mutationResolver) CaseCollaboratorAdd(ctx context.Context, id, userID string) (*model.CasePayload, error) {
	return casePayload(r.Investigations.AddCollaborator(ctx, id, userID))
}

func (r mutationResolver) CaseCollaboratorRemove(ctx context.Context, id, userID string) (*model.CasePayload, error) {
	return casePayload(r.Investigations.RemoveCollaborator(ctx, id, userID))
}

func (r mutationResolver) CaseTransfer(ctx context.Context, id, toUserID string) (*model.CasePayload, error) {
	return casePayload(r.Investigations.Transfer(ctx, id, toUserID))
}

func (r mutationResolver) CasesTransfer(ctx context.Context, fromUserID, toUserID string) (*model.CasesTransferPayload, error) {
	count, err := r.Investigations.TransferAll(ctx, fromUserID, toUserID)
	if err != nil {
		mendable, err := userErrors(err)
		return &model.CasesTransferPayload{UserErrors: mendable}, err
	}
	return &model.CasesTransferPayload{TransferredCount: &count}, nil
}
