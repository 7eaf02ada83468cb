package promises_test

import (
	"os"
	"path/filepath"
	"reflect"
	"regexp"
	"slices"
	"strings"
	"testing"

	"github.com/alecthomas/kong"
	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
	"github.com/yuin/goldmark"
	"github.com/yuin/goldmark/ast"
	"github.com/yuin/goldmark/extension"
	"github.com/yuin/goldmark/text"

	"github.com/lockstep/lockstep/internal/app"
	"github.com/lockstep/lockstep/internal/cli"
)

const root = "../.."

// page is a Markdown file of the manual.
type page struct {
	links, anchors []string
	// code is all that is set as code, a line to each span.
	code     string
	examples []string
}

// readManual returns the pages by their paths from the root.
func readManual(t *testing.T) map[string]page {
	paths, err := filepath.Glob(root + "/docs/*.md")
	require.NoError(t, err)
	pages := map[string]page{"README.md": readPage(t, root+"/README.md")}
	for _, path := range paths {
		pages["docs/"+filepath.Base(path)] = readPage(t, path)
	}
	return pages
}

var notInAnchors = regexp.MustCompile(`[^\pL\pN _-]`)

func readPage(t *testing.T, path string) (p page) {
	source, err := os.ReadFile(path)
	require.NoError(t, err)
	document := goldmark.New(goldmark.WithExtensions(extension.Table)).Parser().Parse(text.NewReader(source))
	require.NoError(t, ast.Walk(document, func(node ast.Node, entering bool) (ast.WalkStatus, error) {
		if !entering {
			return ast.WalkContinue, nil
		}
		switch node := node.(type) {
		case *ast.Link:
			p.links = append(p.links, string(node.Destination))
		case *ast.Image:
			p.links = append(p.links, string(node.Destination))
		case *ast.Heading:
			title := notInAnchors.ReplaceAllString(string(node.Lines().Value(source)), "")
			p.anchors = append(p.anchors, strings.ReplaceAll(strings.ToLower(title), " ", "-"))
		case *ast.Text:
			if node.Parent().Kind() == ast.KindCodeSpan {
				p.code += string(node.Value(source)) + "\n"
			}
		case *ast.FencedCodeBlock:
			p.code += string(node.Lines().Value(source))
			if string(node.Language(source)) == "graphql" {
				p.examples = append(p.examples, string(node.Lines().Value(source)))
			}
		}
		return ast.WalkContinue, nil
	}))
	return p
}

func TestTheManualsLinksResolve(t *testing.T) {
	pages := readManual(t)
	for name, p := range pages {
		for _, link := range p.links {
			if strings.Contains(link, "://") {
				continue
			}
			file, anchor, _ := strings.Cut(link, "#")
			target := name
			if file != "" {
				target = filepath.ToSlash(filepath.Join(filepath.Dir(name), file))
			}
			_, err := os.Stat(filepath.Join(root, target))
			if assert.NoError(t, err, "%s links to %s", name, link) && anchor != "" {
				assert.Contains(t, readPage(t, filepath.Join(root, target)).anchors, anchor, "%s links to %s", name, link)
			}
		}
		if name != "README.md" {
			assert.Contains(t, strings.Join(pages["README.md"].links, " "), name, "the README lists every page")
		}
	}
}

func TestTheManualNamesEveryCommandFlagAndSetting(t *testing.T) {
	var code string
	for _, p := range readManual(t) {
		code += p.code
	}
	var unnamed []string
	expect := func(before, name string) {
		if !regexp.MustCompile(`(?m)(` + before + `)` + regexp.QuoteMeta(name) + `($|[^\w-])`).MatchString(code) {
			unnamed = append(unnamed, name)
		}
	}
	var visit func(node *kong.Node)
	visit = func(node *kong.Node) {
		for _, command := range node.Children {
			expect(`^|lockstep |`+node.Name+` `, command.Name)
			for _, f := range visibleFlags(command) {
				expect(`--|--no-`, f.Name)
			}
			visit(command)
		}
	}
	visit(cli.Grammar().Node)
	for _, setting := range settingNames("modules", reflect.TypeFor[app.Modules]()) {
		expect(`^ *`, setting[strings.LastIndex(setting, ".")+1:]+":")
	}
	slices.Sort(unnamed)
	require.Empty(t, slices.Compact(unnamed))
}

var flagPattern = regexp.MustCompile(`(?m)(?:^|\s)--(?:no-)?([a-z][a-z-]*)`)

func TestEveryFlagInTheManualExists(t *testing.T) {
	names := strings.Join(commandNames(cli.Grammar().Node), "\n") + "\n"
	// Those of every command, and of other programs.
	others := []string{"help", "version", "ignore-missing"}
	for name, p := range readManual(t) {
		for _, match := range flagPattern.FindAllStringSubmatch(p.code, -1) {
			flag := match[1]
			assert.True(t, strings.Contains(names, " --"+flag+"\n") || slices.Contains(others, flag), "%s names --%s", name, flag)
		}
	}
}
