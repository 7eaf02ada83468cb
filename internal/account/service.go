// Package account holds teams and their plans, members, logins and tokens, and reads the audit log.
package account

import (
	"context"
	"slices"
	"time"

	"github.com/lockstep/lockstep/internal/platform"
	"github.com/lockstep/lockstep/internal/platform/event"
	"github.com/lockstep/lockstep/internal/platform/input"
	"github.com/lockstep/lockstep/internal/platform/throttle"
	"github.com/lockstep/lockstep/internal/platform/viewer"
)

// Config is the operator's choices about accounts.
type Config struct {
	SelfServe bool
	// TesterEmails may create an account even when SelfServe is off.
	TesterEmails []string
	// DefaultPlan is a tier, such as ENTERPRISE.
	DefaultPlan    string
	AccessLifetime time.Duration
	Idle, Absolute Window
}

// Service is the account domain.
type Service struct {
	*platform.Platform
	config  Config
	guesses *throttle.Counter

	accessTokens, apiTokens tokenLookup

	onDeactivate  []func(ctx context.Context, userID string) error
	onRoleLowered []func(ctx context.Context, userID string, role viewer.Role) error
}

// New returns the domain, and registers its events and sweeps.
func New(p *platform.Platform, config Config) *Service {
	s := &Service{Platform: p, config: config, guesses: throttle.New(p, "sign-in")}
	s.accessTokens.read, s.apiTokens.read = s.readAccessTokens, s.readAPITokens
	s.guesses.OnEnd = s.auditFailures
	everyMember := func(context.Context, *event.Event) (bool, error) { return true, nil }
	p.Events.Guard("user", everyMember)
	p.Events.Guard("account", everyMember)
	p.Jobs.Every("prune logins", time.Hour, s.pruneLogins)
	return s
}

// OnDeactivate adds a hook that runs in the transaction that deactivates a user. Call it while wiring.
func (s *Service) OnDeactivate(hook func(ctx context.Context, userID string) error) {
	s.onDeactivate = append(s.onDeactivate, hook)
}

// OnRoleLowered adds a hook that runs in the transaction that lowers a user to the role. Call it while wiring.
func (s *Service) OnRoleLowered(hook func(ctx context.Context, userID string, role viewer.Role) error) {
	s.onRoleLowered = append(s.onRoleLowered, hook)
}

func (s *Service) mayCreateAccount(email string) bool {
	return s.config.SelfServe ||
		slices.ContainsFunc(s.config.TesterEmails, func(tester string) bool { return input.Fold(tester) == input.Fold(email) })
}
