//go:build unix && !race

package faults_test

import (
	"context"
	"fmt"
	"net/http"

	"github.com/lockstep/lockstep/internal/apptest"
)

// write takes turns to create an item, with no retry, and to commit a new file, with as many as it needs.
func (a *actor) write(part, desk string) {
	for n := 0; a.ctx.Err() == nil; n++ {
		name := fmt.Sprintf("%s-%d", part, n)
		if answer := a.call(createItem, stepItem(name)); a.accepted(answer) {
			a.acknowledge(write{writer: part, event: "item.created", id: answer.Field().Get("item.id").String()})
		}
		a.pause()
		a.commit(part, desk, name)
		a.pause()
		a.served.Add(1)
	}
}

func (a *actor) commit(part, desk, key string) {
	content := make([]byte, 1+a.random.IntN(64<<10))
	for i := range content {
		content[i] = byte(a.random.Uint32())
	}
	hash := apptest.Hash(content)
	upload := func(ctx context.Context, c *client) (*apptest.Response, error) {
		return c.TryHTTP(ctx, http.MethodPut, "/files/"+hash, content)
	}
	in := vars{"in": vars{"partNumber": part, "workstationId": desk, "fileHash": hash, "idempotencyKey": key}}
	a.insist(func() *apptest.Response { return a.attempt(upload) })
	if answer := a.insist(func() *apptest.Response { return a.call(commitFile, in) }); a.accepted(answer) {
		a.acknowledge(write{writer: part, event: "revision.committed", id: answer.Field().Get("revision.id").String(), hash: hash})
	}
}

func (a *actor) insist(send func() *apptest.Response) (answer *apptest.Response) {
	for answer == nil && a.t.Context().Err() == nil {
		answer = send()
	}
	return answer
}

func (a *actor) acknowledge(w write) {
	a.note(func(h *history) { h.acknowledged = append(h.acknowledged, w) })
}

// readBack returns every item and revision, with the hash of the bytes that a download gives.
func readBack(c *client) (stored []write) {
	for _, item := range everyNode(c, `query($after: String) { items(first: 100, after: $after) { %s } }`, "@this", "id") {
		stored = append(stored, write{event: "item.created", id: item.Get("id").String()})
	}
	for i := range writers {
		query := fmt.Sprintf(`query($after: String) { item(partNumber: "FILES-%d") { revisions(first: 100, after: $after) { %%s } } }`, i)
		for _, revision := range everyNode(c, query, "revisions", "id file { hash }") {
			content := c.HTTP(http.MethodGet, "/files/"+revision.Get("file.hash").String(), nil).Body
			stored = append(stored, write{event: "revision.committed", id: revision.Get("id").String(), hash: apptest.Hash(content)})
		}
	}
	return stored
}

// everyNode reads all pages of the connection at a path in the query's first field.
func everyNode(c *client, query, path, fields string) (nodes []apptest.Value) {
	query = fmt.Sprintf(query, "nodes { "+fields+" } pageInfo { hasNextPage endCursor }")
	for after := (vars{}); ; {
		page := c.Must(query, after).Get(path)
		nodes = append(nodes, page.Get("nodes").Array()...)
		if !page.Get("pageInfo.hasNextPage").Bool() {
			return nodes
		}
		after["after"] = page.Get("pageInfo.endCursor").String()
	}
}
