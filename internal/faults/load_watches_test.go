//go:build unix && !race

package faults_test

import (
	"bufio"
	"context"
	"net/http"
	"net/url"
	"slices"
	"strings"
	"time"

	"github.com/gorilla/websocket"
	"github.com/tidwall/gjson"

	"github.com/lockstep/lockstep/internal/apptest"
)

const pollAll = `query($after: String) { events(after: $after) { nodes { ` + eventFields + ` } cursor hasMore } }`

// reader passes on the events that follow a cursor, until its connection ends.
type reader func(ctx context.Context, a *actor, after string, receive func(apptest.Value))

var watchers = map[string]reader{
	"socket":             readSocket("graphql-transport-ws", "subscribe"),
	"legacy socket":      readSocket("graphql-ws", "start"),
	"server-sent events": readEventStream,
	"polling":            poll,
}

// watch resumes from its last cursor on any node, whenever its connection ends or falls silent.
func (a *actor) watch(name string, read reader) {
	for cursor := a.cursor; a.ctx.Err() == nil; a.pause() {
		a.move()
		ctx, hangUp := context.WithCancel(a.ctx)
		silence := time.AfterFunc(callTimeout, hangUp)
		read(ctx, a, cursor, func(e apptest.Value) {
			silence.Reset(callTimeout)
			if !e.Exists() {
				return // A message of the protocol.
			}
			if cursor = e.Get("cursor").String(); e.Get("type").String() != "stream.live" {
				a.note(func(h *history) { h.watched[name] = append(h.watched[name], happeningIn(e)) })
				a.served.Add(1)
			}
		})
		silence.Stop()
		hangUp()
	}
}

func readSocket(protocol, subscribe string) reader {
	return func(ctx context.Context, a *actor, after string, receive func(apptest.Value)) {
		dialer := websocket.Dialer{Subprotocols: []string{protocol}, HandshakeTimeout: callTimeout}
		conn, answer, err := dialer.DialContext(ctx, "ws://"+a.at.wire.address+"/graphql", nil)
		if err != nil {
			return
		}
		defer answer.Body.Close()
		context.AfterFunc(ctx, func() { _ = conn.Close() })
		// A failed write shows in the read that follows.
		_ = conn.WriteJSON(vars{"type": "connection_init", "payload": vars{"authorization": "Bearer " + a.owner.Token}})
		_ = conn.WriteJSON(vars{"type": subscribe, "id": "1", "payload": vars{"query": watchAll, "variables": vars{"after": after}}})
		for {
			_, text, err := conn.ReadMessage()
			if err != nil {
				return
			}
			message := gjson.ParseBytes(text)
			if kind := message.Get("type").String(); kind == "error" || kind == "complete" || message.Get("payload.errors").Exists() {
				a.t.Errorf("a client would not resume after %s", text)
			}
			receive(message.Get("payload.data.accountEvents"))
		}
	}
}

func readEventStream(ctx context.Context, a *actor, after string, receive func(apptest.Value)) {
	query := url.Values{"query": {watchAll}, "variables": {`{"after": "` + after + `"}`}}
	request, _ := http.NewRequestWithContext(ctx, http.MethodGet, a.at.URL+"/graphql?"+query.Encode(), nil) // It is well formed.
	request.Header = http.Header{"Authorization": {"Bearer " + a.owner.Token}, "Accept": {"text/event-stream"}}
	answer, err := http.DefaultClient.Do(request)
	if err != nil {
		return
	}
	defer answer.Body.Close()
	for lines := bufio.NewReader(answer.Body); ; {
		line, err := lines.ReadString('\n')
		if err != nil {
			return
		}
		if line == "event: complete\n" {
			a.t.Error("a client would not resume after 'complete'")
		}
		if data, ok := strings.CutPrefix(line, "data: "); ok {
			receive(gjson.Get(data, "data.accountEvents"))
		}
	}
}

func poll(_ context.Context, a *actor, after string, receive func(apptest.Value)) {
	if answer := a.call(pollAll, vars{"after": after}); answer != nil {
		for _, e := range answer.Field().Get("nodes").Array() {
			receive(e)
		}
	}
}

// finish ends the load, lets the watchers catch up, and adds what the server now holds to the history.
func (l *load) finish() history {
	l.stopWork()
	l.working.Wait()
	last := newItem(l.owner, "LAST")
	isLast := func(e happening) bool { return e.subject == last }
	// A lock request whose caller gave up may still land after it.
	upToLast := func(events []happening) []happening { return events[:slices.IndexFunc(events, isLast)+1] }
	for name := range watchers {
		apptest.Eventually(l.t, name+" has the last event", func() (arrived bool) {
			l.note(func(h *history) { arrived = slices.ContainsFunc(h.watched[name], isLast) })
			return arrived
		})
	}
	l.stopWatches()
	l.watching.Wait()

	h := l.history
	for name, events := range h.watched {
		h.watched[name] = upToLast(events)
	}
	for cursor, more := l.cursor, true; more; {
		page := l.owner.Must(pollAll, vars{"after": cursor})
		for _, e := range page.Get("nodes").Array() {
			h.log = append(h.log, happeningIn(e))
		}
		cursor, more = page.Get("cursor").String(), page.Get("hasMore").Bool()
	}
	h.log, h.stored = upToLast(h.log), readBack(l.owner)
	return h
}

func happeningIn(e apptest.Value) happening {
	return happening{
		cursor: e.Get("cursor").String(), kind: e.Get("type").String(), subject: e.Get("subject").String(),
		lock: lockName{e.Get("partNumber").String(), e.Get("objectId").String()},
	}
}
