package graph_test

import (
	"encoding/base64"
	"encoding/json"
	"log/slog"
	"net/http"
	"strings"
	"testing"
	"time"

	"github.com/99designs/gqlgen/graphql"
	"github.com/gorilla/websocket"
	"github.com/stretchr/testify/require"
	"github.com/tidwall/gjson"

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

func FuzzCursors(f *testing.F) {
	for _, seed := range []string{"0.0", "1.a", "-1.", "zzzzzzzzzzzzzz.1", `{"v": "a\u0000", "i": "b"}`, `{"v": "2026-03-10T10:00:00Z"}`, "-1"} {
		f.Add(seed)
	}
	server := apptest.Start(f)
	token := server.SignUp("Alice").Token
	f.Fuzz(func(t *testing.T, position string) {
		alice := apptest.Remote(t, server.URL).Anonymous()
		alice.Token = token
		for _, cursor := range []string{position, base64.RawURLEncoding.EncodeToString([]byte(position))} {
			for _, list := range []string{"events", "items", "cases", "trees", "triageRows"} {
				got := alice.Do(`query($c: String) { `+list+`(after: $c) { __typename } }`, apptest.Vars{"c": cursor})
				require.Contains(t, []string{"", "INVALID"}, got.ErrorCode(), "%s: %s", list, got.Body)
			}
		}
	})
}

// After any message, a socket either still answers or closes with a code that blames the caller.
func FuzzSocketMessage(f *testing.F) {
	for _, seed := range []string{
		`{"type": "subscribe", "id": "1", "payload": {"query": "subscription { accountEvents { type } }"}}`,
		`{"type": "start", "id": 1, "payload": null}`, `{"type": "complete", "id": "1"}`, `{"type": "ping", "payload": []}`,
		`{"type": "connection_init"}`, `[`,
	} {
		f.Add(false, seed)
		f.Add(true, seed)
	}
	server := apptest.Start(f)
	token := server.SignUp("Alice").Invite("Vera", "VIEWER").Token
	f.Fuzz(func(t *testing.T, legacy bool, message string) {
		protocol, start := "graphql-transport-ws", "subscribe"
		if legacy {
			protocol, start = "graphql-ws", "start"
		}
		dialer := websocket.Dialer{Subprotocols: []string{protocol}}
		socket, response, err := dialer.DialContext(t.Context(), strings.Replace(server.URL, "http", "ws", 1)+"/graphql", nil)
		require.NoError(t, err)
		defer response.Body.Close()
		defer socket.Close()
		require.NoError(t, socket.SetReadDeadline(time.Now().Add(apptest.Patience)))
		for _, text := range []string{
			`{"type": "connection_init", "payload": {"authorization": "Bearer ` + token + `"}}`,
			message,
			`{"type": "` + start + `", "id": "afterwards", "payload": {"query": "{ __typename }"}}`,
		} {
			_ = socket.WriteMessage(websocket.TextMessage, []byte(text)) // Reading tells why it failed.
		}
		for {
			_, got, err := socket.ReadMessage()
			if err != nil {
				require.True(t, websocket.IsCloseError(err, websocket.CloseNormalClosure, websocket.CloseMessageTooBig, 4400, 4409, 4429), err)
				return
			}
			require.NotContains(t, string(got), `"code":"INTERNAL"`)
			if gjson.GetBytes(got, "id").Str == "afterwards" {
				return
			}
		}
	})
}
