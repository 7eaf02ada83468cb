package playground

import (
	"embed"
	"io/fs"
	"path"
	"strings"
)

//go:embed examples/*.graphql
var exampleFiles embed.FS

// Example is one tab of the playground, from a file in the examples folder.
//
// Tabs are in the order of their file names. A file starts with two comment
// lines, its title and its summary, and holds one or more named operations that
// work from the top down on the demo data. A required variable with no default
// is filled from the latest answer that had a field or alias of that name.
type Example struct {
	Name    string `json:"name"`
	Title   string `json:"title"`
	Summary string `json:"summary"`
	Query   string `json:"query"`
}

// Examples returns the playground's tabs in order.
func Examples() []Example {
	var examples []Example
	for _, entry := range must(fs.ReadDir(exampleFiles, "examples")) {
		query := string(must(exampleFiles.ReadFile(path.Join("examples", entry.Name()))))
		query = strings.ReplaceAll(query, "\r\n", "\n")
		title, rest, _ := strings.Cut(query, "\n")
		summary, _, _ := strings.Cut(rest, "\n")
		examples = append(examples, Example{
			Name:    strings.TrimSuffix(entry.Name(), ".graphql"),
			Title:   commentText(title),
			Summary: commentText(summary),
			Query:   query,
		})
	}
	return examples
}

func commentText(line string) string {
	text, isComment := strings.CutPrefix(line, "#")
	if !isComment {
		return ""
	}
	return strings.TrimSpace(text)
}
