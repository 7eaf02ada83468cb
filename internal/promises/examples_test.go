package promises_test

import (
	"encoding/json"
	"maps"
	"net/http"
	"net/http/httptest"
	"slices"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
	"github.com/vektah/gqlparser/v2"
	"github.com/vektah/gqlparser/v2/ast"

	"github.com/lockstep/lockstep/graph"
	"github.com/lockstep/lockstep/internal/app"
	"github.com/lockstep/lockstep/internal/apptest"
	"github.com/lockstep/lockstep/internal/format/fcstd/fcstdtest"
)

// guides are the pages whose examples all run, from the top down, as the owner of the demo's account.
var guides = []string{"accounts", "api", "billing", "cad", "cases", "merge", "playground", "shares", "sync", "trees", "triage", "webhooks"}

// atHand makes what a guide takes its reader to have already. Any other
// variable comes from the last answer that had a field or alias of its name.
var atHand = map[string]func(alice member) apptest.Vars{
	"cad":  func(alice member) apptest.Vars { return apptest.Vars{"desk": alice.desk()} },
	"sync": func(alice member) apptest.Vars { return apptest.Vars{"desk": alice.desk()} },
	"shares": func(alice member) apptest.Vars {
		return apptest.Vars{"run": alice.first(`runs(userId: "` + alice.ID + `")`)}
	},
	"merge": func(alice member) apptest.Vars {
		const push = `checkpointPush(input: {partNumber: "bracket", context: MANUAL, fileHash: %q})`
		file := fcstdtest.New("bracket").AddBody("Body").AddPad("Body", "Sketch", "Pad", 10).AddBody("Body001").AddPad("Body001", "Sketch001", "Pad001", 4)
		alice.do(`itemCreate(input: {partNumber: "bracket", path: "bracket.FCStd"})`, "")
		base := alice.create("checkpoint", push, alice.PutFile(file.Bytes()))
		alice.do(push, "", alice.PutFile(file.SetLength("Pad", 11).Bytes()))
		return apptest.Vars{"base": base, "hash": alice.PutFile(file.SetLength("Pad001", 5).Bytes())}
	},
	"trees": func(alice member) apptest.Vars {
		const retitle = `treeUpdate(id: %q, input: {nodes: [{key: "a", type: SOLUTION, title: %q}]})`
		parent := alice.create("tree", `treeCreate(input: {name: "Parent", nodes: [{key: "a", type: SOLUTION, title: "Restart"}]})`)
		fork := alice.create("tree", `treeFork(id: %q)`, parent)
		alice.do(retitle, "", parent, "Reboot")
		alice.do(retitle, "", fork, "Reset")
		refused := alice.Do(`mutation($id: ID!) { treeMergeParent(id: $id) { conflicts { id } } }`, apptest.Vars{"id": fork})
		return apptest.Vars{"fork": fork, "conflict": refused.Field().Get("conflicts.0.id").String()}
	},
}

func TestEveryExampleInTheManualIsValid(t *testing.T) {
	for name, p := range readManual(t) {
		for _, example := range p.examples {
			_, problems := gqlparser.LoadQueryWithRules(graph.Schema(), example, nil)
			assert.Empty(t, problems, "%s:\n%s", name, example)
		}
	}
}

func TestTheGuidesExamplesRunOnTheDemoData(t *testing.T) {
	receiver := httptest.NewServer(http.NotFoundHandler())
	t.Cleanup(receiver.Close)
	config := apptest.NewConfig(t, func(c *app.Config) { c.WebhookAllowedNetworks = []string{"127.0.0.1"} })
	server, pages := apptest.StartOn(t, config, sampleTime), readManual(t)
	require.NoError(t, server.App.SeedDemo(t.Context()))
	alice := demoMember(server, "alice")
	for _, guide := range guides {
		examples, known := pages["docs/"+guide+".md"].examples, apptest.Vars{}
		require.NotEmpty(t, examples, "docs/%s.md has no example", guide)
		if atHand[guide] != nil {
			known = atHand[guide](alice)
		}
		for _, example := range examples {
			example = strings.ReplaceAll(example, "https://example.com", receiver.URL) // Nothing leaves the machine.
			document, problems := gqlparser.LoadQueryWithRules(graph.Schema(), example, nil)
			require.Empty(t, problems)
			for _, operation := range document.Operations {
				t.Log(guide, operation.Operation, operation.Name)
				answer := runExample(t, alice, example, operation, known)
				remember(known, answer)
			}
		}
	}
}

func runExample(t *testing.T, alice member, example string, operation *ast.OperationDefinition, known apptest.Vars) apptest.Value {
	variables := apptest.Vars{}
	for _, definition := range operation.VariableDefinitions {
		if value, isKnown := known[definition.Variable]; isKnown {
			variables[definition.Variable] = value
		} else {
			require.False(t, definition.Type.NonNull && definition.DefaultValue == nil,
				"$%s is none of %v: select it in an earlier example, or add it to atHand", definition.Variable, slices.Sorted(maps.Keys(known)))
		}
	}
	if operation.Operation == ast.Subscription {
		return alice.Subscribe(example, variables).Next()
	}
	body, err := json.Marshal(apptest.Vars{"query": example, "operationName": operation.Name, "variables": variables})
	require.NoError(t, err)
	answer := alice.HTTP(http.MethodPost, "/graphql", body, "Content-Type", "application/json")
	answer.Must()
	for name, field := range answer.Get("data").Map() {
		require.NotNil(t, field.Value(), "%s is null", name)
		require.Empty(t, field.Get("userErrors").Array(), name)
	}
	return answer.Get("data")
}

func remember(known apptest.Vars, answer apptest.Value) {
	answer.ForEach(func(key, field apptest.Value) bool {
		if text, isText := field.Value().(string); isText {
			known[key.Str] = text
		} else if field.IsObject() || field.IsArray() {
			remember(known, field)
		}
		return true
	})
}
