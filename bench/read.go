package main

import (
	"context"
	"errors"
	"fmt"
	"maps"
	"slices"
	"time"

	"github.com/lockstep/lockstep/bench/internal/report"
)

const nestedQuery = `query($first: Int!, $after: String) { items(first: $first, after: $after) { nodes {
	id partNumber name head { id createdAt }
	editSessions { id contextLevel objectId user { id name } workstation { id name } }
	revisions(first: 5) { nodes { id number status comment author { id name } } } } } }`

const cursorQuery = `query($after: String) { items(first: 100, after: $after) { pageInfo { endCursor } } }`

// reader is a server that can answer the nested read.
type reader struct {
	*server
	tokens             []string
	query, cursorQuery string
	// cursors lead to the pages that are read: one in each thousand items.
	cursors []any
}

func (l *lab) nestedRead(ctx context.Context) error {
	s, seeded, err := l.startMain(ctx)
	if err != nil {
		return err
	}
	defer s.stop()
	readers := []*reader{{server: s, query: nestedQuery, cursorQuery: cursorQuery}}
	for _, e := range seeded.Team {
		readers[0].tokens = append(readers[0].tokens, e.Token)
	}
	if l.peers {
		peer, err := l.startPostGraphile(ctx, seeded.Team[0].AccountID)
		if err != nil {
			return err
		}
		defer peer.stop()
		readers = append(readers, peer)
	}
	for _, r := range readers {
		if err := r.findPages(ctx); err != nil {
			return err
		}
		if err := r.agreesWith(ctx, readers[0]); err != nil {
			return err
		}
		if _, _, err := drive(ctx, l.duration, r.read); err != nil { // Node.js compiles as it runs.
			return err
		}
	}

	section := l.table.Section("Nested read: 25 of 50,000 items, with head, locks and 5 revisions; 32 clients")
	rate := section.Measure("Requests a second", report.Target{Peer: postGraphile, AtLeast: 2})
	ownCPU := section.Measure("Server CPU per request, ms")
	databaseCPU := section.Measure("PostgreSQL CPU per request, ms")
	for _, size := range []int{25, 100} {
		count, err := l.countStatements(ctx, func() error {
			_, err := s.post(ctx, seeded.Team[1].Token, nestedQuery, vars{"first": size})
			return err
		})
		if err != nil {
			return err
		}
		section.Measure(fmt.Sprintf("Statements for %d items", size), report.Target{AtMost: 8}).Add(s.name, float64(count))
	}
	return alternate(l.rounds, readers, func(r *reader) error {
		own, database := meter(r.Process), meter(l.postgres.Process)
		done, took, err := drive(ctx, l.duration, r.read)
		if err != nil {
			return err
		}
		rate.Add(r.name, done/took.Seconds())
		ownCPU.Add(r.name, milliseconds(own())/done)
		databaseCPU.Add(r.name, milliseconds(database())/done)
		return nil
	})
}

func (r *reader) read(ctx context.Context, client, turn int) error {
	_, err := r.post(ctx, r.tokens[client%len(r.tokens)], r.query, vars{"first": 25, "after": r.cursors[(client+turn)%len(r.cursors)]})
	return err
}

func (r *reader) findPages(ctx context.Context) error {
	calls := script{ctx: ctx, server: r.server, token: r.tokens[0]}
	var cursor any
	for passed := 0; passed < catalogue; passed += 100 {
		if passed%1000 == 0 {
			r.cursors = append(r.cursors, cursor)
		}
		cursor = calls.ask(r.cursorQuery, vars{"after": cursor}).Get("pageInfo.endCursor").String()
	}
	return calls.err
}

// agreesWith checks that each page is full, and is the same as the other's.
func (r *reader) agreesWith(ctx context.Context, other *reader) error {
	for page := range r.cursors {
		ours, err := r.ask(ctx, r.tokens[0], r.query, vars{"first": 25, "after": r.cursors[page]})
		theirs, otherErr := other.ask(ctx, other.tokens[0], other.query, vars{"first": 25, "after": other.cursors[page]})
		switch {
		case err != nil || otherErr != nil:
			return errors.Join(err, otherErr)
		case !ours.Get("nodes.24.revisions.nodes.4.author.name").Exists() || !ours.Get("nodes.24.editSessions.0.workstation.name").Exists():
			return fmt.Errorf("page %d of %s is not full: %s", page, r, ours.Get("nodes.@reverse.0"))
		case !sameJSON(ours.Value(), theirs.Value()):
			return fmt.Errorf("the answers differ on page %d:\n%s: %s\n%s: %s", page, r, ours.Get("nodes.0"), other, theirs.Get("nodes.0"))
		}
	}
	return nil
}

// countStatements takes the least of several tries, as the server's periodic work is in the log too.
func (l *lab) countStatements(ctx context.Context, work func() error) (int, error) {
	least := -1
	for range 5 {
		ran, err := l.postgres.Capture(ctx, work)
		if err != nil {
			return 0, err
		}
		if count := len(slices.Concat(ran...)); least < 0 || count < least {
			least = count
		}
	}
	return least, nil
}

// sameJSON compares decoded JSON. PostGraphile writes times differently, and a bigint as a string.
func sameJSON(a, b any) bool {
	switch a := a.(type) {
	case map[string]any:
		b, ok := b.(map[string]any)
		return ok && maps.EqualFunc(a, b, sameJSON)
	case []any:
		b, ok := b.([]any)
		return ok && slices.EqualFunc(a, b, sameJSON)
	case string:
		if number, ok := b.(float64); ok {
			return a == fmt.Sprint(number)
		}
		b, ok := b.(string)
		first, firstErr := time.Parse(time.RFC3339Nano, a)
		second, secondErr := time.Parse(time.RFC3339Nano, b)
		return ok && (a == b || firstErr == nil && secondErr == nil && first.Equal(second))
	default:
		return a == b
	}
}
