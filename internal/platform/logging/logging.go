// Package logging ties each line of the log to its request, and keeps secrets out of it.
package logging

import (
	"context"
	"log/slog"
	"strings"

	"go.opentelemetry.io/otel/trace"

	"github.com/lockstep/lockstep/internal/platform/redact"
	"github.com/lockstep/lockstep/internal/platform/viewer"
)

const (
	requestKey = "request"
	// minSecretLength leaves out passwords such as "postgres": masking that word everywhere would give it away.
	minSecretLength = 12
)

type handler struct {
	next    slog.Handler
	secrets *strings.Replacer
}

// Wrap returns a logger that adds the IDs of the context's request and
// trace to each line. No line is given a secret on purpose, but messages and
// errors can quote a library or another server, so those are searched for the
// given secrets and for anything shaped like one.
func Wrap(logger *slog.Logger, secrets ...string) *slog.Logger {
	var pairs []string
	for _, secret := range secrets {
		if len(secret) >= minSecretLength {
			pairs = append(pairs, secret, redact.Mask)
		}
	}
	return slog.New(handler{next: logger.Handler(), secrets: strings.NewReplacer(pairs...)})
}

func (h handler) Enabled(ctx context.Context, level slog.Level) bool {
	return h.next.Enabled(ctx, level)
}

func (h handler) Handle(ctx context.Context, record slog.Record) error {
	message := record.Message
	if record.Level >= slog.LevelWarn {
		message = h.clean(message) // The HTTP server's own complaints come as messages.
	}
	line := slog.NewRecord(record.Time, record.Level, message, record.PC)
	requestID := viewer.RequestOf(ctx).ID
	record.Attrs(func(attr slog.Attr) bool {
		if attr.Key == requestKey {
			requestID = attr.Value.String()
		} else {
			line.AddAttrs(h.cleanAttr(attr))
		}
		return true
	})
	add := func(key, value string) {
		if value != "" {
			line.AddAttrs(slog.String(key, value))
		}
	}
	add(requestKey, requestID)
	if span := trace.SpanContextFromContext(ctx); span.IsSampled() {
		add("trace", span.TraceID().String())
	}
	return h.next.Handle(ctx, line)
}

func (h handler) WithAttrs(attrs []slog.Attr) slog.Handler {
	cleaned := make([]slog.Attr, len(attrs))
	for i, attr := range attrs {
		cleaned[i] = h.cleanAttr(attr)
	}
	return handler{next: h.next.WithAttrs(cleaned), secrets: h.secrets}
}

func (h handler) WithGroup(name string) slog.Handler {
	return handler{next: h.next.WithGroup(name), secrets: h.secrets}
}

func (h handler) cleanAttr(attr slog.Attr) slog.Attr {
	if attr.Value.Kind() == slog.KindAny {
		if err, ok := attr.Value.Any().(error); ok {
			return slog.String(attr.Key, h.clean(err.Error()))
		}
	}
	return attr
}

func (h handler) clean(text string) string { return redact.Secrets(h.secrets.Replace(text)) }
