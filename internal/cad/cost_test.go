package cad_test

import (
	"fmt"
	"testing"

	"github.com/stretchr/testify/require"
)

const itemsScreen = `query($first: Int) { items(first: $first) { nodes {
	id partNumber name
	head { id createdAt file { hash size } }
	editSessions { id contextLevel objectId acquiredAt user { id name } workstation { id name } }
	revisions(first: 5) { nodes { id number status createdAt author { id name } } }
} } }`

// fillScreen makes items whose heads, revisions and locks are each by other people.
func (tm team) fillScreen(items int) {
	carol := tm.hire("Carol", "EDITOR")
	for n := range items {
		item := vars{"partNumber": fmt.Sprintf("A-%03d", n)}
		tm.alice.createItem(item).Must()
		for revision := range 6 {
			tm.alice.committed(fmt.Append(nil, "revision ", revision), item)
		}
		carol.pushed("MANUAL", []byte("the head"), item)
		tm.bob.lock("SKETCH", "Sketch", item)
		tm.admin.lock("SKETCH", "Sketch001", item)
	}
}

func TestTheItemsScreenTakesEightStatementsAtAnySize(t *testing.T) {
	tm := newTeam(t)
	tm.fillScreen(5)
	for _, first := range []int{1, 5} {
		var screen value
		require.Equal(t, 8, tm.CountStatements(func() { screen = tm.bob.Must(itemsScreen, vars{"first": first}) }))
		require.Len(t, screen.Get("nodes").Array(), first)
		last := screen.Get("nodes").Array()[first-1]
		requireText(t, last, "revisions.nodes.#.number", "[6,5,4,3,2]", "editSessions.#.user.name", `["Bob","Olive"]`)
	}
}

func TestAnItemsListLooksPastItsEndWhenAFragmentAsksForMore(t *testing.T) {
	tm := newTeam(t)
	tm.fillScreen(1)
	item := tm.bob.Must(`{ item(partNumber: "A-000") { some: revisions(first: 5) { ...More } all: revisions(first: 6) { ...More } } }
		fragment More on RevisionConnection { pageInfo { hasNextPage } }`)
	requireText(t, item, "some.pageInfo.hasNextPage", "true", "all.pageInfo.hasNextPage", "false")
}

func TestALockTakesSevenStatementsAndItsReleaseSix(t *testing.T) {
	tm := newTeam(t)
	tm.alice.pushed("MANUAL", bracket.Bytes())
	var lock string
	require.Equal(t, 7, tm.CountStatements(func() { lock = tm.bob.lock("SKETCH", "Sketch") }))
	require.Equal(t, 6, tm.CountStatements(func() { tm.bob.release(lock) }))
}

func BenchmarkItemsScreen(b *testing.B) {
	tm := newTeam(b)
	tm.fillScreen(25)
	tm.runSQL("ANALYZE")
	b.ReportAllocs()
	statements := tm.CountStatements(func() {
		for b.Loop() {
			require.Greater(b, len(tm.bob.Do(itemsScreen, vars{"first": 25}).Body), 20_000)
		}
	})
	b.ReportMetric(float64(statements)/float64(b.N), "statements/op")
}

func BenchmarkAcquireAndRelease(b *testing.B) {
	tm := newTeam(b)
	tm.alice.pushed("MANUAL", bracket.Bytes())
	b.ReportAllocs()
	statements := tm.CountStatements(func() {
		for b.Loop() {
			tm.bob.release(tm.bob.lock("SKETCH", "Sketch"))
		}
	})
	b.ReportMetric(float64(statements)/float64(b.N), "statements/op")
}
