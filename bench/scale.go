package main

import (
	"context"
	"fmt"
	"time"

	"github.com/tidwall/gjson"

	"github.com/lockstep/lockstep/bench/internal/report"
)

const tenth = "a tenth of the data"

const treeQuery = `query($id: ID!) { tree(id: $id) { name version author { name } canEdit
	nodes { key type title body nextKey options { key label nextKey } } } }`

const caseQuery = `query($id: ID!) { case(id: $id) { title status priority summary owner { name } collaborators { name }
	availableActions recommendedActions progress { stage doneTaskCount taskCount pendingExchangeCount } escalation { status }
	conversation { totalCount nodes { question answer status asker { name } citations { line text } related { kind title } } }
	attachments { nodes { name kind status lineCount patterns(first: 10) { nodes { template count level } } } }
	findings { text author { name } } tasks { text status } fixes { title status nextStatuses }
	timeline { nodes { type at actor { name } } } } }`

const summaryQuery = `{ triageSummary(family: BACKUP_HEALTH) {
	affectedTotal reviewedCount followUpNeededCount changedSinceReviewCount notReviewedCount } }`

const diffQuery = `query($id: ID!) { syncDiff(workstationId: $id) {
	nodes { action item { partNumber path } version { id author { name } file { hash } } } pageInfo { hasNextPage endCursor } } }`

// screen is a query whose time should not follow the size of the database.
type screen struct {
	name, query string
	id          func(library) string
	// count is a path in the answer, and want what it must come to.
	count string
	want  func(library) int
	// growth is how many times slower it may be with ten times the data.
	growth float64
}

var screens = []screen{
	{"A tree of 200 nodes, among 500", treeQuery, func(l library) string { return l.TreeID },
		"nodes.#", func(library) int { return treeNodes }, 1.5},
	{"A case's whole screen, among 1,000", caseQuery, func(l library) string { return l.CaseID },
		"[conversation.nodes.0,attachments.nodes.0,findings.0,tasks.0,fixes.0].#", func(library) int { return 5 }, 1.5},
	{"The triage summary of 2,000 tenants", summaryQuery, nil,
		"affectedTotal", func(l library) int { return l.Size * tenantsPerSize / 5 }, 10},
	{"A sync diff of 100 subscriptions, in 50,000 items", diffQuery, func(l library) string { return l.Editor.WorkstationID },
		"nodes.#", func(library) int { return 50 }, 1.5},
}

type sizedServer struct {
	*server
	library
	label string
}

func (l *lab) scale(ctx context.Context) error {
	var servers []sizedServer
	for label, size := range map[string]int{report.Subject: 10, tenth: 1} {
		database := fmt.Sprint("scale_", size)
		s, seeded, err := startSeeded(ctx, l, database, func(s *server) (library, error) { return l.fillLibrary(ctx, s, database, size) })
		if err != nil {
			return err
		}
		defer s.stop()
		servers = append(servers, sizedServer{s, seeded, label})
	}
	section := l.table.Section("Ten times the data: one client")
	for _, screen := range screens {
		took := section.Measure(screen.name+", ms", report.Target{Peer: tenth, AtMost: screen.growth})
		cpu := section.Measure("— CPU with PostgreSQL's, ms")
		if err := alternate(l.rounds, servers, func(s sizedServer) error {
			median, used, err := l.timeScreen(ctx, s, screen)
			if err == nil {
				took.Add(s.label, milliseconds(median))
				cpu.Add(s.label, milliseconds(used))
			}
			return err
		}); err != nil {
			return fmt.Errorf("%s: %w", screen.name, err)
		}
	}
	return nil
}

func (l *lab) timeScreen(ctx context.Context, s sizedServer, screen screen) (median, cpu time.Duration, err error) {
	const warmUp, timed = 30, 100
	var variables vars
	if screen.id != nil {
		variables = vars{"id": screen.id(s.library)}
	}
	var answer gjson.Result
	for range warmUp {
		if answer, err = s.ask(ctx, s.Editor.Token, screen.query, variables); err != nil {
			return 0, 0, err
		}
	}
	if got, want := int(answer.Get(screen.count).Int()), screen.want(s.library); got != want {
		return 0, 0, fmt.Errorf("%s is %d, not %d, in %.2000s", screen.count, got, want, answer)
	}
	times := make([]time.Duration, timed)
	used := meter(s.Process, l.postgres.Process)
	for i := range times {
		began := time.Now()
		if _, err := s.post(ctx, s.Editor.Token, screen.query, variables); err != nil {
			return 0, 0, err
		}
		times[i] = time.Since(began)
	}
	return percentile(times, 50), used() / timed, nil
}
