package main

import (
	"context"
	"errors"
	"fmt"
	"slices"
	"time"

	"github.com/lockstep/lockstep/bench/internal/report"
)

const (
	acquireMutation = `mutation($input: EditSessionAcquireInput!) { editSessionAcquire(input: $input) { session { id } interference userErrors { message } } }`
	releaseMutation = `mutation($id: ID!) { editSessionRelease(id: $id) { userErrors { message } } }`
)

func (e engineer) acquire(ctx context.Context, s *server, partNumber, object string) (sessionID string, err error) {
	answer, err := s.ask(ctx, e.Token, acquireMutation, vars{"input": vars{
		"partNumber": partNumber, "workstationId": e.WorkstationID, "contextLevel": "SKETCH", "objectId": object, "dependencyCone": []string{object},
	}})
	return answer.Get("session.id").String(), err
}

func (e engineer) release(ctx context.Context, s *server, sessionID string) error {
	_, err := s.post(ctx, e.Token, releaseMutation, vars{"id": sessionID})
	return err
}

func (l *lab) locks(ctx context.Context) error {
	s, seeded, err := l.startMain(ctx)
	if err != nil {
		return err
	}
	defer s.stop()
	if err := l.locksAmong(ctx, s, "one account", seeded.Team); err != nil {
		return err
	}
	return l.locksAmong(ctx, s, "32 accounts", seeded.Loners)
}

func (l *lab) locksAmong(ctx context.Context, s *server, where string, engineers []engineer) error {
	section := l.table.Section("Acquire and release: 32 clients in " + where)
	rate := section.Measure("Pairs a second", report.Target{Peer: pgbench, AtLeast: 0.5})
	slowest := section.Measure("p99 of a request, ms", report.Target{AtMost: 50})
	ownCPU := section.Measure("Server CPU per pair, ms")
	databaseCPU := section.Measure("PostgreSQL CPU per pair, ms")

	if _, _, _, err := lockRepeatedly(ctx, s, engineers, time.Second); err != nil {
		return err
	}
	replay, err := l.captureReplay(ctx, s, engineers)
	if err != nil {
		return err
	}
	section.Measure("Statements per pair, with BEGIN and COMMIT").Add(s.name, float64(replay.statements))

	type contender struct {
		name string
		run  func(context.Context) (lockRun, error)
	}
	contenders := []contender{{s.name, func(ctx context.Context) (lockRun, error) {
		own, database := meter(s.Process), meter(l.postgres.Process)
		pairs, took, p99, err := lockRepeatedly(ctx, s, engineers, l.duration)
		if err == nil {
			slowest.Add(s.name, milliseconds(p99))
			ownCPU.Add(s.name, milliseconds(own())/pairs)
		}
		return lockRun{allPairs: int(pairs), pairs: pairs, seconds: took.Seconds(), databaseCPU: database()}, err
	}}}
	if l.peers {
		contenders = append(contenders, contender{pgbench, replay.run})
	}
	return alternate(l.rounds, contenders, func(c contender) error {
		if err := l.forgetLocks(ctx); err != nil {
			return err
		}
		result, err := c.run(ctx)
		if err != nil {
			return err
		}
		rate.Add(c.name, result.pairs/result.seconds)
		databaseCPU.Add(c.name, milliseconds(result.databaseCPU)/result.pairs)
		return l.checkLocks(ctx, c.name, result.allPairs)
	})
}

// lockRun is one contender's turn.
type lockRun struct {
	// allPairs includes those outside the time measured.
	allPairs       int
	pairs, seconds float64
	databaseCPU    time.Duration
}

func lockRepeatedly(ctx context.Context, s *server, engineers []engineer, duration time.Duration) (pairs float64, took, p99 time.Duration, err error) {
	times := make([][]time.Duration, len(engineers))
	pairs, took, err = drive(ctx, duration, func(ctx context.Context, client, _ int) error {
		e, began := engineers[client], time.Now()
		sessionID, err := e.acquire(ctx, s, e.PartNumber, "Sketch001")
		if err != nil {
			return err
		}
		acquired := time.Now()
		err = e.release(ctx, s, sessionID)
		times[client] = append(times[client], acquired.Sub(began), time.Since(acquired))
		return err
	})
	if err != nil {
		return 0, 0, 0, err
	}
	return pairs, took, percentile(slices.Concat(times...), 99), nil
}

// forgetLocks starts each run from the same locks, and notes where the events stand.
func (l *lab) forgetLocks(ctx context.Context) error {
	return l.runSQL(ctx, mainDatabase,
		"DELETE FROM edit_sessions WHERE ended_at IS NOT NULL", "VACUUM ANALYZE edit_sessions, event_records, event_counters",
		"DROP TABLE IF EXISTS bench_mark; CREATE TABLE bench_mark AS SELECT max(id) AS id FROM event_records")
}

// checkLocks requires that each pair left an ended lock and two events, and waits until those are numbered.
func (l *lab) checkLocks(ctx context.Context, contender string, pairs int) error {
	db, err := l.postgres.Open(mainDatabase)
	if err != nil {
		return err
	}
	defer db.Close()
	for range 100 {
		var locks, events, waiting int
		err := db.QueryRowContext(ctx, `
			SELECT (SELECT count(*) FROM edit_sessions WHERE ended_at IS NOT NULL), count(*), count(*) - count(number)
			FROM event_records WHERE id > (SELECT id FROM bench_mark)`).Scan(&locks, &events, &waiting)
		switch {
		case err != nil:
			return err
		case locks != pairs || events != 2*pairs:
			return fmt.Errorf("%s counted %d pairs, but left %d ended locks and %d events", contender, pairs, locks, events)
		case waiting == 0:
			return nil
		}
		time.Sleep(200 * time.Millisecond)
	}
	return errors.New("the events of a run were never numbered")
}
