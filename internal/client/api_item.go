package client

import (
	"context"
	"fmt"
	"strings"
)

const itemDetail = itemFields + ` head { ` + versionFields + ` } editSessions { ` + lockFields + ` }`

// Item finds an item, with its head and locks. It returns nil if there is none.
func (c *Client) Item(ctx context.Context, partNumber string) (*Item, error) {
	return Call[*Item](ctx, c, `query($part: String!) { item(partNumber: $part) { `+itemDetail+` } }`, Vars{"part": partNumber})
}

// ItemByPath is Item for the path of its file.
func (c *Client) ItemByPath(ctx context.Context, path string) (*Item, error) {
	return Call[*Item](ctx, c, `query($path: String!) { itemByPath(path: $path) { `+itemDetail+` } }`, Vars{"path": path})
}

// Items is Item for several part numbers in one request. Keep them to a few dozen.
func (c *Client) Items(ctx context.Context, partNumbers []string) ([]*Item, error) {
	var params, fields strings.Builder
	vars := Vars{}
	for i, part := range partNumbers {
		vars[fmt.Sprint("p", i)] = part
		fmt.Fprintf(&params, "$p%d: String! ", i)
		fmt.Fprintf(&fields, "p%d: item(partNumber: $p%d) { ...detail } ", i, i)
	}
	var byAlias map[string]*Item
	query := `query(` + params.String() + `) { ` + fields.String() + `} fragment detail on Item { ` + itemDetail + ` }`
	if err := c.Do(ctx, query, vars, &byAlias); err != nil {
		return nil, err
	}
	items := make([]*Item, len(partNumbers))
	for i := range items {
		items[i] = byAlias[fmt.Sprint("p", i)]
	}
	return items, nil
}

// HasHadVersion reports whether a version is an item's, or was until it was removed.
func (c *Client) HasHadVersion(ctx context.Context, partNumber, versionID string) (bool, error) {
	item, err := Call[struct{ HasHadVersion bool }](ctx, c, `query($part: String!, $id: ID!) {
		item(partNumber: $part) { hasHadVersion(id: $id) } }`, Vars{"part": partNumber, "id": versionID})
	return item.HasHadVersion, err
}

// Children returns the items that an item's head links to, with their heads.
func (c *Client) Children(ctx context.Context, partNumber string) ([]Item, error) {
	return All[Item](ctx, c, `query($part: String!, $after: String) { item(partNumber: $part) {
		page: children(first: 100, after: $after) { nodes { `+itemFields+` head { `+versionFields+` } } `+pageInfo+` } } }`,
		Vars{"part": partNumber})
}

// NewItem is what creating an item needs.
type NewItem struct {
	PartNumber string   `json:"partNumber"`
	Path       string   `json:"path"`
	Category   string   `json:"category,omitempty"`
	Projects   []string `json:"projects,omitempty"`
}

// CreateItem creates an item with no file yet.
func (c *Client) CreateItem(ctx context.Context, item NewItem) (*Item, error) {
	answer, err := Call[struct{ Item *Item }](ctx, c, `mutation($input: ItemCreateInput!) {
		itemCreate(input: $input) { item { `+itemFields+` } `+userErrors+` } }`, Vars{"input": item})
	return answer.Item, err
}

// MoveItem gives an item another path.
func (c *Client) MoveItem(ctx context.Context, id, path string) error {
	return c.run(ctx, `mutation($id: ID!, $path: String!) {
		itemUpdate(id: $id, input: {path: $path}) { `+userErrors+` } }`, Vars{"id": id, "path": path})
}

// Object is a node of an item's feature graph.
type Object struct{ Key, Type, Label string }

// Objects returns the nodes of an item's feature graph, if it has one.
func (c *Client) Objects(ctx context.Context, partNumber string) ([]Object, error) {
	item, err := Call[struct{ Dag struct{ Nodes []Object } }](ctx, c, `query($part: String!) {
		item(partNumber: $part) { dag { nodes { key type label } } } }`, Vars{"part": partNumber})
	return item.Dag.Nodes, err
}
