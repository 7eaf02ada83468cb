package triage

import (
	"context"
	"strings"
	_ "time/tzdata" // Zones must load on machines that have no zone database.

	"github.com/lockstep/lockstep/ent"
	"github.com/lockstep/lockstep/ent/tenanttag"
	"github.com/lockstep/lockstep/internal/platform/audit"
	"github.com/lockstep/lockstep/internal/platform/db"
	"github.com/lockstep/lockstep/internal/platform/event"
	"github.com/lockstep/lockstep/internal/platform/fault"
	"github.com/lockstep/lockstep/internal/platform/input"
	"github.com/lockstep/lockstep/internal/platform/viewer"
)

// CreateTenant adds a tenant to the caller's account.
func (s *Service) CreateTenant(ctx context.Context, settings TenantSettings) (*ent.Tenant, error) {
	if err := viewer.Check(ctx, viewer.RoleEditor); err != nil {
		return nil, err
	}
	create := s.DB.Tenant.Create().SetCreatedAt(s.Clock.Now())
	if err := settings.apply("", create.Mutation()); err != nil {
		return nil, err
	}
	return db.Tx(ctx, s.DB, func(ctx context.Context) (*ent.Tenant, error) {
		created, err := create.Save(ctx)
		if err != nil {
			return nil, explainDuplicate(err, "name", settings.Name)
		}
		if err := s.indexTags(ctx, created); err != nil {
			return nil, err
		}
		dossiers, err := s.dossiers(ctx, created)
		if err != nil {
			return nil, err
		}
		if err := s.settle(ctx, dossiers); err != nil {
			return nil, err
		}
		return created, s.Events.Record(ctx, event.Draft{Type: eventTenantCreated, SubjectID: created.ID})
	})
}

// UpdateTenant renames or tags a tenant, or changes its zone or window.
func (s *Service) UpdateTenant(ctx context.Context, id string, changes TenantChanges) (*ent.Tenant, error) {
	return tenantOf(s.configure(ctx, "id", id, func(ctx context.Context, d *dossier) error {
		settings := TenantSettings{
			Name:        changes.Name.Apply(d.tenant.Name),
			Tags:        changes.Tags.Apply(d.tenant.Tags),
			TimeZone:    changes.TimeZone.ApplyOptional(&d.tenant.TimeZone),
			WindowHours: changes.WindowHours.ApplyOptional(&d.tenant.WindowHours),
		}
		update := s.DB.Tenant.UpdateOneID(id)
		if err := settings.apply("input.", update.Mutation()); err != nil {
			return err
		}
		updated, err := update.Save(ctx)
		if err != nil {
			return explainDuplicate(err, "input.name", settings.Name)
		}
		if err := s.indexTags(ctx, updated); err != nil {
			return err
		}
		return s.Audit.Record(ctx, eventTenantUpdated, id,
			audit.Details{"name": updated.Name, "timeZone": updated.TimeZone, "windowHours": updated.WindowHours})
	}))
}

// SetArchived takes a tenant out of triage, or brings it back.
func (s *Service) SetArchived(ctx context.Context, id string, archived bool) (*ent.Tenant, error) {
	return tenantOf(s.configure(ctx, "id", id, func(ctx context.Context, d *dossier) error {
		if archived == (d.tenant.ArchivedAt != nil) {
			return nil
		}
		update, action := s.DB.Tenant.UpdateOneID(id).ClearArchivedAt(), "tenant.unarchived"
		if archived {
			update, action = s.DB.Tenant.UpdateOneID(id).SetArchivedAt(s.Clock.Now()), "tenant.archived"
		}
		if err := update.Exec(ctx); err != nil {
			return err
		}
		return s.Audit.Record(ctx, action, id, audit.Details{"name": d.tenant.Name})
	}))
}

func (s *Service) indexTags(ctx context.Context, t *ent.Tenant) error {
	if _, err := s.DB.TenantTag.Delete().Where(tenanttag.TenantID(t.ID)).Exec(ctx); err != nil {
		return err
	}
	return s.DB.TenantTag.MapCreateBulk(t.Tags, func(create *ent.TenantTagCreate, i int) {
		create.SetTenantID(t.ID).SetTagKey(input.Fold(t.Tags[i]))
	}).Exec(ctx)
}

func explainDuplicate(err error, argument, name string) error {
	if db.IsDuplicate(err) {
		return fault.New(fault.CodeAlreadyExists, "A tenant named %q exists, perhaps archived. Choose another name.",
			strings.TrimSpace(name)).At(argument)
	}
	return err
}

func tenantOf(d *dossier, err error) (*ent.Tenant, error) {
	if err != nil {
		return nil, err
	}
	return d.tenant, nil
}
