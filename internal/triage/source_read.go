package triage

import (
	"cmp"
	"context"
	"slices"
	"time"

	"github.com/lockstep/lockstep/ent"
	"github.com/lockstep/lockstep/ent/backupsource"
	"github.com/lockstep/lockstep/internal/platform/batch"
	"github.com/lockstep/lockstep/internal/platform/db"
	"github.com/lockstep/lockstep/internal/platform/page"
	"github.com/lockstep/lockstep/internal/triage/posture"
)

// Source is a backup source and how it stands.
type Source struct {
	*ent.BackupSource
	Tenant  *ent.Tenant
	Finding posture.Finding
	Retired bool
}

func newSource(t *ent.Tenant, row *ent.BackupSource, facts posture.Source, now time.Time) *Source {
	return &Source{BackupSource: row, Tenant: t, Finding: facts.Assess(windowOf(t), now), Retired: facts.Retired()}
}

// source returns a source that the dossier is known to hold.
func (d *dossier) source(id string, now time.Time) *Source {
	i := slices.IndexFunc(d.sources, func(row *ent.BackupSource) bool { return row.ID == id })
	return newSource(d.tenant, d.sources[i], d.facts.Sources[i], now)
}

// Sources returns those of the sources that the caller may see.
func (s *Service) Sources(ctx context.Context, ids []string) ([]*Source, error) {
	visible, err := visibleTenants(ctx, backupsource.FieldTenantID)
	if err != nil {
		return nil, err
	}
	rows, err := s.DB.BackupSource.Query().Where(db.In(backupsource.FieldID, ids), visible).WithTenant().All(ctx)
	if err != nil {
		return nil, err
	}
	sources := make([]*Source, len(rows))
	for i, row := range rows {
		facts, err := readSource(row.Edges.Tenant, row)
		if err != nil {
			return nil, err
		}
		sources[i] = newSource(row.Edges.Tenant, row, facts, s.Clock.Now())
		batch.Note(ctx, row.Edges.Tenant)
	}
	return sources, nil
}

// SourcesOf returns a tenant's sources by name.
func (s *Service) SourcesOf(ctx context.Context, t *ent.Tenant, args page.Args) (*page.Connection[*Source], error) {
	rows, err := page.ReadChildren(ctx, t, s.DB.BackupSource.Query(), page.Children[*ent.BackupSource, string]{
		Name:         "tenant sources",
		ParentColumn: backupsource.FieldTenantID,
		ParentID:     func(row *ent.BackupSource) string { return row.TenantID },
		Order: page.Order[*ent.BackupSource, string]{
			Column: backupsource.FieldName, Value: func(row *ent.BackupSource) string { return row.Name }, Unique: true,
		},
	}, args)
	now := s.Clock.Now()
	sources := page.Map(rows, func(row *ent.BackupSource) *Source {
		facts, readErr := readSource(t, row)
		err = cmp.Or(err, readErr)
		return newSource(t, row, facts, now)
	})
	return sources, err
}
