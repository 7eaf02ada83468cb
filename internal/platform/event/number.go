package event

import (
	"cmp"
	"context"
	"slices"

	"entgo.io/ent/dialect"

	"github.com/lockstep/lockstep/internal/platform/db"
)

// relayBatch is how many of an account's events are numbered at once.
const relayBatch = 500

// numberOnPostgres is one statement, so it holds no lock while it waits for a
// node. Rows that another relay numbers meanwhile drop out when their lock is
// granted. Locks are taken in one order: events before counters, each by account.
const numberOnPostgres = `
	WITH waiting AS MATERIALIZED (
		SELECT e.* FROM unnest($1::text[]) AS account(id), LATERAL (
			SELECT id, account_id FROM event_records WHERE account_id = account.id AND number IS NULL
			ORDER BY id LIMIT $2 FOR NO KEY UPDATE) AS e
	), counters AS (
		INSERT INTO event_counters (id, last_number) SELECT account_id, count(*) FROM waiting GROUP BY account_id ORDER BY account_id
		ON CONFLICT (id) DO UPDATE SET last_number = event_counters.last_number + excluded.last_number
		RETURNING id, last_number
	), places AS (
		SELECT w.id, c.last_number + 1 - row_number() OVER (PARTITION BY w.account_id ORDER BY w.id DESC) AS place
		FROM waiting w JOIN counters c ON c.id = w.account_id
	)
	UPDATE event_records SET number = places.place FROM places WHERE event_records.id = places.id
	RETURNING ` + eventColumns

// SQLite can't write two tables in one statement, but a transaction there runs alone.
const (
	numberOnSQLite = `
		UPDATE event_records SET number = waiting.place + coalesce((SELECT last_number FROM event_counters WHERE id = $1), 0)
		FROM (SELECT id, row_number() OVER (ORDER BY id) AS place FROM event_records
		      WHERE account_id = $1 AND number IS NULL ORDER BY id LIMIT $2) AS waiting
		WHERE event_records.id = waiting.id
		RETURNING ` + eventColumns
	countOnSQLite = `
		INSERT INTO event_counters (id, last_number) VALUES ($1, $2)
		ON CONFLICT (id) DO UPDATE SET last_number = last_number + excluded.last_number`
)

// number gives the accounts' waiting events their next numbers, in one commit, and returns them in order by account.
func (l *Log) number(ctx context.Context, accountIDs []string) (map[string][]*Event, error) {
	var events []*Event
	var err error
	if l.db.Dialect() == dialect.Postgres {
		events, err = l.selectEvents(ctx, numberOnPostgres, db.List(slices.Sorted(slices.Values(accountIDs))), relayBatch)
	} else {
		events, err = db.Tx(ctx, l.db, func(ctx context.Context) ([]*Event, error) { return l.numberEach(ctx, accountIDs) })
	}
	slices.SortFunc(events, func(a, b *Event) int { return cmp.Compare(a.Number, b.Number) })
	byAccount := map[string][]*Event{}
	for _, e := range events {
		byAccount[e.accountID] = append(byAccount[e.accountID], e)
	}
	return byAccount, err
}

func (l *Log) numberEach(ctx context.Context, accountIDs []string) ([]*Event, error) {
	var all []*Event
	for _, accountID := range accountIDs {
		events, err := l.selectEvents(ctx, numberOnSQLite, accountID, relayBatch)
		if err == nil && len(events) > 0 {
			_, err = l.db.ExecContext(ctx, countOnSQLite, accountID, len(events))
		}
		if err != nil {
			return nil, err
		}
		all = append(all, events...)
	}
	return all, nil
}
