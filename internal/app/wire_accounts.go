package app

import (
	"context"
	"fmt"
	"strings"

	"github.com/lockstep/lockstep/ent"
	"github.com/lockstep/lockstep/internal/account"
	"github.com/lockstep/lockstep/internal/web/caller"
)

func (a *App) wireAccounts(ctx context.Context) error {
	plan, err := a.Platform.DB.Plan.Get(ctx, strings.ToUpper(a.config.DefaultPlan))
	if ent.IsNotFound(err) {
		return fmt.Errorf("default-plan must be free, starter, pro or enterprise, not %q", a.config.DefaultPlan)
	} else if err != nil {
		return err
	}
	a.Domains.Accounts = account.New(a.Platform, account.Config{SelfServe: a.config.SelfServe, DefaultPlan: plan.ID})
	a.callers = &caller.Callers{Authenticate: a.Domains.Accounts.Authenticate, Limiter: caller.NewLimiter(a.config.RateLimit)}
	return nil
}
