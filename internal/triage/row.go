package triage

import (
	"context"
	"time"

	"github.com/lockstep/lockstep/ent"
	"github.com/lockstep/lockstep/ent/tenant"
	"github.com/lockstep/lockstep/internal/platform/batch"
	"github.com/lockstep/lockstep/internal/platform/db"
	"github.com/lockstep/lockstep/internal/triage/posture"
)

// Row is a tenant's posture and review state in one family, at one instant.
type Row struct {
	posture.Assessment
	Tenant *ent.Tenant
	// State is empty when there is no concern.
	State posture.State
	// Review is the active review, or nil.
	Review *ent.Review
	At     time.Time
}

// RowOf returns a tenant's row, whether or not it has a concern.
func (s *Service) RowOf(ctx context.Context, t *ent.Tenant, family posture.Family) (*Row, error) {
	d, err := batch.Load(ctx, "tenant dossiers", t, (*ent.Tenant).NodeID, s.readDossiers)
	if err != nil {
		return nil, err
	}
	return d.row(family, s.Clock.Now()), nil
}

// readDossiers reads tenants that the caller is already known to be allowed to see.
func (s *Service) readDossiers(ctx context.Context, ids []string) (map[string]*dossier, error) {
	tenants, err := s.DB.Tenant.Query().Where(db.In(tenant.FieldID, ids)).All(ctx)
	if err != nil {
		return nil, err
	}
	dossiers, err := s.dossiers(ctx, tenants...)
	noteDossiers(ctx, dossiers)
	return dossiers, err
}

// noteDossiers lets the relations of tenants and their reviews load in batches.
func noteDossiers(ctx context.Context, dossiers map[string]*dossier) {
	for _, d := range dossiers {
		batch.Note(ctx, d.tenant)
		for _, active := range d.reviews {
			batch.Note(ctx, active.row)
		}
	}
}
