package triage

import (
	"context"
	"encoding/json"
	"maps"
	"slices"

	"github.com/lockstep/lockstep/ent"
	"github.com/lockstep/lockstep/ent/backupsource"
	"github.com/lockstep/lockstep/ent/jobreport"
	"github.com/lockstep/lockstep/internal/format/backups"
	"github.com/lockstep/lockstep/internal/platform/db"
	"github.com/lockstep/lockstep/internal/triage/posture"
)

// store saves the reports that a locked tenant does not have yet, updates its
// histories, and returns how many were new. It takes the repeats out of reports.
func (s *Service) store(ctx context.Context, d *dossier, reports map[string]incoming) (int, error) {
	repeats, err := s.DB.JobReport.Query().
		Where(jobreport.TenantID(d.tenant.ID), db.In(jobreport.FieldKey, slices.Collect(maps.Keys(reports)))).All(ctx)
	if err != nil {
		return 0, err
	}
	histories := historiesOf(d)
	var corrected bool
	for _, row := range repeats {
		repeat := reports[row.Key]
		delete(reports, row.Key)
		// Keeping the later of two versions of a run, as from borg's list and its
		// info, makes the outcome the same in whichever order they arrive.
		if !repeat.Supersedes(new(runOf(row))) {
			continue
		}
		if err := s.DB.JobReport.UpdateOne(row).SetResult(jobreport.Result(repeat.Result)).SetFinishedAt(repeat.At).Exec(ctx); err != nil {
			return 0, err
		}
		histories.add(repeat)
		corrected = corrected || repeat.Result != backups.Result(row.Result)
	}

	fresh := slices.Collect(maps.Values(reports))
	for _, report := range fresh {
		histories.add(report)
	}
	if len(histories.backups) > maxSources {
		return 0, errTooManySources
	}
	if err := s.insert(ctx, d.tenant.ID, fresh); err != nil {
		return 0, err
	}
	if corrected {
		// A success may have been withdrawn, and a history does not know the one before.
		if histories, err = s.historiesFromReports(ctx, d.tenant.ID); err != nil {
			return 0, err
		}
	}
	return len(fresh), s.saveHistories(ctx, d, histories)
}

func (s *Service) insert(ctx context.Context, tenantID string, reports []incoming) error {
	now := s.Clock.Now()
	return db.InChunks(reports, func(chunk []incoming) error {
		return s.DB.JobReport.MapCreateBulk(chunk, func(create *ent.JobReportCreate, i int) {
			report := chunk[i]
			create.SetTenantID(tenantID).SetKey(report.Key).SetKind(jobreport.Kind(report.kind)).
				SetResult(jobreport.Result(report.Result)).SetFinishedAt(report.At).SetSource(report.Source).
				SetDryRun(report.dryRun).SetReceivedAt(now)
			if report.externalID != "" {
				create.SetExternalID(report.externalID)
			}
		}).Exec(ctx)
	})
}

func runOf(row *ent.JobReport) posture.Run {
	return posture.Run{Key: row.Key, Result: backups.Result(row.Result), At: row.FinishedAt.UTC(), Source: row.Source}
}

// histories are those of one tenant.
type histories struct {
	restores posture.History
	backups  map[string]posture.History
}

func historiesOf(d *dossier) *histories {
	h := &histories{restores: d.facts.Restores, backups: map[string]posture.History{}}
	for _, source := range d.facts.Sources {
		h.backups[source.Name] = source.History
	}
	return h
}

func (s *Service) historiesFromReports(ctx context.Context, tenantID string) (*histories, error) {
	rows, err := s.DB.JobReport.Query().Where(jobreport.TenantID(tenantID)).All(ctx)
	h := &histories{backups: map[string]posture.History{}}
	for _, row := range rows {
		h.add(incoming{Run: runOf(row), kind: backups.Kind(row.Kind), dryRun: row.DryRun})
	}
	return h, err
}

func (h *histories) add(report incoming) {
	switch {
	case report.dryRun:
	case report.kind == backups.Restore:
		h.restores.Add(report.Run)
	default:
		history := h.backups[report.Source]
		history.Add(report.Run)
		h.backups[report.Source] = history
	}
}

func (s *Service) saveHistories(ctx context.Context, d *dossier, h *histories) error {
	restores, err := json.Marshal(h.restores)
	if err != nil {
		return err
	}
	if string(restores) != d.tenant.RestoreHistory {
		if err := s.DB.Tenant.UpdateOneID(d.tenant.ID).SetRestoreHistory(string(restores)).Exec(ctx); err != nil {
			return err
		}
	}
	stored := make(map[string]*ent.BackupSource, len(d.sources))
	for _, row := range d.sources {
		stored[row.Name] = row
	}
	for name, history := range h.backups {
		encoded, err := json.Marshal(history)
		if err != nil {
			return err
		}
		if row := stored[name]; row == nil {
			err = s.DB.BackupSource.Create().SetTenantID(d.tenant.ID).SetName(name).
				SetGraceMinutes(defaultGraceMinutes).SetHistory(string(encoded)).Exec(ctx)
		} else if row.History != string(encoded) {
			err = s.DB.BackupSource.Update().Where(backupsource.ID(row.ID)).SetHistory(string(encoded)).Exec(ctx)
		}
		if err != nil {
			return err
		}
	}
	return nil
}
