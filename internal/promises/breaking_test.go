package promises_test

import (
	"fmt"
	"slices"
	"strings"
	"testing"

	"github.com/stretchr/testify/require"
	"github.com/vektah/gqlparser/v2"
	"github.com/vektah/gqlparser/v2/ast"
)

func parseSchema(t *testing.T, sdl string) *ast.Schema {
	t.Helper()
	schema, err := gqlparser.LoadSchema(&ast.Source{Input: sdl})
	require.NoError(t, err)
	return schema
}

// breakage lists the changes that could break a client.
type breakage []string

func (b *breakage) add(format string, args ...any) { *b = append(*b, fmt.Sprintf(format, args...)) }

func breakingChanges(released, current *ast.Schema) []string {
	var found breakage
	for name, was := range released.Types {
		switch now := current.Types[name]; {
		case was.BuiltIn:
		case now == nil:
			found.add("%s is gone", name)
		case now.Kind != was.Kind:
			found.add("%s was %s, and is %s", name, was.Kind, now.Kind)
		case was.Kind == ast.InputObject:
			found.compareInputs(name, asArguments(was.Fields), asArguments(now.Fields))
		default:
			found.compareTypes(was, now)
		}
	}
	slices.Sort(found)
	return found
}

func (b *breakage) compareTypes(was, now *ast.Definition) {
	for _, value := range was.EnumValues {
		if now.EnumValues.ForName(value.Name) == nil {
			b.add("%s.%s is gone", was.Name, value.Name)
		}
	}
	for _, related := range slices.Concat(was.Interfaces, was.Types) {
		if !slices.Contains(slices.Concat(now.Interfaces, now.Types), related) {
			b.add("%s has lost %s", was.Name, related)
		}
	}
	for _, field := range was.Fields {
		path, kept := was.Name+"."+field.Name, now.Fields.ForName(field.Name)
		if kept == nil {
			b.add("%s is gone", path)
			continue
		}
		if !fits(kept.Type, field.Type) {
			b.add("%s was %s, and is %s", path, field.Type, kept.Type)
		}
		b.compareInputs(path, field.Arguments, kept.Arguments)
	}
}

func (b *breakage) compareInputs(owner string, was, now ast.ArgumentDefinitionList) {
	for _, input := range was {
		switch path, kept := owner+"."+input.Name, now.ForName(input.Name); {
		case kept == nil:
			b.add("%s is gone", path)
		case !fits(input.Type, kept.Type):
			b.add("%s was %s, and is %s", path, input.Type, kept.Type)
		case input.DefaultValue != nil && input.DefaultValue.String() != kept.DefaultValue.String():
			b.add("%s no longer defaults to %s", path, input.DefaultValue)
		}
	}
	for _, input := range now {
		if isRequired(input) && was.ForName(input.Name) == nil {
			b.add("%s.%s is new and required", owner, input.Name)
		}
	}
}

func isRequired(input *ast.ArgumentDefinition) bool {
	return input.Type.NonNull && input.DefaultValue == nil
}

// fits reports whether every value of one type is a value of another.
func fits(value, in *ast.Type) bool {
	if value.NamedType != in.NamedType || in.NonNull && !value.NonNull {
		return false
	}
	return value.Elem == nil || fits(value.Elem, in.Elem)
}

func asArguments(fields ast.FieldList) (arguments ast.ArgumentDefinitionList) {
	for _, f := range fields {
		arguments = append(arguments, &ast.ArgumentDefinition{Name: f.Name, Type: f.Type, DefaultValue: f.DefaultValue})
	}
	return arguments
}

func TestBreakingChangesAreToldFromSafeOnes(t *testing.T) {
	const released = `
		interface Node { id: ID! }
		type Part implements Node { id: ID! name: String! note: String tags: [String!]! }
		type Tool { id: ID! }
		union Thing = Part | Tool
		enum State { OPEN DONE }
		input Filter { state: State! limit: Int! = 5 text: String }
		scalar Time
		type Query { things(filter: Filter, first: Int = 25): [Thing] }`
	for _, change := range []struct{ from, to, want string }{
		{"scalar Time", "", "Time is gone"},
		{"scalar Time", "enum Time { NOW }", "Time was SCALAR, and is ENUM"},
		{"note:", "remark:", "Part.note is gone"},
		{"name: String!", "name: String", "Part.name was String!, and is String"},
		{"name: String!", "name: ID!", "Part.name was String!, and is ID!"},
		{"[String!]!", "[String]!", "Part.tags was [String!]!, and is [String]!"},
		{"[String!]!", "String!", "Part.tags was [String!]!, and is String!"},
		{" implements Node", "", "Part has lost Node"},
		{" | Tool", "", "Thing has lost Tool"},
		{" DONE", "", "State.DONE is gone"},
		{" text: String", "", "Filter.text is gone"},
		{"text: String", "text: String!", "Filter.text was String, and is String!"},
		{"text: String", "text: String owner: ID!", "Filter.owner is new and required"},
		{" = 5", "", "Filter.limit no longer defaults to 5"},
		{"= 25", "= 10", "Query.things.first no longer defaults to 25"},
		{"filter: Filter, ", "", "Query.things.filter is gone"},
		{"= 25", "= 25, after: ID!", "Query.things.after is new and required"},

		{"note: String", "note: String! weight: Float", ""},
		{"note: String", "note: String @deprecated", ""},
		{"state: State!", "state: State", ""},
		{" DONE", " DONE LOST", ""},
		{"= 25", "= 25, after: ID, all: Boolean! = false", ""},
		{"type Tool", "type Tool implements Node", ""},
	} {
		require.Contains(t, released, change.from)
		found := breakingChanges(parseSchema(t, released), parseSchema(t, strings.Replace(released, change.from, change.to, 1)))
		require.Equal(t, change.want, strings.Join(found, "; "), "%q to %q", change.from, change.to)
	}
}
