package graph

import (
	"context"

	"github.com/99designs/gqlgen/graphql"

	"github.com/lockstep/lockstep/graph/internal/serial"
	"github.com/lockstep/lockstep/internal/platform/fault"
)

// These limits are listed in docs/limits.md.
const (
	maxAnswerBytes = 64 << 20
	maxErrors      = 100
)

var errAnswerTooLarge = fault.New(fault.CodeTooComplex,
	"The answer would be larger than %d MiB, so it was dropped; a mutation may have been applied. Ask for fewer fields or smaller pages.", maxAnswerBytes>>20)

type errorCountKey struct{}

// metered runs an operation, and gives up once its answer is too large. A query's
// cost can't tell how long its texts and plain lists are, and the answer is held in memory.
func metered(ctx context.Context, operation *Operation, execute func(context.Context) *graphql.Response) *graphql.Response {
	budget := serial.NewBudget(operation, maxAnswerBytes) // A subscription's executions never overlap.
	response := execute(context.WithValue(ctx, errorCountKey{}, new(int)))
	if budget.Spent() {
		return &graphql.Response{Errors: presentFault(errAnswerTooLarge)}
	}
	return response
}

// admitError reports whether the context's answer has room for one more error.
func admitError(ctx context.Context) bool {
	count, ok := ctx.Value(errorCountKey{}).(*int)
	if !ok {
		return true
	}
	*count++
	return *count <= maxErrors
}
