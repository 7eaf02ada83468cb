package triage

import (
	"context"

	"github.com/lockstep/lockstep/ent"
	"github.com/lockstep/lockstep/ent/review"
	"github.com/lockstep/lockstep/internal/platform/db"
	"github.com/lockstep/lockstep/internal/platform/page"
)

// Reviews returns those of the reviews that the caller may see.
func (s *Service) Reviews(ctx context.Context, ids []string) ([]*ent.Review, error) {
	visible, err := visibleTenants(ctx, review.FieldTenantID)
	if err != nil {
		return nil, err
	}
	return s.DB.Review.Query().Where(db.In(review.FieldID, ids), visible).All(ctx)
}

// ReviewsOf returns a tenant's reviews, latest first: all of them, or those of one family.
func (s *Service) ReviewsOf(ctx context.Context, t *ent.Tenant, family *review.Family, args page.Args) (*page.Connection[*ent.Review], error) {
	query, name := s.DB.Review.Query(), "tenant reviews"
	if family != nil {
		query.Where(review.FamilyEQ(*family))
		name += " " + family.String()
	}
	return page.ReadChildren(ctx, t, query, page.Children[*ent.Review, string]{
		Name:         name,
		ParentColumn: review.FieldTenantID,
		ParentID:     func(row *ent.Review) string { return row.TenantID },
		Order:        page.Newest[*ent.Review](),
	}, args)
}
