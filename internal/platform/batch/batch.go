// Package batch loads a relation for all the rows of an answer at once.
//
// Rows are noted as they enter the answer. When the first is asked for a
// relation, it is fetched for every noted row of that type. No timer is
// involved, so the number of statements depends only on the query's shape.
package batch

import (
	"context"
	"reflect"
	"sync"
)

type scopeKey struct{}

type scope struct {
	mu      sync.Mutex
	noted   map[reflect.Type][]any
	loaders map[string]any
}

// NewScope returns a context with nothing noted or cached. One serves a root field or an event.
func NewScope(ctx context.Context) context.Context {
	return context.WithValue(ctx, scopeKey{}, &scope{})
}

// Note says that rows are about to be resolved. Pages and loaders note their own results.
func Note[P any](ctx context.Context, rows ...P) {
	s, ok := ctx.Value(scopeKey{}).(*scope)
	if !ok || len(rows) == 0 {
		return
	}
	s.mu.Lock()
	defer s.mu.Unlock()
	if s.noted == nil {
		s.noted = map[reflect.Type][]any{}
	}
	kind := reflect.TypeFor[P]()
	noted := s.noted[kind]
	for _, row := range rows {
		noted = append(noted, row)
	}
	s.noted[kind] = noted
}

// Fetch returns the values for keys; a key with no value is left out.
type Fetch[V any] func(ctx context.Context, keys []string) (map[string]V, error)

type loader[V any] struct {
	mu     sync.Mutex
	values map[string]V
	err    error
}

// Load returns the value for a parent's key, which is zero for an empty key.
// Calls that share a name share a cache, so the name includes any arguments.
// It notes nothing: One and Many do.
func Load[P, V any](ctx context.Context, name string, parent P, key func(P) string, fetch Fetch[V]) (V, error) {
	var none V
	wanted := key(parent)
	if wanted == "" {
		return none, nil
	}
	s, ok := ctx.Value(scopeKey{}).(*scope)
	if !ok {
		s = &scope{}
	}
	l := loaderFor[V](s, name)
	l.mu.Lock()
	defer l.mu.Unlock()
	if value, ok := l.values[wanted]; ok || l.err != nil {
		return value, l.err
	}

	s.mu.Lock()
	siblings := s.noted[reflect.TypeFor[P]()]
	s.mu.Unlock()
	keys := []string{wanted}
	l.values[wanted] = none
	for _, sibling := range siblings {
		other := key(sibling.(P))
		if _, known := l.values[other]; !known && other != "" {
			keys = append(keys, other)
			l.values[other] = none
		}
	}
	var fetched map[string]V
	fetched, l.err = fetch(ctx, keys)
	for k, value := range fetched {
		l.values[k] = value
	}
	return l.values[wanted], l.err
}

func loaderFor[V any](s *scope, name string) *loader[V] {
	s.mu.Lock()
	defer s.mu.Unlock()
	if existing, ok := s.loaders[name]; ok {
		return existing.(*loader[V])
	}
	if s.loaders == nil {
		s.loaders = map[string]any{}
	}
	l := &loader[V]{values: map[string]V{}}
	s.loaders[name] = l
	return l
}
