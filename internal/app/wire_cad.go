package app

import (
	"context"
	"time"

	"github.com/lockstep/lockstep/internal/cad"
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
	return nil
}
