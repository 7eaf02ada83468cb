package llm

import (
	"encoding/json"
	"fmt"
	"reflect"
	"strings"

	"github.com/google/jsonschema-go/jsonschema"
)

// Format is the shape of a reply: the provider is told to enforce it, and the
// reply is checked against it again, since compatible servers may ignore it.
type Format[T any] struct {
	name     string
	wire     map[string]json.RawMessage
	resolved *jsonschema.Resolved
}

// Enum lists the values that a string type may take in a reply.
type Enum struct {
	typ    reflect.Type
	values []any
}

// OneOf limits every field of type S to the given values.
func OneOf[S ~string](values ...S) Enum {
	e := Enum{typ: reflect.TypeFor[S]()}
	for _, v := range values {
		e.values = append(e.values, string(v))
	}
	return e
}

// MustFormat derives a format from the struct T, whose `jsonschema` tags
// describe the fields to the model. Every field is required, as the providers'
// strict modes demand. It panics when T has no JSON Schema.
func MustFormat[T any](name string, enums ...Enum) *Format[T] {
	f, err := newFormat[T](name, enums)
	if err != nil {
		panic(fmt.Sprintf("llm: format %s: %v", name, err))
	}
	return f
}

func newFormat[T any](name string, enums []Enum) (*Format[T], error) {
	types := map[reflect.Type]*jsonschema.Schema{}
	for _, e := range enums {
		types[e.typ] = &jsonschema.Schema{Type: "string", Enum: e.values}
	}
	schema, err := jsonschema.For[T](&jsonschema.ForOptions{TypeSchemas: types})
	if err != nil {
		return nil, err
	}
	forbidNullLists(schema)
	f := &Format[T]{name: name}
	if f.resolved, err = schema.Resolve(nil); err != nil {
		return nil, err
	}
	encoded, err := json.Marshal(schema)
	if err != nil {
		return nil, err
	}
	return f, json.Unmarshal(encoded, &f.wire)
}

// forbidNullLists spares the providers a union type for each slice.
func forbidNullLists(s *jsonschema.Schema) {
	if s.Items != nil {
		s.Type, s.Types = "array", nil
		forbidNullLists(s.Items)
	}
	for _, p := range s.Properties {
		forbidNullLists(p)
	}
}

func (f *Format[T]) decode(text string) (T, error) {
	var value T
	data := []byte(unwrap(text))
	var generic any
	if err := json.Unmarshal(data, &generic); err != nil {
		return value, &Error{Kind: Malformed, Detail: "it is not JSON", Err: err}
	}
	err := f.resolved.Validate(generic)
	if err == nil {
		err = json.Unmarshal(data, &value)
	}
	if err != nil {
		return value, &Error{Kind: Malformed, Detail: "it does not follow the schema", Err: err}
	}
	return value, nil
}

// unwrap removes what local models put around their JSON: a block of reasoning
// before it, and a Markdown fence.
func unwrap(text string) string {
	text = strings.TrimSpace(text)
	if strings.HasPrefix(text, "<think>") {
		_, text, _ = strings.Cut(text, "</think>")
		text = strings.TrimSpace(text)
	}
	if rest, fenced := strings.CutPrefix(text, "```"); fenced {
		text = strings.TrimSuffix(strings.TrimPrefix(rest, "json"), "```")
	}
	return text
}
