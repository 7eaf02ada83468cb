package triage

import (
	"context"
	"maps"
	"slices"

	"github.com/lockstep/lockstep/ent"
	"github.com/lockstep/lockstep/ent/tenant"
	"github.com/lockstep/lockstep/internal/platform/db"
	"github.com/lockstep/lockstep/internal/platform/event"
	"github.com/lockstep/lockstep/internal/platform/fault"
	"github.com/lockstep/lockstep/internal/platform/viewer"
	"github.com/lockstep/lockstep/internal/triage/posture"
)

// write runs an editor's change to some tenants in one transaction, with their
// rows locked. The change is given the dossiers of those that the caller may
// see, and write returns them as they are afterwards.
func (s *Service) write(ctx context.Context, ids []string, change func(context.Context, map[string]*dossier) error) (map[string]*dossier, error) {
	if err := viewer.Check(ctx, viewer.RoleEditor); err != nil {
		return nil, err
	}
	visible, err := visibleTenants(ctx, tenant.FieldID)
	if err != nil {
		return nil, err
	}
	return db.Tx(ctx, s.DB, func(ctx context.Context) (map[string]*dossier, error) {
		before, err := s.lock(ctx, s.DB.Tenant.Query().Where(db.In(tenant.FieldID, ids), visible))
		if err != nil {
			return nil, err
		}
		// What time did comes first, or a backup that ends a brief spell of
		// staleness would hide it from watchers. Nobody is its actor.
		if err := s.settle(viewer.WithFailure(ctx, viewer.ErrSignInRequired), before); err != nil {
			return nil, err
		}
		if err := change(ctx, before); err != nil {
			return nil, err
		}
		after, err := s.reload(ctx, before)
		if err != nil {
			return nil, err
		}
		return after, s.settle(ctx, after)
	})
}

// writeOne is write for the tenant that an argument names.
func (s *Service) writeOne(ctx context.Context, argument, id string, change func(context.Context, *dossier) error) (*dossier, error) {
	after, err := s.write(ctx, []string{id}, func(ctx context.Context, found map[string]*dossier) error {
		if found[id] == nil {
			return fault.NotFound("tenant").At(argument)
		}
		return change(ctx, found[id])
	})
	return after[id], err
}

// configure is writeOne for a change to the settings of a tenant or its sources.
func (s *Service) configure(ctx context.Context, argument, id string, change func(context.Context, *dossier) error) (*dossier, error) {
	return s.writeOne(ctx, argument, id, func(ctx context.Context, before *dossier) error {
		if err := change(ctx, before); err != nil {
			return err
		}
		after, err := s.reload(ctx, map[string]*dossier{id: before})
		if err != nil {
			return err
		}
		now := s.Clock.Now()
		if before.facts.Assess(posture.BackupHealth, now).Posture.IsConcern() &&
			!after[id].facts.Assess(posture.BackupHealth, now).Posture.IsConcern() {
			if err := s.DB.Tenant.UpdateOneID(id).AddResets(1).Exec(ctx); err != nil {
				return err
			}
		}
		return s.Events.Record(ctx, event.Draft{Type: eventTenantUpdated, SubjectID: id})
	})
}

// lock holds tenants until the transaction ends. It takes them in one order, so
// that two writers cannot deadlock.
func (s *Service) lock(ctx context.Context, query *ent.TenantQuery) (map[string]*dossier, error) {
	tenants, err := query.Where(db.Locked).Order(tenant.ByID()).All(ctx)
	if err != nil {
		return nil, err
	}
	return s.dossiers(ctx, tenants...)
}

func (s *Service) reload(ctx context.Context, stale map[string]*dossier) (map[string]*dossier, error) {
	return s.lock(ctx, s.DB.Tenant.Query().Where(db.In(tenant.FieldID, tenantIDs(stale))))
}

func tenantIDs(dossiers map[string]*dossier) []string {
	return slices.Collect(maps.Keys(dossiers))
}

func checkNotArchived(argument string, t *ent.Tenant) error {
	if t.ArchivedAt != nil {
		return fault.Invalid(argument, "The tenant %q is archived. Unarchive it first.", t.Name)
	}
	return nil
}
