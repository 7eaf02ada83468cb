package triage

import (
	"context"

	"github.com/lockstep/lockstep/ent"
	"github.com/lockstep/lockstep/ent/tenantmember"
	"github.com/lockstep/lockstep/ent/user"
	"github.com/lockstep/lockstep/internal/platform/audit"
	"github.com/lockstep/lockstep/internal/platform/batch"
	"github.com/lockstep/lockstep/internal/platform/db"
	"github.com/lockstep/lockstep/internal/platform/fault"
	"github.com/lockstep/lockstep/internal/platform/list"
	"github.com/lockstep/lockstep/internal/platform/viewer"
)

const maxMembers = 100

// SetMembers limits a tenant to some users, beside the admins. Nil lifts the limit.
func (s *Service) SetMembers(ctx context.Context, id string, userIDs []string) (*ent.Tenant, error) {
	if err := viewer.Check(ctx, viewer.RoleAdmin); err != nil {
		return nil, err
	}
	restricted := userIDs != nil
	userIDs = list.Distinct(userIDs)
	if len(userIDs) > maxMembers {
		return nil, fault.New(fault.CodeLimitExceeded, "A tenant can be limited to %d members. Name fewer.", maxMembers).At("userIds")
	}
	return tenantOf(s.configure(ctx, "id", id, func(ctx context.Context, _ *dossier) error {
		known, err := s.DB.User.Query().Where(db.In(user.FieldID, userIDs)).Count(ctx)
		if err != nil {
			return err
		}
		if known != len(userIDs) {
			return fault.NotFound("user").At("userIds")
		}
		if _, err := s.DB.TenantMember.Delete().Where(tenantmember.TenantID(id)).Exec(ctx); err != nil {
			return err
		}
		if err := s.DB.TenantMember.MapCreateBulk(userIDs, func(create *ent.TenantMemberCreate, i int) {
			create.SetTenantID(id).SetUserID(userIDs[i])
		}).Exec(ctx); err != nil {
			return err
		}
		if err := s.DB.Tenant.UpdateOneID(id).SetRestricted(restricted).Exec(ctx); err != nil {
			return err
		}
		return s.Audit.Record(ctx, "tenant.members_set", id, audit.Details{"restricted": restricted, "userIds": userIDs})
	}))
}

// Members returns the users that a tenant is limited to.
func (s *Service) Members(ctx context.Context, t *ent.Tenant) ([]*ent.User, error) {
	return batch.Load(ctx, "tenant members", t, (*ent.Tenant).NodeID, func(ctx context.Context, ids []string) (map[string][]*ent.User, error) {
		members, err := s.DB.TenantMember.Query().Where(db.In(tenantmember.FieldTenantID, ids)).
			Order(tenantmember.ByUserID()).WithUser().All(ctx)
		byTenant := map[string][]*ent.User{}
		for _, member := range members {
			byTenant[member.TenantID] = append(byTenant[member.TenantID], member.Edges.User)
			batch.Note(ctx, member.Edges.User)
		}
		return byTenant, err
	})
}
