package graph

import (
	"context"
	"log/slog"
	"maps"
	"slices"

	"github.com/99designs/gqlgen/graphql"
	"github.com/99designs/gqlgen/graphql/executor"
	"github.com/99designs/gqlgen/graphql/handler/extension"
	"github.com/vektah/gqlparser/v2/ast"
	"github.com/vektah/gqlparser/v2/gqlerror"

	"github.com/lockstep/lockstep/graph/generated"
	"github.com/lockstep/lockstep/graph/internal/document"
	"github.com/lockstep/lockstep/internal/platform/batch"
	"github.com/lockstep/lockstep/internal/platform/event"
	"github.com/lockstep/lockstep/internal/platform/viewer"
)

// Operation is a request that has been parsed, validated and found affordable.
type Operation = graphql.OperationContext

// Engine runs operations. It knows no transport.
type Engine struct {
	executor  *executor.Executor
	schema    *ast.Schema
	documents *document.Cache
	events    *event.Log
	logger    *slog.Logger
}

// NewEngine returns an engine over the resolvers.
func NewEngine(resolver *Resolver, logger *slog.Logger) *Engine {
	schema := generated.NewExecutableSchema(generated.Config{Resolvers: resolver})
	exec := executor.New(schema)
	exec.Use(extension.Introspection{})
	exec.SetQueryCache(document.Handover{})
	exec.SetRecoverFunc(recovered)
	exec.SetErrorPresenter(func(ctx context.Context, err error) *gqlerror.Error {
		if !admitError(ctx) {
			return nil
		}
		return Present(ctx, logger, err)
	})
	exec.AroundRootFields(func(ctx context.Context, next graphql.RootResolver) graphql.Marshaler {
		// A scope for each, so that one mutation's answer is never served from another's cache.
		return next(viewer.AllowBecoming(batch.NewScope(ctx)))
	})
	return &Engine{executor: exec, schema: schema.Schema(), documents: document.NewCache(schema.Schema()), events: resolver.EventLog, logger: logger}
}

// Schema returns the served schema.
func Schema() *ast.Schema { return generated.NewExecutableSchema(generated.Config{}).Schema() }

// Prepare checks a request. It returns the operation, or else the errors to send.
func (e *Engine) Prepare(ctx context.Context, request *graphql.RawParams) (*Operation, gqlerror.List) {
	doc, errs := e.documents.Read(request.Query)
	if errs != nil {
		return nil, shortened(errs)
	}
	operation, errs := e.executor.CreateOperationContext(graphql.StartOperationTrace(document.With(ctx, doc)), request)
	if errs != nil {
		return nil, shortened(errs)
	}
	err := checkCost(operation)
	for _, variable := range operation.Operation.VariableDefinitions {
		if err == nil {
			err = e.checkEnums(variable.Type.Name(), operation.Variables[variable.Variable])
		}
	}
	if err != nil {
		return nil, gqlerror.List{Present(ctx, e.logger, err)}
	}
	return operation, nil
}

// Execute runs a query or mutation. It returns nil if the context has ended.
func (e *Engine) Execute(ctx context.Context, operation *Operation) *graphql.Response {
	return metered(ctx, operation, func(ctx context.Context) *graphql.Response {
		respond, ctx := e.executor.DispatchOperation(withSelection(ctx, operation.Doc), operation)
		return respond(ctx)
	})
}

// checkEnums refuses a variable's enum value in the wrong letter case, which gqlparser lets through.
func (e *Engine) checkEnums(typeName string, value any) error {
	definition := e.schema.Types[typeName]
	if definition.Kind == ast.Scalar {
		return nil
	}
	var err error
	switch value := value.(type) {
	case string:
		if definition.Kind == ast.Enum && definition.EnumValues.ForName(value) == nil {
			return badEnum(typeName, value)
		}
	case []string:
		for i := 0; i < len(value) && err == nil; i++ {
			err = e.checkEnums(typeName, value[i])
		}
	case []any:
		for i := 0; i < len(value) && err == nil; i++ {
			err = e.checkEnums(typeName, value[i])
		}
	case map[string]any:
		for _, name := range slices.Sorted(maps.Keys(value)) {
			if field := definition.Fields.ForName(name); field != nil && err == nil {
				err = e.checkEnums(field.Type.Name(), value[name])
			}
		}
	}
	return err
}
