package app

import (
	"context"
	"time"

	"github.com/lockstep/lockstep/internal/cad"
	"github.com/lockstep/lockstep/internal/platform/viewer"
)

func (a *App) wireCAD(context.Context) error {
	module := a.config.Modules.Subscriptions
	a.Domains.CAD = cad.New(a.Platform, cad.Config{
		Enabled:                 module.Enabled,
		MaxSubscriptionsPerUser: module.MaxSubscriptionsPerUser,
		SyncBatchSize:           module.SyncBatchSize,
		CheckpointMaxPerItem:    module.CheckpointMaxPerItem,
		EventDebounce:           time.Duration(module.EventDebounceMS * float64(time.Millisecond)),
		CheckpointTTL:           time.Duration(module.CheckpointTTLHours * float64(time.Hour)),
		SessionTimeout:          time.Duration(module.SessionTimeoutMinutes * float64(time.Minute)),
		SessionSweep:            time.Duration(module.SessionSweepSeconds * float64(time.Second)),
	})
	a.Domains.Accounts.OnDeactivate(a.Domains.CAD.ReleaseLocksOf)
	a.Domains.Accounts.OnRoleLowered(func(ctx context.Context, userID string, role viewer.Role) error {
		if role.AtLeast(viewer.RoleEditor) {
			return nil
		}
		return a.Domains.CAD.ReleaseLocksOf(ctx, userID)
	})
	return nil
}
