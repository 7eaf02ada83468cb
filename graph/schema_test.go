package graph_test

import (
	"os"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
	"github.com/vektah/gqlparser/v2"
	"github.com/vektah/gqlparser/v2/ast"
)

// element is a type, field, argument, enum value, interface or member of a union.
type element struct {
	description string
	// form is what must be the same in the contract: a kind, or a type.
	form string
	// required is set for an input that a caller must give.
	required bool
}

func elementsOf(s *ast.Schema) map[string]element {
	all := map[string]element{}
	for name, definition := range s.Types {
		if definition.BuiltIn {
			continue
		}
		all[name] = element{description: definition.Description, form: string(definition.Kind)}
		for _, related := range append(definition.Types, definition.Interfaces...) {
			all[name+"&"+related] = all[name]
		}
		for _, value := range definition.EnumValues {
			all[name+"."+value.Name] = element{description: value.Description}
		}
		for _, field := range definition.Fields {
			if strings.HasPrefix(field.Name, "__") {
				continue
			}
			required := definition.Kind == ast.InputObject && field.Type.NonNull && field.DefaultValue == nil
			all[name+"."+field.Name] = element{field.Description, field.Type.String(), required}
			for _, argument := range field.Arguments {
				required := argument.Type.NonNull && argument.DefaultValue == nil
				all[name+"."+field.Name+"."+argument.Name] = element{argument.Description, argument.Type.String(), required}
			}
		}
	}
	return all
}

func TestEveryElementIsDescribed(t *testing.T) {
	for name, e := range elementsOf(schema) {
		assert.NotEmpty(t, strings.TrimSpace(e.description), "%s has no description", name)
	}
}

func TestTheSchemaContainsTheContract(t *testing.T) {
	path := os.Getenv("LOCKSTEP_CONTRACT")
	if path == "" {
		t.Skip("LOCKSTEP_CONTRACT is not set")
	}
	text, err := os.ReadFile(path)
	require.NoError(t, err)
	contract, err := gqlparser.LoadSchema(&ast.Source{Name: path, Input: string(text)})
	require.NoError(t, err)

	served, promised := elementsOf(schema), elementsOf(contract)
	require.NotEmpty(t, promised)
	for name, want := range promised {
		if got, found := served[name]; assert.True(t, found, "%s is missing", name) {
			assert.Equal(t, want.form, got.form, name)
		}
	}
	for name, got := range served {
		if got.required {
			_, parentIsPromised := promised[name[:strings.LastIndex(name, ".")]]
			assert.False(t, parentIsPromised && !promised[name].required, "%s is required, but not in the contract", name)
		}
	}
}
