package graph

import (
	"context"

	"github.com/lockstep/lockstep/ent"
	"github.com/lockstep/lockstep/graph/generated"
	"github.com/lockstep/lockstep/graph/internal/model"
	"github.com/lockstep/lockstep/internal/platform/batch"
	"github.com/lockstep/lockstep/internal/platform/list"
	"github.com/lockstep/lockstep/internal/platform/optional"
	"github.com/lockstep/lockstep/internal/platform/page"
	"github.com/lockstep/lockstep/internal/triage"
	"github.com/lockstep/lockstep/internal/triage/posture"
)

func (r *Resolver) triageFinder(prefix string) batch.Rows[model.Node] {
	switch prefix {
	case "tnt":
		return nodesOf(r.Triage.Tenants)
	case "src":
		return convertedNodesOf(r.Triage.Sources, func(source *triage.Source) model.Node { return backupSource(source) })
	case "rpt":
		return nodesOf(r.Triage.Reports)
	case "rvw":
		return nodesOf(r.Triage.Reviews)
	}
	return nil
}

func triageRow(row *triage.Row) *model.TriageRow {
	if row == nil {
		return nil
	}
	listed := row.Findings[:min(len(row.Findings), page.MaxSize)]
	return &model.TriageRow{
		Posture: model.Posture(row.Posture), Family: model.ConcernFamily(row.Family), Tenant: row.Tenant,
		ReasonCode: optional.NonZero(string(row.Reason)), Description: row.Describe(row.At),
		AffectedSourceCount: len(row.Findings),
		AffectedSources: list.Map(listed, func(f posture.Finding) *model.AffectedSource {
			return &model.AffectedSource{
				Name: f.Source, Posture: model.Posture(f.Posture), ReasonCode: string(f.Reason), Description: f.Describe(row.At),
			}
		}),
		Fingerprint: optional.NonZero(row.Fingerprint), ReviewState: optional.NonZero(model.ReviewState(row.State)), Review: row.Review,
	}
}

func (r queryResolver) TriageRows(ctx context.Context, family *model.ConcernFamily, states []model.ReviewState, postures []model.Posture,
	tag *string, first *int, after *string, last *int, before *string,
) (*model.TriageRowConnection, error) {
	rows, err := r.Triage.Rows(ctx, triage.Filter{
		Family:   posture.Family(optional.Value(family)),
		States:   list.Map(states, func(state model.ReviewState) posture.State { return posture.State(state) }),
		Postures: list.Map(postures, func(p model.Posture) posture.Posture { return posture.Posture(p) }),
		Tag:      tag,
	}, page.Of(first, after, last, before))
	return page.Map(rows, triageRow), err
}

func (r queryResolver) TriageSummary(ctx context.Context, family model.ConcernFamily, tag *string) (*model.TriageSummary, error) {
	counts, err := r.Triage.Summary(ctx, triage.Filter{Family: posture.Family(family), Tag: tag})
	if err != nil {
		return nil, err
	}
	return &model.TriageSummary{
		Family: family, AffectedTotal: counts.Total(),
		ReviewedCount: counts[posture.Reviewed], FollowUpNeededCount: counts[posture.FollowUpNeeded],
		ChangedSinceReviewCount: counts[posture.ChangedSinceReview], NotReviewedCount: counts[posture.NotReviewed],
	}, nil
}

func (r mutationResolver) TriageMark(ctx context.Context, tenantID string, family model.ConcernFamily, mark model.ReviewMark,
	expectedFingerprint, note *string,
) (*model.TriagePayload, error) {
	target := triage.Target{TenantID: tenantID, Family: posture.Family(family), ExpectedFingerprint: expectedFingerprint}
	return triagePayload(r.Triage.Mark(ctx, target, posture.Mark(mark), note))
}

func (r mutationResolver) TriageMarkMany(ctx context.Context, targets []*model.TriageTargetInput, mark model.ReviewMark, note *string) (*model.TriageManyPayload, error) {
	rows, err := r.Triage.MarkMany(ctx, list.Map(targets, func(t *model.TriageTargetInput) triage.Target {
		return triage.Target{TenantID: t.TenantID, Family: posture.Family(t.Family), ExpectedFingerprint: t.ExpectedFingerprint}
	}), posture.Mark(mark), note)
	mendable, err := userErrors(err)
	return &model.TriageManyPayload{Rows: list.Map(rows, triageRow), UserErrors: mendable}, err
}

func (r mutationResolver) TriageMarkClear(ctx context.Context, tenantID string, family model.ConcernFamily) (*model.TriagePayload, error) {
	return triagePayload(r.Triage.ClearMark(ctx, tenantID, posture.Family(family)))
}

func triagePayload(row *triage.Row, err error) (*model.TriagePayload, error) {
	mendable, err := userErrors(err)
	return &model.TriagePayload{Row: triageRow(row), UserErrors: mendable}, err
}

type reviewResolver struct{ *Resolver }

func (r *Resolver) Review() generated.ReviewResolver { return reviewResolver{r} }

func (r reviewResolver) Tenant(ctx context.Context, review *ent.Review) (*ent.Tenant, error) {
	return batch.One(ctx, "tenants", review, func(review *ent.Review) string { return review.TenantID }, r.Triage.Tenants)
}

func (r reviewResolver) ReviewedBy(ctx context.Context, review *ent.Review) (*ent.User, error) {
	return loadUser(ctx, r.Resolver, review, func(review *ent.Review) string { return batch.Key(review.ReviewerID) })
}
