// Command gqlgen serves subscriptions as gqlgen's recipe does: with its own
// transport, and a channel for each subscriber.
package main

//go:generate go tool gqlgen generate

import (
	"context"
	"encoding/json"
	"log"
	"net/http"
	"os"
	"sync"

	"github.com/99designs/gqlgen/graphql/handler"
	"github.com/99designs/gqlgen/graphql/handler/lru"
	"github.com/99designs/gqlgen/graphql/handler/transport"
	"github.com/vektah/gqlparser/v2/ast"

	"github.com/lockstep/lockstep/bench/peers/gqlgen/generated"
)

// backlog lets a subscriber take several events each time that it runs.
const backlog = 64

type resolver struct {
	mu sync.Mutex
	// subscribers gives each channel the signal that its subscriber has gone.
	subscribers map[chan generated.Event]<-chan struct{}
}

func main() {
	r := &resolver{subscribers: map[chan generated.Event]<-chan struct{}{}}
	server := handler.New(generated.NewExecutableSchema(generated.Config{Resolvers: r}))
	server.AddTransport(transport.Websocket{})
	server.SetQueryCache(lru.New[*ast.QueryDocument](1000))
	http.Handle("/graphql", server)
	http.HandleFunc("POST /publish", r.publish)
	http.HandleFunc("/readyz", func(http.ResponseWriter, *http.Request) {})
	log.Fatal(http.ListenAndServe(os.Args[1], nil))
}

func (r *resolver) Query() generated.QueryResolver               { return r }
func (r *resolver) Subscription() generated.SubscriptionResolver { return r }
func (r *resolver) Ready(context.Context) (bool, error)          { return true, nil }

func (r *resolver) ItemEvents(ctx context.Context, _ []string, _ *string) (<-chan generated.Event, error) {
	events := make(chan generated.Event, backlog)
	events <- &generated.StreamEvent{Cursor: "0", Type: "stream.live"}
	r.mu.Lock()
	defer r.mu.Unlock()
	r.subscribers[events] = ctx.Done()
	context.AfterFunc(ctx, func() {
		r.mu.Lock()
		defer r.mu.Unlock()
		delete(r.subscribers, events)
	})
	return events, nil
}

func (r *resolver) publish(w http.ResponseWriter, request *http.Request) {
	var event generated.EditEvent
	if err := json.NewDecoder(request.Body).Decode(&event); err != nil {
		http.Error(w, err.Error(), http.StatusBadRequest)
		return
	}
	r.mu.Lock()
	defer r.mu.Unlock()
	for events, gone := range r.subscribers {
		select {
		case events <- &event:
		case <-gone:
		}
	}
}
