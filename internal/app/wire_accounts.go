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
	c := a.config
	proxies, err := caller.ParseProxies(c.TrustedProxies)
	if err != nil {
		return err
	}
	a.Domains.Accounts = account.New(a.Platform, account.Config{
		SelfServe: c.SelfServe, TesterEmails: c.InternalTesterEmails, DefaultPlan: plan.ID, AccessLifetime: c.AccessTokenLifetime,
		Idle:     loginWindow(c.LoginIdle, c.LoginIdleMin, c.LoginIdleMax),
		Absolute: loginWindow(c.LoginAbsolute, c.LoginAbsoluteMin, c.LoginAbsoluteMax),
	})
	a.callers = &caller.Callers{Authenticate: a.Domains.Accounts.Authenticate, Limiter: caller.NewLimiter(c.RateLimit), Proxies: proxies}
	return nil
}
