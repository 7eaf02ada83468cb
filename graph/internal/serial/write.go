package serial

import (
	"bytes"
	"context"
	"io"
	"sync"

	"github.com/99designs/gqlgen/graphql"
)

const maxScratchBytes = 1 << 20

var scratches = sync.Pool{New: func() any { return new(bytes.Buffer) }}

// Object replaces graphql.FieldSet.
type Object struct {
	Values   []graphql.Marshaler
	Invalids uint32

	fields []graphql.CollectedField
}

// NewObject replaces graphql.NewFieldSet.
func NewObject(fields []graphql.CollectedField) *Object {
	return &Object{fields: fields, Values: make([]graphql.Marshaler, len(fields))}
}

// Dispatch does nothing, as every field has been resolved by now.
func (*Object) Dispatch(context.Context) {}

// MarshalGQL writes the object as JSON.
func (o *Object) MarshalGQL(w io.Writer) {
	buffer, direct := w.(*bytes.Buffer)
	if !direct || o.mayRepeatKeys() {
		general := graphql.NewFieldSet(o.fields)
		general.Values = o.Values
		general.MarshalGQL(w)
		return
	}
	if buffer.Cap() > 0 {
		o.write(buffer)
		return
	}
	// This is the whole answer. Written where there is room, it is copied once and not at each doubling.
	scratch := scratches.Get().(*bytes.Buffer)
	scratch.Reset()
	o.write(scratch)
	buffer.Write(scratch.Bytes())
	if scratch.Cap() <= maxScratchBytes {
		scratches.Put(scratch)
	}
}

func (o *Object) write(buffer *bytes.Buffer) {
	buffer.WriteByte('{')
	for i, value := range o.Values {
		if i > 0 {
			buffer.WriteByte(',')
		}
		// A GraphQL name has nothing to escape.
		buffer.Write(append(append(append(buffer.AvailableBuffer(), '"'), o.fields[i].Alias...), '"', ':'))
		value.MarshalGQL(buffer)
	}
	buffer.WriteByte('}')
}

// mayRepeatKeys reports whether the fields come from fragments on different types, which gqlgen does not always merge.
func (o *Object) mayRepeatKeys() bool {
	for i := range o.fields {
		if o.fields[i].ObjectDefinition != o.fields[0].ObjectDefinition {
			return true
		}
	}
	return false
}

type text string

// String replaces graphql.MarshalString and graphql.MarshalID.
func String(value string) graphql.Marshaler { return text(value) }

func (t text) MarshalGQL(w io.Writer) {
	buffer, direct := w.(*bytes.Buffer)
	for i := 0; i < len(t) && direct; i++ {
		direct = t[i] >= ' ' && t[i] != '"' && t[i] != '\\'
	}
	if !direct {
		graphql.MarshalString(string(t)).MarshalGQL(w)
		return
	}
	buffer.Write(append(append(append(buffer.AvailableBuffer(), '"'), t...), '"'))
}
