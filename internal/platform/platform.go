// Package platform bundles the services that every domain is built on.
package platform

import (
	"log/slog"

	"github.com/prometheus/client_golang/prometheus"
	"go.opentelemetry.io/otel/trace"

	"github.com/lockstep/lockstep/internal/platform/audit"
	"github.com/lockstep/lockstep/internal/platform/blob"
	"github.com/lockstep/lockstep/internal/platform/clock"
	"github.com/lockstep/lockstep/internal/platform/db"
	"github.com/lockstep/lockstep/internal/platform/event"
	"github.com/lockstep/lockstep/internal/platform/idempotency"
	"github.com/lockstep/lockstep/internal/platform/job"
	"github.com/lockstep/lockstep/internal/platform/secret"
)

// Platform is what a domain's service embeds. None of it knows a domain.
type Platform struct {
	DB        *db.DB
	Clock     *clock.Clock
	Events    *event.Log
	Files     *blob.Files
	Jobs      *job.Runner
	Audit     *audit.Log
	Keys      *idempotency.Keys
	Passwords *secret.Passwords
	Signer    secret.Signer
	Logger    *slog.Logger
	Metrics   *prometheus.Registry
	// Tracer is nil unless the operator collects traces.
	Tracer trace.Tracer
	// PublicURL is the base of the links that the server hands out, with no final slash.
	PublicURL string
	// Throttled is false when the operator has turned every rate limit off.
	Throttled bool
}
