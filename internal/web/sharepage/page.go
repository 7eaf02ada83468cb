package sharepage

import (
	"bytes"
	"crypto/sha256"
	_ "embed"
	"encoding/base64"
	"fmt"
	"html/template"
	"time"

	"github.com/lockstep/lockstep/internal/format/report"
	"github.com/lockstep/lockstep/internal/share"
)

var (
	//go:embed page.html.tmpl
	pageSource string
	//go:embed page.css
	pageStyles string

	stylesheet = report.Stylesheet + pageStyles

	pageTemplate = template.Must(template.New("page").Funcs(template.FuncMap{
		"stamp":      report.Stamp,
		"stylesheet": func() template.CSS { return template.CSS(stylesheet) }, //nolint:gosec // Embedded at build time.
	}).Parse(pageSource))
)

// form names the form that a notice offers.
type form string

const (
	signInForm   form = "sign-in"
	passwordForm form = "password"
)

// page shows a View, or else a notice that says why there is none.
type page struct {
	Title string
	// Framed lets other sites frame the page.
	Framed bool

	View      *share.View
	Now       time.Time
	OEmbedURL string

	Message string
	Form    form
	// Problem says why the form's last submission failed, and Email refills it.
	Problem string
	Email   string
}

func (p page) render() ([]byte, error) {
	var out bytes.Buffer
	if err := pageTemplate.Execute(&out, p); err != nil {
		return nil, fmt.Errorf("render share page: %w", err)
	}
	return out.Bytes(), nil
}

// contentPolicy allows the page's own stylesheet and form, and nothing else.
// It leaves open who may frame the page.
var contentPolicy = func() string {
	sum := sha256.Sum256([]byte(stylesheet))
	return "default-src 'none'; style-src 'sha256-" + base64.StdEncoding.EncodeToString(sum[:]) + "'; " +
		"base-uri 'none'; form-action 'self'"
}()
