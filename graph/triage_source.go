package graph

import (
	"context"

	"github.com/lockstep/lockstep/graph/internal/model"
	"github.com/lockstep/lockstep/internal/platform/optional"
	"github.com/lockstep/lockstep/internal/triage"
)

func backupSource(source *triage.Source) *model.BackupSource {
	if source == nil {
		return nil
	}
	translated := &model.BackupSource{
		ID: source.ID, Tenant: source.Tenant, Name: source.Name, Schedule: source.Schedule, GraceMinutes: source.GraceMinutes,
	}
	if source.Retired {
		translated.RetiredAt = source.RetiredAt
	} else {
		translated.Posture, translated.ReasonCode = new(model.Posture(source.Finding.Posture)), optional.NonZero(string(source.Finding.Reason))
	}
	if latest := source.Finding.History.Latest; latest != nil {
		translated.LastResult, translated.LastFinishedAt = new(model.JobResult(latest.Result)), &latest.At
	}
	if usable := source.Finding.History.Usable; usable != nil {
		translated.LastSucceededAt = &usable.At
	}
	return translated
}

func (r mutationResolver) BackupSourceCreate(ctx context.Context, tenantID, name string, schedule *string, graceMinutes *int) (*model.BackupSourcePayload, error) {
	return backupSourcePayload(r.Triage.CreateSource(ctx, tenantID, name, schedule, graceMinutes))
}

func (r mutationResolver) BackupSourceUpdate(ctx context.Context, id string, in model.BackupSourceUpdateInput) (*model.BackupSourcePayload, error) {
	return backupSourcePayload(r.Triage.UpdateSource(ctx, id, triage.SourceChanges{Schedule: change(in.Schedule), GraceMinutes: change(in.GraceMinutes)}))
}

func (r mutationResolver) BackupSourceRetire(ctx context.Context, id string) (*model.BackupSourcePayload, error) {
	return backupSourcePayload(r.Triage.RetireSource(ctx, id))
}

func (r mutationResolver) BackupSourceReinstate(ctx context.Context, id string) (*model.BackupSourcePayload, error) {
	return backupSourcePayload(r.Triage.ReinstateSource(ctx, id))
}

func backupSourcePayload(source *triage.Source, err error) (*model.BackupSourcePayload, error) {
	mendable, err := userErrors(err)
	return &model.BackupSourcePayload{BackupSource: backupSource(source), UserErrors: mendable}, err
}
