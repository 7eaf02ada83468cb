// Package cad holds items and their versions, the locks on them, and the
// subscriptions that bring them to workstations. docs/cad.md and docs/sync.md give the rules.
//
// Whatever changes an item or its locks first locks the item's row, so requests
// on one item are decided one at a time on all nodes.
package cad

import (
	"context"
	"time"

	"github.com/lockstep/lockstep/internal/platform"
	"github.com/lockstep/lockstep/internal/platform/fault"
	"github.com/lockstep/lockstep/internal/platform/id"
	"github.com/lockstep/lockstep/internal/platform/viewer"
)

// The lengths of text, in characters.
const (
	maxNameLength    = 255
	maxPathLength    = 500
	maxMessageLength = 10_000
)

// Config is the 'modules.subscriptions' block of the settings.
type Config struct {
	Enabled                 bool
	MaxSubscriptionsPerUser int
	SyncBatchSize           int
	EventDebounce           time.Duration
	CheckpointTTL           time.Duration
	CheckpointMaxPerItem    int
	SessionTimeout          time.Duration
	SessionSweep            time.Duration
}

// Service is the CAD domain.
type Service struct {
	*platform.Platform
	config   Config
	presence presence
	// benches holds a token for each running merge or comparison.
	benches chan struct{}
	// sweptAt is when this node last swept locks without a failure, by the real clock.
	sweptAt time.Time
}

var errDisabled = fault.New(fault.CodeModuleDisabled, "The CAD module is turned off on this server.")

// New returns the domain, and registers its guards and sweeps.
func New(p *platform.Platform, config Config) *Service {
	s := &Service{Platform: p, config: config, presence: presence{node: id.New("nod"), streams: map[string]streamCount{}}}
	s.benches = make(chan struct{}, maxBenches)
	if !config.Enabled {
		return s
	}
	s.guardEvents()
	p.Files.AddReferrer(s.refersTo)
	p.Jobs.Every("renew connected workstations", min(config.SessionSweep, config.SessionTimeout/3), s.renewConnected)
	p.Jobs.Every("sweep locks", config.SessionSweep, s.sweepSessions)
	p.Jobs.Every("prune ended locks", time.Hour, s.pruneSessions)
	p.Jobs.Every("expire checkpoints", min(time.Hour, config.CheckpointTTL), s.expireCheckpoints)
	p.Jobs.Every("announce bursts", min(max(config.EventDebounce/4, 50*time.Millisecond), time.Second), s.announceBursts)
	return s
}

func (s *Service) check(ctx context.Context, role viewer.Role) error {
	if !s.config.Enabled {
		return errDisabled
	}
	return viewer.Check(ctx, role)
}

func (s *Service) require(ctx context.Context, role viewer.Role) (viewer.Viewer, error) {
	if !s.config.Enabled {
		return viewer.Viewer{}, errDisabled
	}
	return viewer.Require(ctx, role)
}
