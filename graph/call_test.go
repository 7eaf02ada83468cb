package graph_test

import (
	"fmt"
	"maps"
	"slices"
	"strings"
	"testing"

	"github.com/stretchr/testify/require"
	"github.com/tidwall/gjson"
	"github.com/vektah/gqlparser/v2/ast"
	"github.com/vektah/gqlparser/v2/parser"
	"github.com/vektah/gqlparser/v2/validator"

	"github.com/lockstep/lockstep/internal/apptest"
)

// call is a rule's text, completed from the schema to an operation.
type call struct {
	kind  ast.Operation
	field *ast.Field
	query string
	// types has the type of each variable, and names lists them in order.
	types map[string]*ast.Type
	names []string
}

func rootTypes() map[ast.Operation]*ast.Definition {
	return map[ast.Operation]*ast.Definition{ast.Query: schema.Query, ast.Mutation: schema.Mutation, ast.Subscription: schema.Subscription}
}

func parseCall(t testing.TB, text string) call {
	c := call{types: map[string]*ast.Type{}}
	name := text[:strings.IndexAny(text+" ", "( ")]
	for kind, root := range rootTypes() {
		if field := root.Fields.ForName(name); field != nil {
			if c.kind = kind; !strings.HasSuffix(text, "}") {
				text += selectionOf(schema.Types[field.Type.Name()], 3)
			}
		}
	}
	require.NotEmpty(t, c.kind, "the schema has no field %s", name)
	doc, err := parser.ParseQuery(&ast.Source{Input: fmt.Sprintf("%s { %s }", c.kind, text)})
	require.NoError(t, err, text)
	observers := &validator.Events{}
	observers.OnValue(func(_ *validator.Walker, v *ast.Value) {
		require.NotNil(t, v.ExpectedType, "%s has no place for %s", name, v)
		if v.Kind == ast.Variable {
			c.types[v.Raw] = ast.NonNullNamedType(v.ExpectedType.Name(), nil)
		}
	})
	validator.Walk(schema, doc, observers)
	c.field, c.names = doc.Operations[0].SelectionSet[0].(*ast.Field), slices.Sorted(maps.Keys(c.types))
	declared := ""
	for _, name := range c.names {
		declared += fmt.Sprintf("$%s: %s ", name, c.types[name])
	}
	if declared != "" {
		declared = "(" + declared + ")"
	}
	c.query = fmt.Sprintf("%s%s { %s }", c.kind, declared, text)
	return c
}

// selectionOf selects all that a type has, but only the ID of each node in it. It is empty for a scalar.
func selectionOf(of *ast.Definition, depth int) string {
	switch {
	case of.IsLeafType():
		return ""
	case of.Name == "Event":
		return " { type }"
	case of.Name == "Version", isNode(of):
		return " { id }"
	}
	return " { __typename " + strings.Join(fieldsOf(of, depth), " ") + " }"
}

func fieldsOf(of *ast.Definition, depth int) (selections []string) {
	for _, field := range of.Fields {
		inner := schema.Types[field.Type.Name()]
		repeatsNodes := field.Name == "edges" && strings.HasSuffix(of.Name, "Connection")
		if !repeatsNodes && field.Name != "pageInfo" && (depth > 0 || inner.IsLeafType() || isNode(inner)) {
			selections = append(selections, field.Name+requiredArguments(field)+selectionOf(inner, depth-1))
		}
	}
	return selections
}

func isNode(of *ast.Definition) bool {
	return of.Name == "Node" || slices.Contains(of.Interfaces, "Node")
}

func requiredArguments(field *ast.FieldDefinition) string {
	var given []string
	for _, argument := range field.Arguments {
		if argument.Type.NonNull && argument.DefaultValue == nil {
			sample := map[string]string{"Int": "1", "String": `"Sketch"`, "ID": `"unknown"`}[argument.Type.Name()]
			if values := schema.Types[argument.Type.Name()].EnumValues; values != nil {
				sample = values[0].Name
			}
			given = append(given, argument.Name+": "+sample)
		}
	}
	if given == nil {
		return ""
	}
	return "(" + strings.Join(given, ", ") + ")"
}

// answer is the JSON of a response, or of a stream's first message.
type answer []byte

// Outcomes beside the error codes.
const (
	succeeded = "success"
	null      = "null"
)

func (a answer) outcome() string {
	field := gjson.GetBytes(a, "data.@values.0")
	for _, code := range []gjson.Result{gjson.GetBytes(a, "errors.0.extensions.code"), field.Get("userErrors.0.code")} {
		if code.Exists() {
			return code.String()
		}
	}
	if field.Type == gjson.Null || field.Raw == "[null]" {
		return null
	}
	return succeeded
}

func (c call) send(client *apptest.Client, values map[string]string) answer {
	variables := vars{}
	for name, value := range values {
		variables[name] = value
	}
	return c.sendJSON(client, variables)
}

// sendJSON sends the text of a variable of the type Upload as a file.
func (c call) sendJSON(client *apptest.Client, variables vars) answer {
	for name, variableType := range c.types {
		if content, ok := variables[name].(string); ok && variableType.Name() == "Upload" {
			return client.Upload(c.query, variables, "variables."+name, "file", []byte(content)).Body
		}
	}
	if c.kind != ast.Subscription {
		return client.Do(c.query, variables).Body
	}
	socket := client.Subscribe(c.query, variables)
	defer socket.Close()
	payload := socket.Message().Get("payload")
	if payload.IsArray() {
		return answer(`{"errors":` + payload.Raw + `}`)
	}
	return answer(payload.Raw)
}
