package transport

import (
	"context"
	"log/slog"
	"slices"
	"time"

	"github.com/99designs/gqlgen/graphql"
	"github.com/vektah/gqlparser/v2/ast"
	"go.opentelemetry.io/otel/attribute"
	"go.opentelemetry.io/otel/codes"
	"go.opentelemetry.io/otel/trace"

	"github.com/lockstep/lockstep/graph"
	"github.com/lockstep/lockstep/internal/platform/viewer"
)

const (
	slowOperation    = time.Second
	maxOperationName = 100
)

// observation is one query or mutation being timed, logged and traced. Its text
// and variables are left out of all three, as either may hold a password.
type observation struct {
	*Handler
	kind, field, name string
	started           time.Time
}

func (h *Handler) observe(ctx context.Context, operation *graph.Operation) (context.Context, observation) {
	definition := operation.Operation
	o := observation{
		Handler: h, kind: string(definition.Operation), field: firstField(definition.SelectionSet),
		name: definition.Name[:min(len(definition.Name), maxOperationName)], started: time.Now(),
	}
	if h.Tracer != nil {
		ctx, _ = h.Tracer.Start(ctx, o.kind+" "+o.field, trace.WithAttributes(
			attribute.String("graphql.operation.type", o.kind), attribute.String("graphql.operation.name", o.name),
			attribute.String("lockstep.request.id", viewer.RequestOf(ctx).ID),
			attribute.String("lockstep.account.id", viewer.AccountID(ctx)), attribute.String("user.id", viewer.UserID(ctx))))
	}
	return ctx, o
}

func (o observation) end(ctx context.Context, response *graphql.Response) {
	took, outcome, span := time.Since(o.started), "ok", trace.SpanFromContext(ctx)
	if slices.ContainsFunc(response.Errors, graph.IsInternal) {
		outcome = "internal"
		span.SetStatus(codes.Error, "")
	} else if len(response.Errors) > 0 {
		outcome = "refused"
	}
	span.End()
	o.metrics.operations.WithLabelValues(o.kind, o.field, outcome).Observe(took.Seconds())

	level, message := slog.LevelDebug, "ran an operation"
	if took >= slowOperation {
		level, message = slog.LevelInfo, "ran a slow operation"
	}
	if o.Logger.Enabled(ctx, level) {
		o.Logger.Log(ctx, level, message, "type", o.kind, "field", o.field, "name", o.name, "outcome", outcome,
			"seconds", took.Seconds(), "account", viewer.AccountID(ctx), "user", viewer.UserID(ctx))
	}
}

// firstField names an operation by the schema, so that callers cannot make up labels.
func firstField(set ast.SelectionSet) string {
	if len(set) == 0 {
		return ""
	}
	switch first := set[0].(type) {
	case *ast.InlineFragment:
		return firstField(first.SelectionSet)
	case *ast.FragmentSpread:
		return firstField(first.Definition.SelectionSet)
	default:
		return first.(*ast.Field).Name
	}
}
