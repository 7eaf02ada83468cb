// Package model gives each GraphQL type its Go type, by name. Most are aliases
// of entities; the rest are generated. A field that a type lacks gets a resolver.
//
// It lies under internal because only then does gqlgen see through an alias of
// another internal type.
package model

import (
	"context"
	"errors"
	"time"

	"github.com/99designs/gqlgen/graphql"

	"github.com/lockstep/lockstep/graph/internal/serial"
	"github.com/lockstep/lockstep/internal/platform/fault"
	"github.com/lockstep/lockstep/internal/platform/page"
)

// Node is anything with an ID.
type Node interface{ NodeID() string }

// PageInfo says where a page lies.
type PageInfo = page.Info

// File is a stored file, as a record that the caller may see refers to it.
type File struct {
	Hash string
	Size int64
	// Name is what a browser saves it as.
	Name string
	// FindName, if set, stands in for a Name that takes a lookup.
	FindName func(context.Context) (string, error)
}

// MarshalTime writes a time in UTC, whatever zone the database answered in.
func MarshalTime(t time.Time) graphql.Marshaler {
	return serial.String(t.UTC().Format(time.RFC3339Nano))
}

// UnmarshalTime reads an RFC 3339 time that both databases can hold.
func UnmarshalTime(value any) (time.Time, error) {
	text, _ := value.(string)
	t, err := time.Parse(time.RFC3339Nano, text)
	if t = t.UTC(); err == nil && (t.Year() < 1 || t.Year() > 9999) {
		err = errors.ErrUnsupported
	}
	if err != nil {
		return time.Time{}, fault.Invalid("", "%v is not a time. Write it as 2030-01-31T09:00:00Z.", value)
	}
	return t, nil
}
