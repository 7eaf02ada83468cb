// Package document turns a query's text into a valid document, in bounded time
// and memory. Anyone may send one, and validation is quadratic or worse, so the
// text and then the shape are measured first. docs/limits.md lists the limits.
package document

import (
	"fmt"

	"github.com/99designs/gqlgen/graphql/errcode"
	"github.com/vektah/gqlparser/v2/ast"
	"github.com/vektah/gqlparser/v2/gqlerror"
	"github.com/vektah/gqlparser/v2/lexer"
	"github.com/vektah/gqlparser/v2/parser"

	"github.com/lockstep/lockstep/internal/platform/fault"
)

const (
	maxBytes      = 1 << 20
	maxTokens     = 10_000
	maxBrackets   = 64
	maxNameLength = 200
)

// Read parses and validates a query.
func Read(schema *ast.Schema, query string) (*ast.QueryDocument, gqlerror.List) {
	source := &ast.Source{Input: query}
	longestToken, tooComplex := measureText(source)
	if tooComplex != nil {
		return nil, gqlerror.List{tooComplex}
	}
	doc, err := parser.ParseQuery(source)
	if err != nil {
		unparsed := gqlerror.WrapIfUnwrapped(err)
		errcode.Set(unparsed, errcode.ParseFailed)
		return nil, gqlerror.List{unparsed}
	}
	if tooComplex := measureShape(doc); tooComplex != nil {
		return nil, gqlerror.List{tooComplex}
	}
	if errs := validate(schema, doc, longestToken <= maxNameLength); errs != nil {
		return nil, errs
	}
	ignoreDefer(schema, doc)
	return doc, nil
}

// measureText leaves any mistake in the text for the parser to report.
func measureText(source *ast.Source) (longestToken int, err *gqlerror.Error) {
	if len(source.Input) > maxBytes {
		return 0, refuse("The query's text is longer than %d MiB. Send long values as variables.", maxBytes>>20)
	}
	tokens, open := lexer.New(source), 0
	for count := 1; ; count++ {
		token, _ := tokens.ReadToken() // A mistake is an Invalid token.
		switch token.Kind {
		case lexer.EOF, lexer.Invalid:
			return longestToken, nil
		case lexer.BraceL, lexer.BracketL:
			open++
		case lexer.BraceR, lexer.BracketR:
			open--
		case lexer.String, lexer.BlockString, lexer.Int, lexer.Float:
			longestToken = max(longestToken, len(token.Value))
		}
		switch {
		case count > maxTokens:
			return 0, refuse("The query has more than %d tokens. Split it, or send lists as variables.", maxTokens)
		case open > maxBrackets:
			return 0, refuse("The query's brackets are nested more than %d deep. Split it.", maxBrackets)
		case token.Kind == lexer.Name && len(token.Value) > maxNameLength:
			return 0, refuse("A name in line %d of the query is longer than %d characters. Shorten it.", token.Pos.Line, maxNameLength)
		}
	}
}

func refuse(format string, args ...any) *gqlerror.Error {
	return &gqlerror.Error{Message: fmt.Sprintf(format, args...), Extensions: map[string]any{"code": string(fault.CodeTooComplex)}}
}
