package decision_test

import (
	"fmt"
	"os"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
	"golang.org/x/text/encoding"
	"golang.org/x/text/encoding/charmap"
	"golang.org/x/text/encoding/unicode"
	"pgregory.net/rapid"

	"github.com/lockstep/lockstep/internal/format/decision"
)

func fixture(t testing.TB, name string) string {
	data, err := os.ReadFile("testdata/" + name)
	require.NoError(t, err)
	return string(data)
}

func mustImport(t require.TestingT, source string) decision.Document {
	doc, warnings, err := decision.Import([]byte(source))
	require.NoError(t, err, source)
	require.Empty(t, warnings)
	return doc
}

func TestAFileImportsTheSameHoweverItWasSaved(t *testing.T) {
	encodings := map[string]encoding.Encoding{
		"UTF-8":                 unicode.UTF8,
		"UTF-8 with a mark":     unicode.UTF8BOM,
		"UTF-16LE":              unicode.UTF16(unicode.LittleEndian, unicode.UseBOM),
		"UTF-16BE":              unicode.UTF16(unicode.BigEndian, unicode.UseBOM),
		"UTF-16LE with no mark": unicode.UTF16(unicode.LittleEndian, unicode.IgnoreBOM),
		"Windows-1252":          charmap.Windows1252,
	}
	for _, source := range []string{fixture(t, "nested.json"), fixture(t, "flat.yaml"), printer().Mermaid()} {
		want := mustImport(t, source)
		for name, enc := range encodings {
			for _, lineEnd := range []string{"\n", "\r\n", "\r"} {
				saved, err := enc.NewEncoder().String(strings.ReplaceAll(source, "\n", lineEnd))
				require.NoError(t, err)
				assert.Equal(t, want, mustImport(t, saved), "%s, %q", name, lineEnd)
			}
		}
	}
}

func TestFlatAndNestedFormsAgree(t *testing.T) {
	assert.Equal(t, printer(), mustImport(t, fixture(t, "nested.json")))
	assert.Equal(t, printer(), mustImport(t, fixture(t, "flat.yaml")))
	written, err := printer().YAML()
	require.NoError(t, err)
	assert.Equal(t, fixture(t, "flat.yaml"), written)
}

func TestImportTakesFilesAsPeopleWriteThem(t *testing.T) {
	want := decision.Document{Name: "On? 🔌", Nodes: decision.Nodes{
		{Key: "1", Type: decision.Decision, Title: "On? 🔌", Options: []decision.Option{{Key: "1", Label: "No", NextKey: "2"}}},
		{Key: "2", Type: decision.Solution, Title: "1.10"},
	}}
	for _, source := range []string{
		`{"id":1,"type":"decision","question":"On? \ud83d\udd0c","options":[{"id":1,"label":"No","next_node_id":2}],
		  "children":[{"id":2,"type":"solution","title":1.10,"options":[],"children":[]}]}`,
		`// exported from the wiki
		 {"Id":"1","Type":"Decision","Question":"On? 🔌","Options":{"Label":"No","NextNodeId":" 2"},
		  "Children":{"Id":"2","Type":"solution","Title":"1.10",},}`,
		"---\nnodes:\n- {key: 1, type: decision, title: 'On? 🔌', options: [{label: No, next_key: &end 2}]}\n" +
			"- {<<: {type: solution, title: x}, key: *end, title: 1.10}\n---\n",
		"```mermaid\ngraph LR\n  1{On? 🔌} -- No --> 2(1.10)\n```\n",
	} {
		assert.Equal(t, want, mustImport(t, source))
	}
}

func TestImportNamesTheFieldsThatItLeavesOut(t *testing.T) {
	_, warnings, err := decision.Import([]byte("id: a\ntype: solution\ntitle: A\ncommands: [ping]\n"))
	require.NoError(t, err)
	require.Len(t, warnings, 1)
	assert.Equal(t, decision.WarnIgnoredField, warnings[0].Code)
	assert.Contains(t, warnings[0].Message, `"commands" (first on line 4)`)
}

