// Package graph serves the GraphQL schema. Its resolvers translate between the
// schema and the domains, and decide nothing.
package graph

//go:generate go run ./generate

import (
	"github.com/lockstep/lockstep/graph/generated"
	"github.com/lockstep/lockstep/internal/account"
	"github.com/lockstep/lockstep/internal/billing"
	"github.com/lockstep/lockstep/internal/cad"
	"github.com/lockstep/lockstep/internal/cases"
	"github.com/lockstep/lockstep/internal/platform/blob"
	"github.com/lockstep/lockstep/internal/platform/event"
	"github.com/lockstep/lockstep/internal/share"
	"github.com/lockstep/lockstep/internal/tree"
	"github.com/lockstep/lockstep/internal/triage"
	"github.com/lockstep/lockstep/internal/webhook"
)

// Resolver is the root of all resolvers.
type Resolver struct {
	EventLog *event.Log
	Files    *blob.Files

	Accounts *account.Service
	CAD      *cad.Service
	Billing  *billing.Service
	// Library holds trees, steps and runs, and Links their shares.
	Library *tree.Service
	Links   *share.Service
	Triage  *triage.Service

	// Investigations is the case domain; the name Cases belongs to a resolver.
	Investigations *cases.Service
	// Hooks is the webhook domain, for the same reason.
	Hooks *webhook.Service
}

type (
	queryResolver        struct{ *Resolver }
	mutationResolver     struct{ *Resolver }
	subscriptionResolver struct{ *Resolver }
)

func (r *Resolver) Query() generated.QueryResolver               { return queryResolver{r} }
func (r *Resolver) Mutation() generated.MutationResolver         { return mutationResolver{r} }
func (r *Resolver) Subscription() generated.SubscriptionResolver { return subscriptionResolver{r} }
