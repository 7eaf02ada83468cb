package app

import (
	"context"

	"github.com/lockstep/lockstep/internal/triage"
)

func (a *App) wireTriage(context.Context) error {
	a.Domains.Triage = triage.New(a.Platform)
	return nil
}
