package app

import (
	"context"

	"go.opentelemetry.io/otel/attribute"
	"go.opentelemetry.io/otel/trace"
)

const maxTracedStatement = 2000

// observeSQL returns what sees each statement, which is nil unless a trace or a test wants them.
// A span gets the statement's text, and never its arguments.
func (env Environment) observeSQL() func(context.Context, string) {
	if env.Tracer == nil {
		return env.ObserveSQL
	}
	return func(ctx context.Context, statement string) {
		if env.ObserveSQL != nil {
			env.ObserveSQL(ctx, statement)
		}
		if span := trace.SpanFromContext(ctx); span.IsRecording() {
			span.AddEvent("sql", trace.WithAttributes(attribute.String("db.query.text", statement[:min(len(statement), maxTracedStatement)])))
		}
	}
}
