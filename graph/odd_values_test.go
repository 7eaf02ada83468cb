package graph_test

import (
	"encoding/json"
	"fmt"
	"math"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
	"github.com/vektah/gqlparser/v2/ast"

	"github.com/lockstep/lockstep/internal/apptest"
	"github.com/lockstep/lockstep/internal/platform/page"
)

// oddValues are of the right type, but trouble for a database. Only PostgreSQL minds most of them.
func oddValues(name, typeName string) []any {
	random := rand.New(rand.NewPCG(1, 1))
	wide := make([]rune, 700) // Too many bytes for an index, in few characters.
	for i := range wide {
		wide[i] = 0x20000 + random.Int32N(0xa000)
	}
	if typeName == "String" && (name == "after" || name == "before") {
		return []any{"a\x00", page.EncodeCursor(vars{"v": "a\x00"}), page.EncodeCursor(vars{"v": math.MaxInt64}), page.EncodeCursor(nil)}
	}
	return map[string][]any{
		"String": {"a\x00b", string(wide)},
		"ID":     {"usr_\x00"},
		"Int":    {math.MinInt64, math.MaxInt64},
		"Time":   {"0001-01-01T00:00:00Z", "9999-12-31T23:59:59.999999999Z"},
	}[typeName]
}

// eachOddInput yields a valid input once for each odd value in each place.
func eachOddInput(path string, of *ast.Type, valid any, yield func(path string, input any)) {
	if of.Elem != nil {
		list, _ := valid.([]any)
		yield(path, []any{})
		eachOddInput(path, of.Elem, append(list, nil)[0], func(path string, input any) { yield(path, []any{input}) })
		return
	}
	for _, odd := range oddValues(path[strings.LastIndex(path, ".")+1:], of.Name()) {
		yield(path, odd)
	}
	object, _ := valid.(vars)
	for _, field := range schema.Types[of.Name()].Fields {
		eachOddInput(path+"."+field.Name, field.Type, object[field.Name], func(path string, input any) {
			changed := vars{field.Name: input}
			for _, other := range schema.Types[of.Name()].Fields {
				if given, ok := object[other.Name]; other != field && ok {
					changed[other.Name] = given
				} else if other != field && other.Type.NonNull && other.DefaultValue == nil {
					changed[other.Name] = plainValue(other.Type)
				}
			}
			yield(path, changed)
		})
	}
}

func plainValue(of *ast.Type) any {
	if of.Elem != nil {
		return []any{}
	}
	if values := schema.Types[of.Name()].EnumValues; values != nil {
		return values[0].Name
	}
	return "a"
}

func TestNoValueInAnyArgumentBreaksTheServer(t *testing.T) {
	t.Parallel()
	tm, tried := newTeam(t, startServer(t)), map[string]bool{}
	for _, d := range domains {
		for _, r := range d.rules {
			if c := parseCall(t, r.call); !tried[c.field.Name] && !r.disrupts {
				tried[c.field.Name] = true
				tryOddValues(tm, c, eachCaller[slices.IndexFunc(eachCaller, (r.may&members).has)])
			}
		}
	}
}

func tryOddValues(tm *team, c call, who callers) {
	s, arguments := tm.newScene(), c.field.Definition.Arguments
	s.caller = who
	values := vars{}
	for _, name := range c.names {
		values[name] = s.get(name)
	}
	valid := c.field.ArgumentMap(values)
	var declared, passed string
	open := call{kind: c.kind, types: map[string]*ast.Type{}}
	for _, argument := range arguments {
		declared, passed = declared+fmt.Sprintf("$%s: %s ", argument.Name, argument.Type), passed+fmt.Sprintf("%[1]s: $%[1]s ", argument.Name)
		open.types[argument.Name] = argument.Type
	}
	open.query = fmt.Sprintf("%s(%s) { %s(%s)%s }", c.kind, declared, c.field.Name, passed, selectionOf(schema.Types[c.field.Definition.Type.Name()], 2))
	for _, argument := range arguments {
		eachOddInput(argument.Name, argument.Type, valid[argument.Name], func(path string, input any) {
			variables := vars{argument.Name: input}
			for name, value := range valid {
				if name != argument.Name {
					variables[name] = value
				}
			}
			got := open.sendJSON(tm.clients[who], variables)
			sent, _ := json.Marshal(input)
			assert.NotRegexp(tm.t, `"INTERNAL"|"GRAPHQL_`, string(got), "%s with %s in %.100s", c.field.Name, path, sent)
			if got.outcome() == succeeded {
				assert.NotContains(tm.t, string(got), `\u0000`, "%s stores a NUL in %s", c.field.Name, path)
			}
		})
	}
}

func TestTextWithANULIsRefusedByName(t *testing.T) {
	alice := apptest.Start(t).SignUp("Alice")
	refused := alice.Do(`mutation { itemCreate(input: {partNumber: "P", name: "a\u0000b"}) { userErrors { code message field } } }`).RequireUserError("INVALID")
	assert.Equal(t, []string{"input", "name"}, apptest.Strings(refused.Get("userErrors.0.field")))
	assert.Contains(t, refused.Get("userErrors.0.message").String(), "NUL character")
	alice.Do(`{ items(search: "a\u0000b") { totalCount } }`).RequireError("INVALID")
	require.Zero(t, alice.Must(`{ items { totalCount } }`).Get("totalCount").Int())
}

// SQLite fails on a pattern of over 50,000 bytes, where PostgreSQL finds nothing.
func TestALongSearchIsRefusedOnBothDatabases(t *testing.T) {
	alice := apptest.Start(t).SignUp("Alice")
	alice.Must(`mutation { itemCreate(input: {partNumber: "P"}) { userErrors { code } } tenantCreate(name: "Acme") { userErrors { code } } }`)
	searches := 0
	for _, field := range schema.Query.Fields {
		if field.Arguments.ForName("search") != nil {
			searches++
			got := alice.Do(`query($text: String) { `+field.Name+`(search: $text) { totalCount } }`, vars{"text": strings.Repeat("a", 60_000)})
			assert.Equal(t, "INVALID", got.ErrorCode(), field.Name)
		}
	}
	require.NotZero(t, searches)
}
