package decision

import (
	"fmt"
	"strconv"
	"strings"
	"unicode"
)

// Mermaid draws the tree as a flowchart of titles and answers. Nodes are
// numbered, because a key could be one of Mermaid's own words.
func (d Document) Mermaid() string {
	var out strings.Builder
	fmt.Fprintf(&out, "---\ntitle: %s\n---\nflowchart TD\n", quoteTitle(d.Name))
	number := make(map[string]int, len(d.Nodes))
	for i, n := range d.Nodes {
		number[n.Key] = i + 1
		shape := map[Type]string{Decision: `{"%s"}`, Action: `["%s"]`, Solution: `(["%s"])`}[n.Type]
		fmt.Fprintf(&out, "    n%d"+shape+"\n", i+1, escapeMermaid(n.Title))
	}
	for i, n := range d.Nodes {
		for _, o := range n.Options {
			fmt.Fprintf(&out, "    n%d -->|\"%s\"| n%d\n", i+1, escapeMermaid(o.Label), number[o.NextKey])
		}
		if n.NextKey != "" {
			fmt.Fprintf(&out, "    n%d --> n%d\n", i+1, number[n.NextKey])
		}
	}
	return out.String()
}

// quoteTitle writes a YAML string in which no %%{ directive or code fence can start.
func quoteTitle(name string) string {
	return strings.NewReplacer("%", `\x25`, "`", `\x60`, "<", `\x3c`).Replace(strconv.Quote(name))
}

// escapeMermaid writes as entity codes whatever Mermaid would take for syntax,
// HTML, Markdown or an icon.
func escapeMermaid(s string) string {
	var out strings.Builder
	for _, r := range s {
		switch {
		case r == '\n':
			out.WriteString("<br>")
		case strings.ContainsRune("\"#&<>`%|\\*_$:;[]{}~", r) || unicode.IsControl(r):
			fmt.Fprintf(&out, "#%d;", r)
		default:
			out.WriteRune(r)
		}
	}
	return out.String()
}
