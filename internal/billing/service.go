// Package billing sells plans through Stripe, and keeps each account on the plan that it pays for.
package billing

import (
	"context"

	"github.com/lockstep/lockstep/ent"
	"github.com/lockstep/lockstep/internal/platform"
	"github.com/lockstep/lockstep/internal/platform/fault"
	"github.com/lockstep/lockstep/internal/platform/viewer"
)

// freePlan is where an account goes when it stops paying.
const freePlan = "FREE"

var errOff = fault.New(fault.CodeModuleDisabled, "This server takes no payments. Ask its operator to change your plan.")

// Accounts is what billing needs of the account domain.
type Accounts interface {
	RequireLogin(ctx context.Context, role viewer.Role) (viewer.Viewer, error)
	// Plans returns every plan, lowest first.
	Plans(ctx context.Context) ([]*ent.Plan, error)
	LockPlan(ctx context.Context) (*ent.Plan, error)
	MovePlan(ctx context.Context, planID, source string) error
}

// Config is the operator's choices about billing.
type Config struct {
	// Gateway is nil on a server that takes no payments.
	Gateway       Gateway
	WebhookSecret string
	// ReturnURL is where Stripe's pages send the owner afterwards.
	ReturnURL string
}

// Service is the billing domain.
type Service struct {
	*platform.Platform
	accounts Accounts
	config   Config
}

// New returns the domain.
func New(p *platform.Platform, accounts Accounts, config Config) *Service {
	return &Service{Platform: p, accounts: accounts, config: config}
}

// Sells reports whether an owner can buy the plan through a checkout.
func (s *Service) Sells(plan *ent.Plan) bool {
	return s.config.Gateway != nil && plan.StripePriceID != nil
}

func (s *Service) requirePayer(ctx context.Context) (viewer.Viewer, error) {
	v, err := s.accounts.RequireLogin(ctx, viewer.RoleOwner)
	if err == nil && s.config.Gateway == nil {
		err = errOff
	}
	return v, err
}