func TestImportErrorsNameTheCause(t *testing.T) {
	bomb := "a0: &a0 [x, x, x, x, x, x, x, x, x]\n"
	for i := 1; i < 12; i++ {
		bomb += fmt.Sprintf("a%d: &a%[1]d [%s]\n", i, strings.Repeat(fmt.Sprintf("*a%d,", i-1), 9))
	}
	for _, test := range [][2]string{
		{" \n", "empty"},
		{"# only a comment", "empty"},
		{"\x89PNG\r\n\x1a\n\x00\x00\x00\rIHDR\x00\x00\x01\x00\x08\x06\x00\x00\x00\x1f\x15", "binary"},
		{"Dear team, the printer is down.", "holds no tree"},
		{`{"name": "x"}`, "holds no tree"},
		{"{\n\"nodes\": [\n}", "not valid JSON: line 3"},
		{"{\n\"name\": \"x\", // note\n\"nodes\": []}", "not valid JSON: line 2"},
		{"nodes:\n\t- a", "line 2 has a tab"},
		{"name:\u00a0x\nnodes: []", "line 1 has a tab or no-break space"},
		{"nodes: [a]", "line 1: a node must be an object"},
		{"type: solution\ntitle: [a]", `line 2: "title" must be text`},
		{"{\"type\": \"action\",\n\"type\": \"solution\"}", `line 2: "type" appears twice`},
		{"type: action\n---\ntype: action", "second YAML document"},
		{bomb, "aliases"},
		{"&a {type: action, children: [*a]}", "aliases"},
		{"nodes: [" + strings.Repeat("a,", 400_000) + "]", "far more values"},
		{"nodes: [" + strings.Repeat("{key: a},", 1001) + "]", "more than 1000 nodes"},
		{strings.Repeat(" ", decision.MaxFileSize+1), "larger than 4 MiB"},
		{"flowchart TD\nA --> B\nB <--> C", `line 3 of the flowchart: can't read "<--> C"`},
	} {
		_, _, err := decision.Import([]byte(test[0]))
		assert.ErrorContains(t, err, test[1])
	}
}

func TestExportsImportUnchanged(t *testing.T) {
	awkward := rapid.OneOf(
		rapid.StringMatching(`[^\x00]{0,12}`),
		rapid.StringMatching(`[a\n\t :#'"|>\-]{0,8}`),
		rapid.SampledFrom([]string{"null", "~", "true", "No", "1e3", "0x1F", "<<", "2024-01-01", "a\r\nb", "\ufeffa", "a\u200bb", "a\u0085b"}),
	)
	rapid.Check(t, func(t *rapid.T) {
		doc := printer()
		doc.Description = awkward.Draw(t, "description")
		for i := range doc.Nodes {
			doc.Nodes[i].Title, doc.Nodes[i].Body = awkward.Draw(t, "title"), awkward.Draw(t, "body")
		}
		for _, export := range []func() (string, error){doc.JSON, doc.YAML} {
			source, err := export()
			require.NoError(t, err)
			require.Equal(t, doc, mustImport(t, source))
		}
	})
}

func TestTheLargestTreeImports(t *testing.T) {
	doc := decision.Document{Name: "Long", Nodes: chain(decision.MaxNodes, strings.Repeat("Check this, then: that.\n", 38))}
	require.Empty(t, doc.Nodes.Errors())
	for _, export := range []func() (string, error){doc.JSON, doc.YAML} {
		source, err := export()
		require.NoError(t, err)
		assert.True(t, doc.Nodes.Equal(mustImport(t, source).Nodes))
	}
}

func FuzzImport(f *testing.F) {
	f.Add([]byte(fixture(f, "nested.json")))
	f.Add([]byte(fixture(f, "flat.yaml")))
	f.Add([]byte(printer().Mermaid()))
	f.Fuzz(func(t *testing.T, data []byte) {
		doc, _, err := decision.Import(data)
		if err != nil || len(doc.Nodes.Errors()) > 0 {
			return
		}
		doc.Nodes.Warnings()
		source, err := doc.JSON()
		require.NoError(t, err)
		requireSame(t, doc.Nodes, mustImport(t, source).Nodes)
	})
}
