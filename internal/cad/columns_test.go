package cad_test

import (
	"fmt"
	"strings"
	"testing"
	"time"

	"github.com/stretchr/testify/require"

	"github.com/lockstep/lockstep/graph"
)

// Lists read only the columns that the query selects. Each field, selected alone, must still have the value that a whole row gives it.
func TestAFieldSelectedAloneHasItsValue(t *testing.T) {
	tm := newTeam(t)
	me := tm.alice
	inProject := vars{"partNumber": "A-1", "category": "gears", "projects": []string{"pump"}}
	me.createItem(inProject).Must()
	first := vars{"partNumber": "A-1"}
	revision := me.committed([]byte("one"), first, vars{"comment": "First."})
	checkpoint := me.pushed("MANUAL", []byte("two"), first, vars{"dag": vars{"nodes": []vars{{"key": "Pad", "type": "Pad"}}, "edges": []vars{}}})
	me.lock("ASSEMBLY", "", first, vars{"checkOutUntil": tm.Clock.Now().Add(time.Hour)})
	me.lock("SKETCH", "Pad", first)
	me.subscribed("ITEM", "A-1")

	arguments := map[string]string{"hasHadVersion": `(id: "` + checkpoint + `")`}
	const listed = `items(first: 1) { nodes { %s } }`
	inItem := func(selection string) string { return fmt.Sprintf(listed, selection) }
	byID := func(id, typeName string) string { return `node(id: "` + id + `") { ... on ` + typeName + ` { %s } }` }
	for _, c := range []struct{ typeName, narrow, narrowAt, whole, wholeAt string }{
		{"Item", listed, "nodes.0", `item(partNumber: "A-1") { %s }`, "@this"},
		{"Revision", inItem(`revisions { nodes { %s } }`), "nodes.0.revisions.nodes.0", byID(revision, "Revision"), "@this"},
		{"Checkpoint", inItem(`checkpoints { nodes { %s } }`), "nodes.0.checkpoints.nodes.0", byID(checkpoint, "Checkpoint"), "@this"},
		{"Version", inItem(`head { %s }`), "nodes.0.head", byID(checkpoint, "Version"), "@this"},
		{"EditSession", inItem(`editSessions { %s }`), "nodes.0.editSessions", `editSessions { nodes { %s } }`, "nodes"},
		{"Workstation", byID(me.desk, "Workstation"), "@this", `workstations { nodes { %s } }`, "nodes.0"},
		{"User", byID(me.ID, "User"), "@this", `viewer { %s }`, "@this"},
	} {
		for _, field := range graph.Schema().Types[c.typeName].Fields {
			selection := field.Name + arguments[field.Name] + identify(field.Type.Name())
			narrow := me.Must("{" + fmt.Sprintf(c.narrow, selection) + "}").Get(c.narrowAt)
			whole := me.Must("{" + fmt.Sprintf(c.whole, selection) + "}").Get(c.wholeAt)
			require.JSONEq(t, whole.Raw, narrow.Raw, "%s.%s", c.typeName, field.Name)
		}
	}
}

// identify returns a selection that tells the values of a type apart.
func identify(typeName string) string {
	switch fields := graph.Schema().Types[typeName].Fields; {
	case len(fields) == 0:
		return ""
	case fields.ForName("id") != nil:
		return " { id }"
	case strings.HasSuffix(typeName, "Connection"):
		return " { totalCount pageInfo { endCursor } }"
	case typeName == "File":
		return " { hash size }"
	default:
		return " { __typename }"
	}
}
