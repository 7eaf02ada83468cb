package main

import (
	"context"
	"errors"
	"fmt"
	"net/http"
	"strings"
	"time"
)

// How much a database of size 1 holds.
const (
	treesPerSize   = 50
	casesPerSize   = 100
	tenantsPerSize = 200
	itemsPerSize   = 5000

	treeNodes     = 200
	subscriptions = 100
)

// library is a database with some of everything, and the records of it that are read.
type library struct {
	Size           int
	Editor         engineer
	TreeID, CaseID string
}

func (l *lab) fillLibrary(ctx context.Context, s *server, database string, size int) (library, error) {
	team, err := signUpTeam(ctx, s, 2)
	if err != nil {
		return library{}, err
	}
	owner, editor := team[0], team[1]
	if err := l.fillCatalogue(ctx, s, database, owner, size*itemsPerSize, 0); err != nil {
		return library{}, err
	}
	// add makes records side by side, and returns the ID of the one in the middle.
	add := func(count int, token string, one func(calls *script, n int) string) string {
		ids := make([]string, count)
		err = errors.Join(err, forEach(ctx, count, 4, func(ctx context.Context, n int) error {
			calls := &script{ctx: ctx, server: s, token: token}
			ids[n] = one(calls, n)
			if calls.err == nil && n == count/10 {
				return l.runSQL(ctx, database, "ANALYZE") // As autovacuum would have, in a real database's life.
			}
			return calls.err
		}))
		return ids[count/2]
	}
	add(size*tenantsPerSize, owner.Token, addTenant)
	add(subscriptions, editor.Token, func(calls *script, n int) string { return addSubscription(calls, editor, n, size) })
	filled := library{
		Size: size, Editor: editor,
		TreeID: add(size*treesPerSize, editor.Token, addTree), CaseID: add(size*casesPerSize, editor.Token, addCase),
	}
	return filled, errors.Join(err, awaitAnswers(ctx, s, filled))
}

// addTree makes a binary tree under one action.
func addTree(calls *script, n int) string {
	key := func(node int) string { return fmt.Sprint("n", node) }
	nodes := []vars{{"key": key(0), "type": "ACTION", "title": "Note the error", "nextKey": key(1)}}
	for i := 1; i < treeNodes; i++ {
		node := vars{"key": key(i), "type": "SOLUTION", "title": fmt.Sprintf("Check %d of device %d", i, n), "body": "Read the status light, and compare it with the manual."}
		if 2*i < treeNodes {
			node["type"], node["options"] = "DECISION", []vars{
				{"key": "yes", "label": "Yes", "nextKey": key(2 * i)}, {"key": "no", "label": "No", "nextKey": key(2*i + 1)},
			}
		}
		nodes = append(nodes, node)
	}
	return calls.mutate("($in: TreeCreateInput!)", "treeCreate(input: $in)", "tree.id", vars{"in": vars{"name": fmt.Sprint("Device ", n), "nodes": nodes}})
}

func addCase(calls *script, n int) string {
	log := []byte(strings.Repeat("2026-03-02 09:14:07 INFO request served\n", 20) + fmt.Sprintf("2026-03-02 09:14:09 ERROR volume %d is full\n", n))
	_, calls.err = calls.server.send(calls.ctx, http.MethodPut, "/files/"+hash(log), calls.token, log)
	id := calls.mutate("($title: String!)", "caseCreate(input: {title: $title})", "case.id", vars{"title": fmt.Sprint("Outage ", n)})
	calls.ask(`mutation($id: ID!, $file: String!) {
		caseAttach(id: $id, name: "service.log", fileHash: $file) { userErrors { message } }
		caseFindingAdd(caseId: $id, text: "It began after the deploy") { userErrors { message } }
		caseTaskAdd(caseId: $id, text: "Check the quota") { userErrors { message } }
		fixPropose(caseId: $id, title: "Grow the volume") { userErrors { message } }
		caseAsk(id: $id, question: "Why do writes fail?") { userErrors { message } } }`, vars{"id": id, "file": hash(log)})
	return id
}

// awaitAnswers waits until the assistant has answered the newest case, so that the database is at rest.
func awaitAnswers(ctx context.Context, s *server, filled library) error {
	calls := script{ctx: ctx, server: s, token: filled.Editor.Token}
	for calls.ask(`{ cases(first: 100) { nodes { progress { pendingExchangeCount } } } }`, nil).Get("nodes.#(progress.pendingExchangeCount>0)").Exists() {
		time.Sleep(time.Second / 2)
	}
	return calls.err
}

// addTenant gives a tenant a week of nightly backups. Every fifth one's last has failed.
func addTenant(calls *script, n int) string {
	var reports []vars
	for night := range 7 {
		result := "SUCCESS"
		if night == 0 && n%5 == 0 {
			result = "FAILED"
		}
		reports = append(reports, vars{"kind": "BACKUP", "result": result, "source": "FILES01", "finishedAt": time.Now().Add(-time.Hour).AddDate(0, 0, -night)})
	}
	// The window is wide enough that a kept database does not go stale.
	id := calls.mutate("($name: String!)", "tenantCreate(name: $name, windowHours: 240)", "tenant.id", vars{"name": fmt.Sprint("Tenant ", n)})
	calls.mutate("($id: ID!, $reports: [JobReportInput!]!)", "jobReportsAdd(tenantId: $id, reports: $reports)", "addedCount", vars{"id": id, "reports": reports})
	return id
}

// addSubscription follows one item, or every tenth time a category of 50, spread over the catalogue.
func addSubscription(calls *script, e engineer, n, size int) string {
	item := n * size * itemsPerSize / subscriptions
	input := vars{"workstationId": e.WorkstationID, "type": "ITEM", "target": fmt.Sprintf("P-%06d", item)}
	if n%10 == 0 {
		input["type"], input["target"] = "CATEGORY", fmt.Sprint("c", item/50)
	}
	return calls.mutate("($in: PartSubscriptionCreateInput!)", "partSubscriptionCreate(input: $in)", "partSubscription.id", vars{"in": input})
}
