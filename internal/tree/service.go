// Package tree keeps troubleshooting trees with their versions and forks, the
// step library, and the runs that walk a tree.
package tree

import (
	"context"
	"time"

	"github.com/lockstep/lockstep/ent"
	"github.com/lockstep/lockstep/internal/platform"
	"github.com/lockstep/lockstep/internal/platform/event"
)

// Plans gives the caps of the context's account.
type Plans interface {
	// LockPlan returns the plan, and holds the account until the transaction ends.
	LockPlan(ctx context.Context) (*ent.Plan, error)
}

// Links is told when a run goes, in the same transaction.
type Links interface {
	Forget(ctx context.Context, targetID string) error
}

// Service holds the rules of trees, steps and runs.
//
// A transaction takes its locks in this order: the plan, a run, a parent tree,
// its fork, a step.
type Service struct {
	*platform.Platform

	plans Plans
	links Links
}

// New returns the service, and registers its event guards and its sweep.
func New(p *platform.Platform, plans Plans, links Links) *Service {
	s := &Service{Platform: p, plans: plans, links: links}
	p.Events.Guard("tree", s.guardTree)
	p.Events.Guard("tree_proposal", s.guardProposal)
	p.Events.Guard("step", s.guardStep)
	p.Events.Guard("run", event.OwnerOrAdmin)
	p.Jobs.Every("sweep tree versions", time.Hour, s.sweepVersions)
	return s
}
