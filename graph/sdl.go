package graph

import (
	"strings"

	"github.com/vektah/gqlparser/v2/formatter"
)

// SDL returns the served schema as one document, with its types in order of name.
func SDL() string {
	var text strings.Builder
	formatter.NewFormatter(&text, formatter.WithIndent("  ")).FormatSchema(Schema())
	return text.String()
}
