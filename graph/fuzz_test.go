package graph_test

import (
	"encoding/json"
	"log/slog"
	"net/http"
	"strings"
	"testing"

	"github.com/99designs/gqlgen/graphql"
	"github.com/stretchr/testify/require"

	"github.com/lockstep/lockstep/graph"
	"github.com/lockstep/lockstep/internal/apptest"
)

func FuzzPrepare(f *testing.F) {
	f.Add(introspection, "{}")
	f.Add(`query A($n: Int = 3, $s: [CaseStatus!]) { cases(first: $n, last: 2, status: $s) { ...F @include(if: true) } } fragment F on CaseConnection { nodes { id } }`, `{"n": 1, "s": ["ACTIVE"]}`)
	f.Add(`query($i: [ID!]!) { a: nodes(ids: $i) { ... on Item @defer { id } } b: nodes(ids: [1, "2"]) { id } }`, `{"i": 1}`)
	f.Add(`mutation($in: TreeUpdateInput! = {nodes: [{key: "a", type: ACTION, title: """b"""}]}) { treeUpdate(id: 1, input: $in) { __typename } }`, `{"in": {"tags": "a"}}`)
	f.Add(`subscription($b: Boolean!) { accountEvents @skip(if: $b) { type } }`, `{"b": false}`)
	engine := graph.NewEngine(&graph.Resolver{}, slog.Default())
	f.Fuzz(func(t *testing.T, query, variables string) {
		request := &graphql.RawParams{Query: query}
		decoder := json.NewDecoder(strings.NewReader(variables))
		decoder.UseNumber()
		_ = decoder.Decode(&request.Variables) // Then there are none.
		operation, errs := engine.Prepare(t.Context(), request)
		require.NotEqual(t, operation == nil, errs == nil)
		for _, err := range errs {
			require.NotContains(t, []any{nil, "INTERNAL"}, err.Extensions["code"], err.Message)
		}
	})
}

func FuzzRequest(f *testing.F) {
	f.Add(false, withVariable(`[{"a": "\"["}]`))
	f.Add(false, `{"query": "query A($c: String) { events(after: $c) { cursor } items(after: $c) { totalCount } }", "variables": {"c": "1.a"}, "operationName": "A"}`)
	f.Add(true, form("operations", importTree, "map", oneFile, "0", "name: A"))
	f.Add(true, form("operations", withVariable("[null]"), "map", `{"0": ["variables.a.0"]}`, "0", ""))
	server := apptest.Start(f)
	token := server.SignUp("Alice").Token
	f.Fuzz(func(t *testing.T, multipart bool, body string) {
		request, err := http.NewRequestWithContext(t.Context(), http.MethodPost, server.URL+"/graphql", strings.NewReader(body))
		require.NoError(t, err)
		request.Header.Set("Authorization", "Bearer "+token)
		request.Header.Set("Content-Type", map[bool]string{false: jsonType, true: formType}[multipart])
		response, err := http.DefaultClient.Do(request)
		require.NoError(t, err)
		defer response.Body.Close()
		var got json.RawMessage
		require.NoError(t, json.NewDecoder(response.Body).Decode(&got))
		require.NotEqual(t, "INTERNAL", answer(got).outcome())
	})
}
