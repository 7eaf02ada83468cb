package client

import (
	"context"
	"maps"
)

// Page is one page of a connection.
type Page[T any] struct {
	Nodes    []T
	PageInfo struct {
		HasNextPage bool
		EndCursor   string
	}
}

// EachPage visits every page of a connection. The query takes $after, and its
// top-level field is either the connection or has it under the alias "page".
// An error from visit ends the walk.
func EachPage[T any](ctx context.Context, c *Client, query string, vars Vars, visit func([]T) error) error {
	paged := Vars{}
	maps.Copy(paged, vars)
	for {
		answer, err := Call[*struct {
			Page[T]
			Nested *Page[T] `json:"page"`
		}](ctx, c, query, paged)
		if err != nil {
			return err
		}
		if answer == nil {
			return &Error{Code: CodeNotFound, Message: "the server no longer knows this workstation or item"}
		}
		page := answer.Page
		if answer.Nested != nil {
			page = *answer.Nested
		}
		if err := visit(page.Nodes); err != nil || !page.PageInfo.HasNextPage {
			return err
		}
		paged["after"] = page.PageInfo.EndCursor
	}
}

// All returns every node of a connection. The query is as for EachPage.
func All[T any](ctx context.Context, c *Client, query string, vars Vars) ([]T, error) {
	var all []T
	err := EachPage(ctx, c, query, vars, func(nodes []T) error {
		all = append(all, nodes...)
		return nil
	})
	return all, err
}

// run is Call for a mutation whose payload matters only for its user errors.
func (c *Client) run(ctx context.Context, query string, vars Vars) error {
	_, err := Call[struct{}](ctx, c, query, vars)
	return err
}
