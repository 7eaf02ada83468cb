package playground_test

import (
	"encoding/json"
	"net/http"
	"testing"

	"github.com/stretchr/testify/require"
	"github.com/vektah/gqlparser/v2/ast"
	"github.com/vektah/gqlparser/v2/parser"

	"github.com/lockstep/lockstep/internal/app"
	"github.com/lockstep/lockstep/internal/apptest"
	"github.com/lockstep/lockstep/internal/web/playground"
)

func TestEveryExampleRunsOnTheDemoData(t *testing.T) {
	server := apptest.Start(t)
	require.NoError(t, server.App.SeedDemo(t.Context()))
	alice := server.SignIn("alice@example.com", app.DemoPassword)

	for _, example := range playground.Examples() {
		document, err := parser.ParseQuery(&ast.Source{Name: example.Name, Input: example.Query})
		require.NoError(t, err)
		answered := map[string]string{}
		for _, operation := range document.Operations {
			t.Log(example.Name, operation.Name)
			require.NotEmpty(t, operation.Name, "a tab is named after its operation")
			request := apptest.Vars{"query": example.Query, "operationName": operation.Name, "variables": variablesOf(t, operation, answered)}
			if operation.Operation == ast.Subscription {
				socket := alice.Dial("graphql-transport-ws")
				socket.Send(apptest.Vars{"type": "connection_init", "payload": apptest.Vars{"authorization": "Bearer " + alice.Token}})
				require.Equal(t, "connection_ack", socket.Message().Get("type").String())
				socket.Send(apptest.Vars{"type": "subscribe", "id": "1", "payload": request})
				socket.Next()
				continue
			}
			body, err := json.Marshal(request)
			require.NoError(t, err)
			answer := alice.HTTP(http.MethodPost, "/graphql", body, "Content-Type", "application/json")
			answer.Must()
			for name, field := range answer.Get("data").Map() {
				require.NotNil(t, field.Value(), "%s is null", name)
				require.Empty(t, field.Get("userErrors").Array(), name)
			}
			remember(answered, answer.Get("data"), map[string]bool{})
		}
	}
}

// variablesOf and remember do as the page's fetcher.js does.
func variablesOf(t *testing.T, operation *ast.OperationDefinition, answered map[string]string) apptest.Vars {
	variables := apptest.Vars{}
	for _, definition := range operation.VariableDefinitions {
		if definition.Type.NonNull && definition.DefaultValue == nil {
			require.Contains(t, answered, definition.Variable, "no earlier answer has a field of that name")
			variables[definition.Variable] = answered[definition.Variable]
		}
	}
	return variables
}

func remember(answered map[string]string, value apptest.Value, seen map[string]bool) {
	value.ForEach(func(key, field apptest.Value) bool {
		if text, isText := field.Value().(string); isText && !seen[key.Str] {
			answered[key.Str], seen[key.Str] = text, true
		} else if field.IsObject() || field.IsArray() {
			remember(answered, field, seen)
		}
		return true
	})
}
