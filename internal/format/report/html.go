package report

import (
	_ "embed"
	"fmt"
	"html/template"
	"strings"
)

// Stylesheet lays out the HTML of reports for screens of any width and for paper.
//
//go:embed report.css
var Stylesheet string

//go:embed report.html.tmpl
var templateSource string

var templates = template.Must(template.New("").Funcs(template.FuncMap{
	"stamp":      Stamp,
	"details":    Report.details,
	"lower":      func(t Tone) string { return strings.ToLower(string(t)) },
	"stylesheet": func() template.CSS { return template.CSS(Stylesheet) }, //nolint:gosec // Embedded at build time.
}).Parse(templateSource))

// HTML writes the report as a page that needs no other file and runs no script.
func (r Report) HTML() (string, error) {
	return r.execute("document")
}

// Article writes the report as an element for a page that includes Stylesheet.
func (r Report) Article() (template.HTML, error) {
	article, err := r.execute("article")
	return template.HTML(article), err //nolint:gosec // Escaped by html/template.
}

func (r Report) execute(name string) (string, error) {
	var out strings.Builder
	if err := templates.ExecuteTemplate(&out, name, r); err != nil {
		return "", fmt.Errorf("write report as HTML: %w", err)
	}
	return out.String(), nil
}
