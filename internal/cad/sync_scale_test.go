package cad_test

import (
	"context"
	"fmt"
	"slices"
	"testing"

	"github.com/stretchr/testify/require"
)

// fillCatalogue writes items with one released revision each straight into the database, not in the order of their part numbers.
// Item N is in project N%200 and category N%200, and each hundredth links to the next ten.
func (tm team) fillCatalogue(count int) {
	tm.alice.committed([]byte("the one file"))
	each := fmt.Sprintf(`WITH RECURSIVE counter(k) AS (SELECT 0 UNION ALL SELECT k + 1 FROM counter WHERE k < %[1]d - 1),
		shuffled AS (SELECT k * 7919 %% %[1]d AS n, 'p' || (100000 + k) AS place FROM counter),
		made AS (SELECT n, place, 'p' || (100000 + n) AS name, v.* FROM shuffled, item_versions v WHERE v.item_id NOT LIKE 'itm_p%%') `, count)
	tm.runSQL(
		`INSERT INTO items (id, account_id, part_number, part_key, name, name_key, path, path_key, category, category_key, projects, head_position, revision_count, created_at) `+
			each+`SELECT 'itm_' || place, account_id, name, name, name, name, name, name, 'c' || (n % 200), 'c' || (n % 200), '[]', 1, 1, created_at FROM made`,
		`INSERT INTO item_projects (account_id, item_id, project_key) `+each+`SELECT account_id, 'itm_' || place, 'j' || (n % 200) FROM made`,
		`INSERT INTO item_links (account_id, item_id, written, path_key) `+each+`SELECT i.account_id, i.id, made.name, made.name
			FROM made CROSS JOIN items i WHERE n % 100 BETWEEN 1 AND 10 AND i.account_id = made.account_id AND i.part_key = 'p' || (100000 + n - n % 100)`,
		`INSERT INTO item_versions (id, account_id, item_id, author_id, created_at, position, number, status, state, blob_id, file_hash, file_size) `+
			each+`SELECT 'rev_' || place, account_id, 'itm_' || place, author_id, created_at, 1, 1, 'RELEASED', state, blob_id, file_hash, file_size FROM made`,
		`UPDATE items SET head_id = v.id, released_id = v.id, head_hash = v.file_hash, released_hash = v.file_hash FROM item_versions v WHERE v.item_id = items.id`,
	)
}

// fetchAllBut reports the catalogue's first count items, but for some.
func (e engineer) fetchAllBut(count int, missing ...int) {
	var files []vars
	for n := range count {
		if !slices.Contains(missing, n) {
			file := holding("the one file")
			file["partNumber"] = fmt.Sprint("p", 100_000+n)
			files = append(files, file)
		}
	}
	for batch := range slices.Chunk(files, 1000) {
		e.report(batch...).Must()
	}
}

// analyze does what PostgreSQL's autovacuum would.
func (tm team) analyze(tables string) {
	if tm.App.Platform.DB.Dialect() == "postgres" {
		tm.runSQL("VACUUM ANALYZE " + tables)
	}
}

func (tm team) runSQL(statements ...string) {
	for _, statement := range statements {
		_, err := tm.App.Platform.DB.ExecContext(context.Background(), statement)
		require.NoError(tm.admin.t, err)
	}
}

func TestADiffOverManyItems(t *testing.T) {
	tm := newTeam(t)
	tm.fillCatalogue(2500)
	for c := range 99 {
		tm.bob.subscribed("CATEGORY", fmt.Sprint("c", c))
		tm.bob.subscribed("CATEGORY", fmt.Sprint("c", 100+c))
	}
	tm.bob.subscribed("PROJECT", "j99", followHead)
	tm.bob.changeSubscription(tm.bob.subscribed("PROJECT", "j199"), vars{"paused": true}).Must()
	tm.bob.fetchAllBut(2500, 99, 199, 2400)
	tm.bob.report(holding("the one file")).Must()
	requireText(t, tm.bob.Must(syncDiff, vars{"id": tm.bob.desk}),
		"nodes.#.item.partNumber", `["BRK-100","p100099","p102400"]`, "nodes.#.action", `["REMOVE","DOWNLOAD","DOWNLOAD"]`)

	// With this many, the list of all that is covered has another query plan.
	requireText(t, tm.bob.Must(`query($id: ID!) { resolvedItems(workstationId: $id, last: 2) { totalCount nodes { item { partNumber } } } }`, vars{"id": tm.bob.desk}),
		"totalCount", "2488", "nodes.#.item.partNumber", `["p102498","p102499"]`)
}

// BenchmarkSyncDiff times the first page for 500 subscriptions in a catalogue of 50,000 items.
func BenchmarkSyncDiff(b *testing.B) {
	tm := newTeam(b)
	tm.fillCatalogue(50_000)
	tm.analyze("pending_files") // Left as when empty, which is the worst that a server meets.
	some, all := tm.alice, tm.bob
	for n := range 500 {
		some.subscribed("ITEM", fmt.Sprint("p", 100_000+n*100), vars{"includeChildren": n%5 == 0})
	}
	for n := range 200 {
		all.subscribed("ITEM", fmt.Sprint("p", 100_000+n*100), withChildren, []vars{pinnedTo(1), followHead}[n%2])
		all.subscribed("PROJECT", fmt.Sprint("j", n), []vars{{}, followHead}[n%2])
	}
	for n := range 100 {
		all.subscribed("CATEGORY", fmt.Sprint("c", n))
	}
	measure := func(name string, e engineer, changes int) {
		tm.analyze("items, item_projects, item_links, item_versions, local_files, part_subscriptions")
		b.Run(name, func(b *testing.B) {
			statements := tm.CountStatements(func() {
				for b.Loop() {
					require.Len(b, e.Must(syncDiff, vars{"id": e.desk}).Get("nodes").Array(), changes)
				}
			})
			b.ReportMetric(float64(statements)/float64(b.N), "statements/op")
		})
	}
	measure("1500 covered, none fetched", some, 50)
	measure("all covered, none fetched", all, 50)
	all.fetchAllBut(50_000, 49_999)
	measure("all covered, one change", all, 1)
}

// BenchmarkSubscribe times making and then deleting a subscription to 50,000 items, none of them fetched.
func BenchmarkSubscribe(b *testing.B) {
	tm := newTeam(b)
	tm.fillCatalogue(50_000)
	tm.runSQL(`UPDATE items SET category = 'all', category_key = 'all'`)
	tm.analyze("items, local_files, pending_files")
	for b.Loop() {
		tm.bob.byID("partSubscriptionDelete", tm.bob.subscribed("CATEGORY", "all")).Must()
	}
}
