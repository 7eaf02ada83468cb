package triage

import (
	"context"
	"errors"
	"slices"
	"time"

	"github.com/lockstep/lockstep/ent"
	"github.com/lockstep/lockstep/ent/tenant"
	"github.com/lockstep/lockstep/ent/tenantoutlook"
	"github.com/lockstep/lockstep/internal/platform/db"
	"github.com/lockstep/lockstep/internal/platform/event"
	"github.com/lockstep/lockstep/internal/platform/viewer"
	"github.com/lockstep/lockstep/internal/triage/posture"
)

const announceBatch = 100

// outlookColumns are the derived columns of a TenantOutlook.
type outlookColumns struct {
	nameKey, mark                               string
	concernRank                                 int
	concernAt, staleAt, markedFrom, markedUntil int64
	announcedPosture, announcedFingerprint      string
	nextChangeAt                                int64
}

func storedOutlook(row *ent.TenantOutlook) outlookColumns {
	return outlookColumns{
		nameKey: row.NameKey, mark: row.Mark, concernRank: row.ConcernRank,
		concernAt: row.ConcernAt, staleAt: row.StaleAt, markedFrom: row.MarkedFrom, markedUntil: row.MarkedUntil,
		announcedPosture: row.AnnouncedPosture, announcedFingerprint: row.AnnouncedFingerprint, nextChangeAt: row.NextChangeAt,
	}
}

func (d *dossier) outlook(family posture.Family, now time.Time) outlookColumns {
	active := d.review(family)
	outlook, current := d.facts.Outlook(family, active), d.facts.Assess(family, now)
	columns := outlookColumns{
		nameKey: d.tenant.NameKey, concernRank: outlook.Concern.Rank(),
		concernAt: outlook.ConcernAt.UnixMicro(), staleAt: outlook.StaleAt.UnixMicro(),
		markedFrom: outlook.MarkedFrom.UnixMicro(), markedUntil: outlook.MarkedUntil.UnixMicro(),
		announcedPosture: string(current.Posture), announcedFingerprint: current.Fingerprint,
		nextChangeAt: d.facts.NextChange(family, now).UnixMicro(),
	}
	if active != nil {
		columns.mark = string(active.Mark)
	}
	return columns
}

func (c outlookColumns) apply(m *ent.TenantOutlookMutation) {
	m.SetNameKey(c.nameKey)
	m.SetMark(c.mark)
	m.SetConcernRank(c.concernRank)
	m.SetConcernAt(c.concernAt)
	m.SetStaleAt(c.staleAt)
	m.SetMarkedFrom(c.markedFrom)
	m.SetMarkedUntil(c.markedUntil)
	m.SetAnnouncedPosture(c.announcedPosture)
	m.SetAnnouncedFingerprint(c.announcedFingerprint)
	m.SetNextChangeAt(c.nextChangeAt)
}

// settle brings the outlooks of locked tenants in line with their dossiers, and
// announces what has changed. An archived tenant has no outlooks.
func (s *Service) settle(ctx context.Context, dossiers map[string]*dossier) error {
	rows, err := s.DB.TenantOutlook.Query().Where(db.In(tenantoutlook.FieldTenantID, tenantIDs(dossiers))).All(ctx)
	if err != nil {
		return err
	}
	type key struct {
		tenantID string
		family   posture.Family
	}
	stored := make(map[key]*ent.TenantOutlook, len(rows))
	for _, row := range rows {
		stored[key{row.TenantID, posture.Family(row.Family)}] = row
	}
	for id, d := range dossiers {
		for _, family := range posture.Families {
			if err := s.settleFamily(ctx, d, family, stored[key{id, family}]); err != nil {
				return err
			}
		}
	}
	return nil
}

func (s *Service) settleFamily(ctx context.Context, d *dossier, family posture.Family, row *ent.TenantOutlook) error {
	if d.tenant.ArchivedAt != nil {
		if row == nil {
			return nil
		}
		return s.DB.TenantOutlook.DeleteOne(row).Exec(ctx)
	}
	fresh := d.outlook(family, s.Clock.Now())
	if row == nil {
		create := s.DB.TenantOutlook.Create().SetTenantID(d.tenant.ID).SetFamily(tenantoutlook.Family(family))
		fresh.apply(create.Mutation())
		return create.Exec(ctx)
	}
	if fresh == storedOutlook(row) {
		return nil
	}
	update := s.DB.TenantOutlook.Update().Where(tenantoutlook.ID(row.ID))
	fresh.apply(update.Mutation())
	if err := update.Exec(ctx); err != nil {
		return err
	}
	switch {
	case fresh.announcedPosture != row.AnnouncedPosture:
		return s.Events.Record(ctx, event.Draft{Type: eventPostureChanged, SubjectID: row.TenantID})
	case fresh.announcedFingerprint != row.AnnouncedFingerprint:
		return s.Events.Record(ctx, event.Draft{Type: eventConcernChanged, SubjectID: row.TenantID})
	default:
		return nil
	}
}

// announceDue records the events for what time alone has changed, in every
// account. Of two nodes that run it at once, the second finds nothing left to say.
func (s *Service) announceDue(ctx context.Context) error {
	due, err := s.DB.TenantOutlook.Query().Where(tenantoutlook.NextChangeAtLTE(s.Clock.Now().UnixMicro())).
		Select(tenantoutlook.FieldAccountID, tenantoutlook.FieldTenantID).All(viewer.AcrossAccounts(ctx))
	if err != nil {
		return err
	}
	byAccount := map[string][]string{}
	for _, row := range due {
		byAccount[row.AccountID] = append(byAccount[row.AccountID], row.TenantID)
	}
	var failures []error
	for accountID, all := range byAccount {
		for ids := range slices.Chunk(all, announceBatch) {
			failures = append(failures, s.DB.InTx(viewer.InAccount(ctx, accountID), func(ctx context.Context) error {
				dossiers, err := s.lock(ctx, s.DB.Tenant.Query().Where(db.In(tenant.FieldID, ids)))
				if err != nil {
					return err
				}
				return s.settle(ctx, dossiers)
			}))
		}
	}
	return errors.Join(failures...)
}
