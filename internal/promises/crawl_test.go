package promises_test

import (
	"encoding/json"
	"fmt"
	"maps"
	"slices"
	"strings"
	"testing"

	"github.com/stretchr/testify/require"
	"github.com/vektah/gqlparser/v2/ast"

	"github.com/lockstep/lockstep/ent/migrate"
	"github.com/lockstep/lockstep/graph"
	"github.com/lockstep/lockstep/internal/apptest"
	"github.com/lockstep/lockstep/internal/platform/db"
)

// unrecorded reports whether a field repeats others, or differs from one call to the next.
func unrecorded(field *ast.FieldDefinition) bool {
	return field.Name == "pageInfo" || field.Name == "downloadUrl" || strings.HasPrefix(field.Name, "__") ||
		field.Name == "edges" && field.Type.Name() != "DagEdge"
}

// crawler reads all that a server has stored. It follows the schema, so a new type or field needs no change here.
type crawler struct {
	t        *testing.T
	schema   *ast.Schema
	readings []reading
}

func crawl(t *testing.T, server *apptest.Server, readers []*apptest.Client) []reading {
	c := &crawler{t: t, schema: graph.Schema()}
	c.readNodes(storedIDs(t, server), readers)
	owner := readers[0]
	for _, field := range c.schema.Query.Fields {
		if selection := c.field(field, nil); selection != "" && field.Name != "events" {
			c.read(owner, "{ "+selection+" }")
		}
	}
	for cursor, more := "0.0", true; more; {
		page := c.read(owner, fmt.Sprintf(`{ events(after: %q) %s }`, cursor, c.selection(c.schema.Types["EventPage"], nil)))
		cursor, more = page.Get("cursor").String(), page.Get("hasMore").Bool()
	}
	for _, reader := range readers {
		for _, desk := range apptest.Strings(reader.Must(fmt.Sprintf(`{ workstations(userId: %q) { nodes { id } } }`, reader.ID)).Get("nodes.#.id")) {
			c.read(reader, fmt.Sprintf(`{ syncDiff(workstationId: %q) { nodes { action item { id } version { id } } } }`, desk))
		}
	}
	return c.readings
}

func storedIDs(t *testing.T, server *apptest.Server) (ids []string) {
	for _, table := range migrate.Tables {
		found, err := db.Select[string](t.Context(), server.App.Platform.DB,
			fmt.Sprintf(`SELECT id FROM %q WHERE typeof(id) = 'text' ORDER BY id`, table.Name))
		require.NoError(t, err)
		ids = append(ids, found...)
	}
	return ids
}

// readNodes reads every field of each row that is a node, as the first reader who may see it.
func (c *crawler) readNodes(ids []string, readers []*apptest.Client) {
	seenIDs, seenTypes := map[string]bool{}, map[string]bool{}
	for _, reader := range readers {
		byType := map[string][]string{}
		for some := range slices.Chunk(ids, 100) {
			for _, node := range reader.Must(`query($ids: [ID!]!) { nodes(ids: $ids) { __typename id } }`, apptest.Vars{"ids": some}).Array() {
				if id, name := node.Get("id").String(), node.Get("__typename").String(); id != "" && !seenIDs[id] {
					byType[name], seenIDs[id], seenTypes[name] = append(byType[name], id), true, true
				}
			}
		}
		for _, name := range slices.Sorted(maps.Keys(byType)) {
			for some := range slices.Chunk(byType[name], 100) {
				list, err := json.Marshal(some)
				require.NoError(c.t, err)
				c.read(reader, fmt.Sprintf(`{ nodes(ids: %s) { ... on %s { %s } } }`, list, name, c.fields(c.schema.Types[name], nil, "")))
			}
		}
	}
	for _, node := range c.schema.PossibleTypes["Node"] {
		require.True(c.t, seenTypes[node.Name], "the sample data has no %s: add one in sample_test.go", node.Name)
	}
}

func (c *crawler) read(as *apptest.Client, query string) apptest.Value {
	answer := as.Do(query)
	require.False(c.t, answer.Get("errors").Exists(), "%s\n%s", query, answer.Get("errors"))
	c.readings = append(c.readings, reading{As: as.Name, Query: query, Answer: json.RawMessage(answer.Get("data").Raw)})
	return answer.Field()
}

// selection asks for all of a type, but only for the ID of a node, which has a reading of its own.
func (c *crawler) selection(of *ast.Definition, within []string) string {
	switch {
	case of.IsLeafType():
		return ""
	case slices.Contains(of.Interfaces, "Node"), of.IsAbstractType() && of.Fields.ForName("id") != nil:
		return "{ id }"
	case slices.Contains(within, of.Name):
		return "{ __typename }"
	case of.IsAbstractType():
		var fragments []string
		for _, kind := range c.schema.PossibleTypes[of.Name] {
			// Aliased, as two types may give one name different types.
			fragments = append(fragments, fmt.Sprintf("... on %s { %s }", kind.Name, c.fields(kind, within, kind.Name+"_")))
		}
		slices.Sort(fragments)
		return "{ " + strings.Join(fragments, " ") + " }"
	}
	return "{ " + c.fields(of, within, "") + " }"
}

func (c *crawler) fields(of *ast.Definition, within []string, aliasPrefix string) string {
	var selections []string
	for _, field := range of.Fields {
		selection := c.field(field, append(slices.Clip(within), of.Name))
		if selection != "" && aliasPrefix != "" && !field.Type.NonNull {
			selection = aliasPrefix + field.Name + ": " + selection
		}
		if selection != "" {
			selections = append(selections, selection)
		}
	}
	return strings.Join(selections, " ")
}

// field returns "" for one that needs an argument.
func (c *crawler) field(field *ast.FieldDefinition, within []string) string {
	if slices.ContainsFunc(field.Arguments, isRequired) || unrecorded(field) {
		return ""
	}
	return strings.TrimSpace(field.Name + " " + c.selection(c.schema.Types[field.Type.Name()], within))
}
