package cad_test

import (
	"testing"

	"github.com/stretchr/testify/require"
)

// sentGraph is a cycle, a → b → a, which feeds c; d stands alone.
func sentGraph(hashOfA string) vars {
	node := func(key, hash string) vars { return vars{"key": key, "type": "Feature", "propertiesHash": hash} }
	edge := func(source, target string) vars { return vars{"source": source, "target": target} }
	return vars{"dag": vars{
		"nodes": []vars{node("a", hashOfA), node("b", "1"), node("c", "1"), node("d", "1")},
		"edges": []vars{edge("a", "b"), edge("b", "a"), edge("b", "c")},
	}}
}

func (e engineer) nodesIn(state string) []string {
	return strs(e.item(`dag { nodes { key validationState } }`).Get(`dag.nodes.#(validationState=="` + state + `")#.key`))
}

func TestTheGraphIsReadFromAFreeCADFileUnlessOneIsSent(t *testing.T) {
	tm := newTeam(t)
	requireText(t, tm.alice.push("MANUAL", []byte("ISO-10303-21;")).Must(), "dagSynced", "false")
	require.Equal(t, "null", tm.alice.item(`dag { nodes { key } }`).Get("dag").Raw)

	requireText(t, tm.alice.push("MANUAL", bracket.Bytes()).Must(), "dagSynced", "true")
	requireText(t, tm.bob.item(`dag { cone(key: "Sketch") }`), "dag.cone", `["Body","Pad","Pad001","Sketch"]`)

	tm.alice.pushed("MANUAL", bracket.Bytes(), sentGraph("1"))
	requireText(t, tm.bob.item(`dag { cone(key: "b") nodes { key } }`), "dag.cone", `["a","b","c"]`, "dag.nodes.#", "4")
}

func TestAnUnreadableFreeCADFileIsRefusedButAnAutosaveIsStored(t *testing.T) {
	tm := newTeam(t)
	tm.alice.updateItem(part, vars{"path": "bracket.fcstd"}).Must()
	for _, broken := range [][]byte{{}, []byte("text"), bracket.Bytes()[:200]} {
		refusal := tm.alice.push("MANUAL", broken).RequireUserError("INVALID")
		require.Contains(t, refusal.Get("userErrors.0.message").String(), "zip")
		tm.alice.commit(broken).RequireUserError("INVALID")
	}
	require.Empty(t, tm.alice.checkpoints())
	tm.alice.pushed("AUTOSAVE", []byte("text"))
}

func TestABadGraphNamesItsFault(t *testing.T) {
	tm := newTeam(t)
	a := vars{"key": "a", "type": "T"}
	for culprit, graph := range map[string]vars{
		`"a"`:     {"nodes": []vars{a, a}, "edges": []vars{}},
		`"ghost"`: {"nodes": []vars{a}, "edges": []vars{{"source": "a", "target": "ghost"}}},
	} {
		refusal := tm.alice.push("MANUAL", []byte("x"), vars{"dag": graph}).RequireUserError("INVALID")
		require.Contains(t, refusal.Get("userErrors.0.message").String(), culprit)
	}
}

func TestAChangedNodeIsDirtyWithItsConeUntilAClientSaysOtherwise(t *testing.T) {
	const set = `mutation($keys: [String!]!, $state: ValidationState!) {
		dagSetValidationState(partNumber: "` + part + `", keys: $keys, state: $state) { ` + errorFields + ` } }`
	tm := newTeam(t)
	tm.alice.pushed("MANUAL", []byte("1"), sentGraph("1"))
	require.Empty(t, tm.bob.nodesIn("DIRTY"))
	events := tm.bob.watchItem()

	tm.alice.pushed("MANUAL", []byte("2"), sentGraph("2"))
	events.Until("dag.updated")
	require.Equal(t, []string{"a", "b", "c"}, tm.bob.nodesIn("DIRTY"))

	tm.bob.Must(set, vars{"keys": []string{"a", "b"}, "state": "CLEAN"})
	events.Expect("dag.updated")
	tm.bob.Must(set, vars{"keys": []string{"c"}, "state": "FAILED"})
	tm.bob.Do(set, vars{"keys": []string{"a", "ghost"}, "state": "FAILED"}).RequireUserError("NOT_FOUND")
	tm.alice.pushed("MANUAL", []byte("3"), sentGraph("2"))
	require.Equal(t, []string{"a", "b", "d"}, tm.bob.nodesIn("CLEAN"))
	require.Equal(t, []string{"c"}, tm.bob.nodesIn("FAILED"))

	tm.alice.pushed("MANUAL", bracket.Bytes())
	tm.bob.Must(set, vars{"keys": tm.bob.nodesIn("DIRTY"), "state": "CLEAN"})
	tm.alice.pushed("MANUAL", bracket.SetLength("Pad002", 25).Bytes())
	require.ElementsMatch(t, []string{"Body001", "Pad002"}, tm.bob.nodesIn("DIRTY"))
}
