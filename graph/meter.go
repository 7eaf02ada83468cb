package graph

import (
	"context"
	"reflect"
	"sync/atomic"

	"github.com/99designs/gqlgen/graphql"

	"github.com/lockstep/lockstep/internal/platform/fault"
	"github.com/lockstep/lockstep/internal/platform/page"
)

// These limits are listed in docs/limits.md.
const (
	maxAnswerBytes = 64 << 20
	maxErrors      = 100
	// fieldBytes is what a field counts, beside its name and text.
	fieldBytes = 32
)

var errAnswerTooLarge = fault.New(fault.CodeTooComplex,
	"The answer would be larger than %d MiB, so it was dropped; a mutation may have been applied. Ask for fewer fields or smaller pages.", maxAnswerBytes>>20)

// meter measures one answer as it grows. A query's cost can't tell how long
// its texts and plain lists are, and the answer is held in memory.
type meter struct {
	operation *Operation
	bytes     atomic.Int64
	errors    atomic.Int32
}

type meterKey struct{}

// metered runs an operation, and gives up once its answer is too large.
func metered(ctx context.Context, operation *Operation, execute func(context.Context) *graphql.Response) *graphql.Response {
	m := &meter{operation: operation}
	operation.ResolverMiddleware = m.resolve // A subscription's executions never overlap.
	response := execute(context.WithValue(ctx, meterKey{}, m))
	if m.spent() {
		return &graphql.Response{Errors: presentFault(errAnswerTooLarge)}
	}
	return response
}

// admitError reports whether the context's answer has room for one more error.
func admitError(ctx context.Context) bool {
	m, ok := ctx.Value(meterKey{}).(*meter)
	return !ok || !m.spent() && m.errors.Add(1) <= maxErrors
}

func (m *meter) spent() bool { return m.bytes.Load() > maxAnswerBytes }

func (m *meter) resolve(ctx context.Context, next graphql.Resolver) (any, error) {
	if m.spent() {
		return nil, errAnswerTooLarge
	}
	value, err := next(ctx)
	if err != nil {
		return value, err
	}
	field := graphql.GetFieldContext(ctx).Field
	if m.bytes.Add(int64(fieldBytes+len(field.Alias)+m.size(field, value))) > maxAnswerBytes {
		return nil, errAnswerTooLarge
	}
	return value, nil
}

func (m *meter) size(field graphql.CollectedField, value any) (bytes int) {
	switch value := value.(type) {
	case string:
		return len(value)
	case *string:
		return len(valueOr(value, ""))
	case []string:
		for _, text := range value {
			bytes += len(`"",`) + len(text)
		}
		return bytes
	}
	list := reflect.ValueOf(value)
	if list.Kind() != reflect.Slice || list.Len() <= page.MaxSize {
		return 0
	}
	// gqlgen can't leave a list halfway, so a long one pays a share for its rows beforehand.
	return list.Len() * 8 * (1 + len(graphql.CollectFields(m.operation, field.Selections, nil)))
}
