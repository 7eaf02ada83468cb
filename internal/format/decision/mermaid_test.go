package decision_test

import (
	"testing"

	"github.com/stretchr/testify/assert"

	"github.com/lockstep/lockstep/internal/format/decision"
)

func TestMermaidExport(t *testing.T) {
	doc := printer()
	doc.Nodes[2].Title = "\"]) --> <b>x</b>\n%%{init}%%"
	assert.Equal(t, `---
title: "Drucker reagiert nicht – Büro Köln"
---
flowchart TD
    n1{"Is the display lit?"}
    n2["Restart the spooler"]
    n3(["#34;#93;) --#62; #60;b#62;x#60;/b#62;<br>#37;#37;#123;init#125;#37;#37;"])
    n4(["Plug it in"])
    n1 -->|"Yes"| n2
    n1 -->|"No"| n4
    n2 --> n3
`, doc.Mermaid())

	back := mustImport(t, doc.Mermaid())
	assert.Equal(t, doc.Name, back.Name)
	for i, n := range doc.Nodes {
		assert.Equal(t, n.Title, back.Nodes[i].Title)
		assert.Equal(t, n.Type, back.Nodes[i].Type)
	}
}

func TestMermaidImport(t *testing.T) {
	doc := mustImport(t, `%% drawn in the wiki
flowchart TD
    start([No network]) --> link{"Link light (green)?"}:::ask
    subgraph Desk
      link -->|Off| re-seat[Re-seat the cable<br/>at both ends] --> link
    end
    link -- "On" --> endpoint; endpoint-->dhcp & dns[(Fix DNS #amp; retry)]
    classDef ask fill:#ff0
`)
	assert.Equal(t, decision.Document{Name: "No network", Nodes: decision.Nodes{
		{Key: "start", Type: decision.Action, Title: "No network", NextKey: "link"},
		{Key: "link", Type: decision.Decision, Title: "Link light (green)?", Options: []decision.Option{
			{Key: "1", Label: "Off", NextKey: "re-seat"}, {Key: "2", Label: "On", NextKey: "endpoint"},
		}},
		{Key: "re-seat", Type: decision.Action, Title: "Re-seat the cable\nat both ends", NextKey: "link"},
		{Key: "endpoint", Type: decision.Decision, Title: "endpoint", Options: []decision.Option{
			{Key: "1", Label: "dhcp", NextKey: "dhcp"}, {Key: "2", Label: "Fix DNS & retry", NextKey: "dns"},
		}},
		{Key: "dhcp", Type: decision.Solution, Title: "dhcp"},
		{Key: "dns", Type: decision.Solution, Title: "Fix DNS & retry"},
	}}, doc)
}
