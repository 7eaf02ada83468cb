package decision_test

import (
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
	"pgregory.net/rapid"

	"github.com/lockstep/lockstep/internal/format/decision"
)

func requireSame(t require.TestingT, want, got decision.Nodes) {
	require.True(t, want.Equal(got), "want %+v\n got %+v", want, got)
}

func TestMergeCombinesSeparateFields(t *testing.T) {
	ours := []edit{retitle("power", "Is it on?"), addOption("power", "blinks", "done")}
	theirs := []edit{
		change("power", func(n *decision.Node) { n.Body, n.Options[0].Label = "Look.", "It is" }),
		add(decision.Node{Key: "call", Type: decision.Solution, Title: "Call the vendor"}),
		remove("plug"),
	}
	merged, conflicts := decision.Merge(edited(), edited(ours...), edited(theirs...), decision.Choices{})
	require.Empty(t, conflicts)
	requireSame(t, edited(append(ours, theirs...)...), merged)
}

func TestMergeConflicts(t *testing.T) {
	toSolution := change("power", func(n *decision.Node) { n.Type, n.Options = decision.Solution, nil })
	relabel := change("power", func(n *decision.Node) { n.Options[1].Label = "Dark" })
	dropOption := change("power", func(n *decision.Node) { n.Options = n.Options[:1] })
	for name, test := range map[string]struct {
		fork, parent []edit
		field        decision.Field
		message      string
	}{
		"one title twice": {
			[]edit{retitle("done", "Ours")}, []edit{retitle("done", "Theirs")},
			decision.FieldTitle, `both changed the title of node "done"`,
		},
		"removed and changed": {
			[]edit{remove("done")}, []edit{retitle("done", "Theirs")},
			decision.FieldNode, `The fork removed node "done"`,
		},
		"removed and newly linked": {
			[]edit{addOption("power", "blinks", "done")}, []edit{remove("done")},
			decision.FieldNode, `The parent removed node "done"`,
		},
		"type against options": {[]edit{toSolution}, []edit{relabel}, decision.FieldType, `type of node "power"`},
		"option removed and changed": {
			[]edit{relabel}, []edit{dropOption}, decision.FieldOption, `removed option "no" of node "power"`,
		},
	} {
		t.Run(name, func(t *testing.T) {
			base, fork, parent := edited(), edited(test.fork...), edited(test.parent...)
			merged, conflicts := decision.Merge(base, fork, parent, decision.Choices{})
			assert.Nil(t, merged)
			require.Len(t, conflicts, 1)
			assert.Equal(t, test.field, conflicts[0].Field)
			assert.Contains(t, conflicts[0].Message(), test.message)

			for side, want := range map[decision.Side]decision.Nodes{decision.Fork: fork, decision.Parent: parent} {
				merged, _ = decision.Merge(base, fork, parent, decision.Choices{ByID: map[string]decision.Side{conflicts[0].ID: side}})
				for _, difference := range decision.Diff(want, merged) {
					// The loser's removal of links is no conflict, so it stands.
					assert.Equal(t, decision.Changed, difference.Kind)
					assert.Equal(t, decision.FieldNode, test.field, "%+v", difference)
				}
			}
		})
	}
}

func TestKeepingANodeKeepsItsBranch(t *testing.T) {
	fork, parent := edited(retitle("restart", "Ours")), edited(remove("restart"), remove("done"))
	merged, _ := decision.Merge(edited(), fork, parent, decision.Choices{Otherwise: decision.Fork})
	assert.Equal(t, "done", merged.Find("restart").NextKey)
	assert.NotNil(t, merged.Find("done"))
}

func TestChoiceLapsesWhenTheConflictChanges(t *testing.T) {
	fork := edited(retitle("done", "Ours"))
	_, seen := decision.Merge(edited(), fork, edited(retitle("done", "Theirs")), decision.Choices{})
	choices := decision.Choices{ByID: map[string]decision.Side{seen[0].ID: decision.Parent}}
	_, conflicts := decision.Merge(edited(), fork, edited(retitle("done", "Theirs again")), choices)
	require.Len(t, conflicts, 1)
	assert.Equal(t, "Theirs again", conflicts[0].Parent)
}

