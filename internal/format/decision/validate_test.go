package decision_test

import (
	"strconv"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/lockstep/lockstep/internal/format/decision"
)

func TestErrorsNameTheNode(t *testing.T) {
	require.Empty(t, edited().Errors())
	for message, test := range map[string]struct {
		edit edit
		path string
	}{
		`Node "done" appears twice`:                      {add(decision.Node{Key: "done", Type: decision.Solution, Title: "x"}), "4.key"},
		`Node number 5 needs a key`:                      {add(decision.Node{Type: decision.Solution, Title: "x"}), "4.key"},
		`Node "x" has outer spaces`:                      {add(decision.Node{Key: "x ", Type: decision.Solution, Title: "x"}), "4.key"},
		`Node "x" has the type "STEP"`:                   {add(decision.Node{Key: "x", Type: "STEP", Title: "x"}), "4.type"},
		`Node "power", option "x", leads to "gone"`:      {addOption("power", "x", "gone"), "0.options.2.nextKey"},
		`Node "power", option "x", leads nowhere`:        {addOption("power", "x", ""), "0.options.2.nextKey"},
		`Node "power", option "no", appears twice`:       {addOption("power", "no", "done"), "0.options.2.key"},
		`Node "done" has options`:                        {addOption("done", "x", "plug"), "2.options"},
		`Node "restart" leads to "gone"`:                 {change("restart", func(n *decision.Node) { n.NextKey = "gone" }), "1.nextKey"},
		`Node "done" has a next node`:                    {change("done", func(n *decision.Node) { n.NextKey = "plug" }), "2.nextKey"},
		`Node "done" needs a title`:                      {retitle("done", " "), "2.title"},
		`Node "done" has a NUL character`:                {retitle("done", "a\x00"), "2.title"},
		`Node "done" has a title of 501 characters; the`: {retitle("done", strings.Repeat("é", 501)), "2.title"},
	} {
		problems := edited(test.edit).Errors()
		require.Len(t, problems, 1, message)
		assert.Contains(t, problems[0].Message, message)
		assert.Equal(t, test.path, strings.Join(problems[0].Path, "."))
	}
}

func chain(length int, body string) decision.Nodes {
	nodes := make(decision.Nodes, length)
	for i := range nodes {
		nodes[i] = decision.Node{Key: strconv.Itoa(i), Type: decision.Action, Title: "Step", Body: body, NextKey: strconv.Itoa(i + 1)}
	}
	nodes[length-1].NextKey = ""
	return nodes
}

func TestSizeLimits(t *testing.T) {
	assert.Empty(t, chain(decision.MaxNodes, "").Errors())
	assert.Contains(t, chain(decision.MaxNodes+1, "").Errors()[0].Message, "1001 nodes")
	assert.Contains(t, chain(100, strings.Repeat("x", 11_000)).Errors()[0].Message, "1 MiB")
	assert.Contains(t, decision.Nodes{}.Errors()[0].Message, "at least one node")
}

func TestWarnings(t *testing.T) {
	assert.Empty(t, edited(addOption("power", "x", "done")).Warnings(), "two paths to one node are no loop")

	nodes := edited(
		change("restart", func(n *decision.Node) { n.NextKey = "power" }),
		change("plug", func(n *decision.Node) { n.Type = decision.Decision }),
	)
	var got []string
	for _, w := range nodes.Warnings() {
		got = append(got, w.Code+" "+w.Message)
	}
	assert.Equal(t, []string{
		`LOOP Node "restart" leads back to "power", which makes a loop.`,
		`UNREACHABLE Node "done" is unreachable: no path from the root leads to it.`,
		`NO_OPTIONS Node "plug" is a decision without options, so a run can't go on from it.`,
	}, got)
}

func TestGrafts(t *testing.T) {
	step := func(kind decision.Type, title string) []decision.Node {
		return []decision.Node{{Type: kind, Title: title}}
	}
	original := edited(add(decision.Node{Key: "custom-1", Type: decision.Solution, Title: "Taken"}))
	nodes := original.WithGrafts([]decision.Graft{
		{NodeKey: "power", OptionKey: "yes", Steps: step(decision.Decision, "Paper?")},
		{NodeKey: "restart", Steps: step(decision.Solution, "Wait")},
		{NodeKey: "power", OptionKey: "yes", Steps: step(decision.Action, "Toner")},
		{NodeKey: "done", Steps: step(decision.Solution, "Test page")},
		{NodeKey: "power", Steps: step(decision.Solution, "Replace it")},
	})
	require.Empty(t, nodes.Errors())
	assert.Equal(t, "done", original.Find("restart").NextKey, "the original stays")

	var path []string
	for n := &nodes[0]; n != nil; {
		path = append(path, n.Title)
		next := n.NextKey
		if len(n.Options) > 0 {
			next = n.Options[0].NextKey
		}
		n = nodes.Find(next)
	}
	assert.Equal(t, []string{"Is the display lit?", "Paper?", "Toner", "Restart the spooler", "Wait", "Queue cleared", "Test page"}, path)
	unanswered := nodes[0].Options[2]
	assert.Equal(t, "Something else: Replace it", unanswered.Label)
	assert.Equal(t, decision.Solution, nodes.Find(unanswered.NextKey).Type)
}
