package triage

import (
	"context"
	"encoding/json"
	"fmt"
	"time"

	"github.com/lockstep/lockstep/ent"
	"github.com/lockstep/lockstep/ent/backupsource"
	"github.com/lockstep/lockstep/ent/review"
	"github.com/lockstep/lockstep/internal/platform/db"
	"github.com/lockstep/lockstep/internal/triage/posture"
)

// dossier is what the rules need to know of one tenant.
type dossier struct {
	tenant *ent.Tenant
	facts  posture.Facts
	// sources is in the order of facts.Sources.
	sources []*ent.BackupSource
	reviews map[posture.Family]*activeReview
}

type activeReview struct {
	row *ent.Review
	posture.Review
}

// dossiers reads the dossier of each tenant in two statements.
func (s *Service) dossiers(ctx context.Context, tenants ...*ent.Tenant) (map[string]*dossier, error) {
	byTenant := make(map[string]*dossier, len(tenants))
	ids := make([]string, len(tenants))
	for i, t := range tenants {
		d := &dossier{tenant: t, facts: posture.Facts{Window: windowOf(t), Resets: t.Resets}, reviews: map[posture.Family]*activeReview{}}
		if err := json.Unmarshal([]byte(t.RestoreHistory), &d.facts.Restores); err != nil {
			return nil, fmt.Errorf("read the restores of %s: %w", t.ID, err)
		}
		byTenant[t.ID], ids[i] = d, t.ID
	}

	sources, err := s.DB.BackupSource.Query().Where(db.In(backupsource.FieldTenantID, ids)).All(ctx)
	if err != nil {
		return nil, err
	}
	for _, row := range sources {
		d := byTenant[row.TenantID]
		source, err := readSource(d.tenant, row)
		if err != nil {
			return nil, err
		}
		d.sources, d.facts.Sources = append(d.sources, row), append(d.facts.Sources, source)
	}

	reviews, err := s.DB.Review.Query().Where(db.In(review.FieldTenantID, ids), review.ResolvedAtIsNil()).All(ctx)
	if err != nil {
		return nil, err
	}
	for _, row := range reviews {
		snapshot, err := convert[posture.Snapshot](row.Snapshot)
		if err != nil {
			return nil, fmt.Errorf("read the snapshot of %s: %w", row.ID, err)
		}
		byTenant[row.TenantID].reviews[posture.Family(row.Family)] = &activeReview{
			row: row, Review: posture.Review{Mark: posture.Mark(row.Mark), Fingerprint: row.Fingerprint, Snapshot: snapshot},
		}
	}
	return byTenant, nil
}

// review returns the active review of a family, or nil.
func (d *dossier) review(family posture.Family) *posture.Review {
	if active := d.reviews[family]; active != nil {
		return &active.Review
	}
	return nil
}

func (d *dossier) row(family posture.Family, now time.Time) *Row {
	row := &Row{Tenant: d.tenant, Assessment: d.facts.Assess(family, now), At: now}
	row.State = row.Assessment.State(d.review(family))
	if active := d.reviews[family]; active != nil {
		row.Review = active.row
	}
	return row
}

func readSource(t *ent.Tenant, row *ent.BackupSource) (posture.Source, error) {
	source := posture.Source{Name: row.Name, RetiredAt: row.RetiredAt}
	if err := json.Unmarshal([]byte(row.History), &source.History); err != nil {
		return source, fmt.Errorf("read the history of %s: %w", row.ID, err)
	}
	if row.Schedule == nil {
		return source, nil
	}
	zone, err := time.LoadLocation(t.TimeZone)
	if err == nil {
		source.Schedule, err = posture.ParseSchedule(*row.Schedule, zone, time.Duration(row.GraceMinutes)*time.Minute)
	}
	if err != nil {
		return source, fmt.Errorf("read the schedule of %s: %w", row.ID, err)
	}
	return source, nil
}

func windowOf(t *ent.Tenant) time.Duration { return time.Duration(t.WindowHours) * time.Hour }

// convert turns a value into another type with the same JSON form.
func convert[T any](value any) (T, error) {
	var converted T
	encoded, err := json.Marshal(value)
	if err != nil {
		return converted, err
	}
	err = json.Unmarshal(encoded, &converted)
	return converted, err
}
