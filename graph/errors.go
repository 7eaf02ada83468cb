package graph

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"log/slog"
	"runtime/debug"
	"strings"

	"github.com/99designs/gqlgen/graphql"
	"github.com/vektah/gqlparser/v2/ast"
	"github.com/vektah/gqlparser/v2/gqlerror"

	"github.com/lockstep/lockstep/graph/internal/model"
	"github.com/lockstep/lockstep/internal/platform/fault"
	"github.com/lockstep/lockstep/internal/platform/outage"
	"github.com/lockstep/lockstep/internal/platform/viewer"
)

// maxMessageLength keeps an error from repeating a huge value.
const maxMessageLength = 1_000

var errInternal = fault.New(fault.CodeInternal, "Something went wrong on the server. Try again, and quote the request ID if it persists.")

// userErrors splits a mutation's error: what the caller can mend goes in the
// payload, and anything else stays an error.
func userErrors(err error) ([]*model.UserError, error) {
	faults := fault.List(err)
	if faults == nil {
		return nil, err
	}
	mendable := make([]*model.UserError, len(faults))
	for i, f := range faults {
		if !f.Mendable() {
			return nil, f
		}
		mendable[i] = &model.UserError{Code: string(f.Code), Message: shorten(f.Message), Field: f.Field}
	}
	return mendable, nil
}

func deleted(id string, err error) (*model.DeletePayload, error) {
	if err == nil {
		return &model.DeletePayload{DeletedID: &id}, nil
	}
	mendable, err := userErrors(err)
	return &model.DeletePayload{UserErrors: mendable}, err
}

// orNull answers null for what was not found.
func orNull[T any](found *T, err error) (*T, error) {
	if fault.Is(err, fault.CodeNotFound) {
		return nil, nil
	}
	return found, err
}

// Present turns any error into what a caller may read: a fault as it is, an
// outage by its cause, and anything else as INTERNAL. It logs the last two under the request's ID.
func Present(ctx context.Context, logger *slog.Logger, err error) *gqlerror.Error {
	presented := graphql.DefaultErrorPresenter(ctx, err)
	if f, ok := errors.AsType[*fault.Error](err); ok {
		presented.Message, presented.Extensions = shorten(f.Message), map[string]any{"code": string(f.Code)}
		return presented
	}
	if presented.Extensions["code"] != nil {
		return presented
	}
	if isBadArgument(ctx, presented) {
		presented.Message, presented.Extensions = shorten(presented.Message), map[string]any{"code": string(fault.CodeInvalid)}
		return presented
	}
	requestID := viewer.RequestOf(ctx).ID
	if ctx.Err() == nil {
		logger.ErrorContext(ctx, "request failed", "request", requestID, "path", presented.Path.String(), "error", err)
	}
	failure := cmp.Or(outage.Explain(err), errInternal)
	return &gqlerror.Error{
		Message:    failure.Message,
		Path:       presented.Path,
		Extensions: map[string]any{"code": string(failure.Code), "requestId": requestID},
	}
}

func presentFault(f *fault.Error) gqlerror.List {
	return gqlerror.List{{Message: f.Message, Extensions: map[string]any{"code": string(f.Code)}}}
}

// shortened cuts down the errors of a request, which quote it in their messages and paths.
func shortened(errs gqlerror.List) gqlerror.List {
	for _, err := range errs {
		err.Message = shorten(err.Message)
		for i, step := range err.Path {
			if name, ok := step.(ast.PathName); ok {
				err.Path[i] = ast.PathName(shorten(string(name)))
			}
		}
	}
	return errs
}

// shorten leaves out the middle, as a message ends with what to do.
func shorten(message string) string {
	if len(message) <= maxMessageLength {
		return message
	}
	return strings.ToValidUTF8(message[:maxMessageLength/2]+"…"+message[len(message)-maxMessageLength/2:], "")
}

// isBadArgument recognises a value that its scalar could not read, by a path
// that goes on from the field into its arguments.
func isBadArgument(ctx context.Context, err *gqlerror.Error) bool {
	field := graphql.GetFieldContext(ctx)
	return field != nil && len(err.Path) > len(field.Path())
}

func recovered(_ context.Context, cause any) error {
	return fmt.Errorf("panic: %v\n%s", cause, debug.Stack())
}

// IsInternal reports whether a presented error is the server's own failure.
func IsInternal(err *gqlerror.Error) bool {
	switch err.Extensions["code"] {
	case string(fault.CodeInternal), string(outage.CodeUnavailable), string(outage.CodeStorageFull):
		return true
	default:
		return false
	}
}