func TestMergeProperties(t *testing.T) {
	anySide := rapid.SampledFrom([]decision.Side{decision.Fork, decision.Parent})
	rapid.Check(t, func(t *rapid.T) {
		// One check draws many merges, as each takes microseconds.
		for range 20 {
			base := evolve(t, edited(), 8)
			fork, parent := evolve(t, base, 6), evolve(t, base, 6)
			pristine := [3]decision.Nodes{base.Clone(), fork.Clone(), parent.Clone()}

			for _, sides := range [][2]decision.Nodes{{fork, base}, {base, fork}, {fork, fork}} {
				merged, conflicts := decision.Merge(base, sides[0], sides[1], decision.Choices{})
				require.Empty(t, conflicts, "one change alone never conflicts")
				requireSame(t, fork, merged)
			}

			merged, conflicts := decision.Merge(base, fork, parent, decision.Choices{})
			_, mirrored := decision.Merge(base, parent, fork, decision.Choices{})
			require.Len(t, mirrored, len(conflicts), "conflicts don't depend on which side is which")
			if len(conflicts) == 0 {
				requireChangesKept(t, base, fork, merged)
				requireChangesKept(t, base, parent, merged)
			}

			choices := decision.Choices{ByID: map[string]decision.Side{}}
			for _, c := range conflicts {
				require.NotEqual(t, c.Fork, c.Parent)
				choices.ByID[c.ID] = anySide.Draw(t, "winner")
			}
			merged, open := decision.Merge(base, fork, parent, choices)
			require.Empty(t, open, "a second call settles everything")
			require.Empty(t, merged.Errors())
			for _, c := range conflicts {
				if c.Field == decision.FieldTitle {
					want := map[decision.Side]string{decision.Fork: c.Fork, decision.Parent: c.Parent}[choices.ByID[c.ID]]
					require.Equal(t, want, merged.Find(c.NodeKey).Title)
				}
			}
			for i, input := range []decision.Nodes{base, fork, parent} {
				requireSame(t, pristine[i], input)
			}
		}
	})
}

// requireChangesKept checks that all that side changed since base is in merged.
func requireChangesKept(t *rapid.T, base, side, merged decision.Nodes) {
	if side[0].Key != base[0].Key {
		require.Equal(t, side[0].Key, merged[0].Key)
	}
	for _, c := range decision.Diff(base, side) {
		got := merged.Find(c.Key)
		if c.Kind == decision.Removed {
			require.Nil(t, got)
			continue
		}
		require.NotNil(t, got)
		before, after, result := fieldsOf(c.Before), fieldsOf(c.After), fieldsOf(got)
		for _, fields := range []map[string]string{before, after} {
			for name := range fields {
				if before[name] != after[name] {
					require.Equal(t, after[name], result[name], "%s of %s", name, c.Key)
				}
			}
		}
	}
}

func fieldsOf(n *decision.Node) map[string]string {
	if n == nil {
		return nil
	}
	fields := map[string]string{"type": string(n.Type), "title": n.Title, "body": n.Body, "next": n.NextKey}
	for _, o := range n.Options {
		fields["label "+o.Key], fields["next "+o.Key] = o.Label, o.NextKey
	}
	return fields
}

func TestDiff(t *testing.T) {
	after := edited(retitle("done", "Fixed"), remove("plug"), add(decision.Node{Key: "call", Type: decision.Solution, Title: "Call"}))
	after[0], after[1] = after[1], after[0]
	type row struct {
		kind   decision.ChangeKind
		fields []decision.Field
	}
	got := map[string]row{}
	for _, c := range decision.Diff(edited(), after) {
		got[c.Key] = row{c.Kind, c.Fields}
	}
	assert.Equal(t, map[string]row{
		"restart": {decision.Changed, []decision.Field{decision.FieldRoot}},
		"power":   {decision.Changed, []decision.Field{decision.FieldOption}},
		"done":    {decision.Changed, []decision.Field{decision.FieldTitle}},
		"call":    {kind: decision.Added},
		"plug":    {kind: decision.Removed},
	}, got)
}
