package main

import (
	"go/types"

	"github.com/99designs/gqlgen/codegen"
)

// inOrder is the plugin that has every object resolve its fields one after another, as a mutation does.
type inOrder struct{}

func (inOrder) Name() string { return "in order" }

func (inOrder) GenerateCode(data *codegen.Data) error {
	for _, object := range data.Objects {
		object.DisableConcurrency = true
	}
	return nil
}

// oneSpelling is the plugin that names no type by its alias. gqlgen would choose between the two by a map's order.
type oneSpelling struct{}

func (oneSpelling) Name() string { return "one spelling" }

func (oneSpelling) GenerateCode(data *codegen.Data) error {
	for _, reference := range data.ReferencedTypes {
		reference.GO = withoutAliases(reference.GO)
	}
	for _, object := range data.Objects {
		for _, field := range object.Fields {
			field.TypeReference.GO = withoutAliases(field.TypeReference.GO)
		}
	}
	return nil
}

func withoutAliases(t types.Type) types.Type {
	switch t := types.Unalias(t).(type) {
	case *types.Pointer:
		return types.NewPointer(withoutAliases(t.Elem()))
	case *types.Slice:
		return types.NewSlice(withoutAliases(t.Elem()))
	default:
		return t
	}
}
