// Package webhook posts an account's events to the URLs that its admins name,
// signed as Standard Webhooks describes.
//
// A webhook is a reader of the event log with a stored cursor, so recording an
// event does no work for it. Once a second the nodes look for webhooks that are
// behind or have a delivery due, and give each a turn as a job in its own lane.
package webhook

import (
	"context"
	"net/http"
	"time"

	"github.com/prometheus/client_golang/prometheus"
	"github.com/prometheus/client_golang/prometheus/promauto"

	"github.com/lockstep/lockstep/ent"
	"github.com/lockstep/lockstep/ent/webhookdelivery"
	"github.com/lockstep/lockstep/internal/platform"
	"github.com/lockstep/lockstep/internal/platform/audit"
	"github.com/lockstep/lockstep/internal/platform/event"
	"github.com/lockstep/lockstep/internal/platform/viewer"
)

const (
	jobTurn      = "webhook.send"
	logRetention = 30 * 24 * time.Hour
)

// Logins tells a caller who signed in with a password from one with an API token.
type Logins interface {
	RequireLogin(ctx context.Context, role viewer.Role) (viewer.Viewer, error)
}

// Service is the webhook domain.
type Service struct {
	*platform.Platform

	logins   Logins
	allowed  AllowedNetworks
	client   *http.Client
	attempts *prometheus.CounterVec
}

// New returns the domain, and registers its events and background work.
func New(p *platform.Platform, logins Logins, allowed AllowedNetworks) *Service {
	s := &Service{Platform: p, logins: logins, allowed: allowed, client: newClient(allowed)}
	s.attempts = promauto.With(p.Metrics).NewCounterVec(prometheus.CounterOpts{
		Name: "lockstep_webhook_attempts_total", Help: "Requests to webhooks' receivers.",
	}, []string{"outcome"})
	p.Events.Guard("webhook", func(ctx context.Context, _ *event.Event) (bool, error) {
		return true, viewer.Check(ctx, viewer.RoleAdmin)
	})
	p.Jobs.Handle(jobTurn, s.takeTurn)
	p.Jobs.Every("queue webhooks", time.Second, s.queueTurns)
	p.Jobs.Every("prune webhook deliveries", time.Hour, s.pruneDeliveries)
	return s
}

// Close drops the idle connections to receivers.
func (s *Service) Close() { s.client.CloseIdleConnections() }

// announce audits a change and records its event. Of the URL it keeps only the host, as the rest may be a secret.
func (s *Service) announce(ctx context.Context, action string, hook *ent.Webhook) error {
	details := audit.Details{"name": hook.Name, "host": hostOf(hook.URL), "types": hook.Types, "disabledReason": hook.DisabledReason}
	if err := s.Audit.Record(ctx, action, hook.ID, details); err != nil {
		return err
	}
	return s.Events.Record(ctx, event.Draft{Type: action, SubjectID: hook.ID})
}

func (s *Service) pruneDeliveries(ctx context.Context) error {
	_, err := s.DB.WebhookDelivery.Delete().Where(webhookdelivery.CreatedAtLT(s.Clock.Now().Add(-logRetention))).
		Exec(viewer.AcrossAccounts(ctx))
	return err
}
