package backup

import (
	"context"
	"crypto/sha256"
	"database/sql"
	"database/sql/driver"
	"encoding/binary"
	"encoding/json"
	"fmt"
	"strings"
	"time"
)

// table has the snapshot's columns, with the types that PostgreSQL gives them.
type table struct {
	name    string
	columns []column
}

type column struct {
	name, dataType string
	isIdentity     bool
}

// row holds values that are the same whichever database they were read from.
type row struct {
	columns []column
	values  []any
}

func describeTable(ctx context.Context, snap *snapshot, tx *sql.Tx, name string) (table, error) {
	const columns = `SELECT attname, atttypid::regtype::text, attidentity <> '' FROM pg_attribute WHERE attrelid = $1::regclass`
	inPostgres := map[string]column{}
	err := eachRow(ctx, tx, columns, []any{quoted(name)}, func(rows *sql.Rows) error {
		var c column
		err := rows.Scan(&c.name, &c.dataType, &c.isIdentity)
		inPostgres[c.name] = c
		return err
	})
	if err != nil {
		return table{}, err
	}
	names, err := texts(ctx, snap, `SELECT name FROM pragma_table_info($1)`, name)
	t := table{name: name}
	for _, name := range names {
		c, found := inPostgres[name]
		if !found {
			return table{}, fmt.Errorf("PostgreSQL has no column %s", name)
		}
		t.columns = append(t.columns, c)
	}
	return t, err
}

func (t table) columnList() string {
	names := make([]string, len(t.columns))
	for i, c := range t.columns {
		names[i] = quoted(c.name)
	}
	return strings.Join(names, ", ")
}

// read hands each row to use, which must not keep it.
func (t table) read(ctx context.Context, from querier, use func(row) error) error {
	holders := make([]any, len(t.columns))
	for i, c := range t.columns {
		holders[i] = c.newHolder()
	}
	r := row{columns: t.columns, values: make([]any, len(holders))}
	return eachRow(ctx, from, `SELECT `+t.columnList()+` FROM `+quoted(t.name), nil, func(rows *sql.Rows) error {
		err := rows.Scan(holders...)
		for i := 0; i < len(holders) && err == nil; i++ {
			r.values[i], err = holders[i].(driver.Valuer).Value()
		}
		if err != nil {
			return err
		}
		return use(r)
	})
}

// newHolder returns what converts the column's values as they are scanned: SQLite has no booleans, for one.
func (c column) newHolder() driver.Valuer {
	switch c.dataType {
	case "boolean":
		return new(sql.NullBool)
	case "smallint", "integer", "bigint":
		return new(sql.NullInt64)
	case "real", "double precision":
		return new(sql.NullFloat64)
	case "timestamp with time zone":
		return new(sql.NullTime)
	case "bytea":
		return new(sql.Null[[]byte])
	default:
		return new(sql.NullString)
	}
}

// tally counts rows and adds up their hashes, so that their order doesn't matter.
type tally struct {
	rows int64
	sum  [sha256.Size / 8]uint64
}

func (t *tally) add(r row) error {
	digest := sha256.New()
	for i, value := range r.values {
		value, err := r.columns[i].canonical(value)
		if err != nil {
			return fmt.Errorf("column %s: %w", r.columns[i].name, err)
		}
		text := fmt.Sprintf("%T %[1]v", value)
		fmt.Fprintf(digest, "%d %s", len(text), text)
	}
	hash := digest.Sum(nil)
	for i := range t.sum {
		t.sum[i] += binary.BigEndian.Uint64(hash[8*i:])
	}
	t.rows++
	return nil
}

// canonical removes what PostgreSQL doesn't keep: a time's zone, and the spacing and key order of JSON.
func (c column) canonical(value any) (any, error) {
	switch value := value.(type) {
	case time.Time:
		return value.Round(time.Microsecond).UnixMicro(), nil
	case []byte:
		return string(value), nil
	case string:
		if c.dataType == "jsonb" {
			var decoded any
			if err := json.Unmarshal([]byte(value), &decoded); err != nil {
				return nil, err
			}
			encoded, err := json.Marshal(decoded)
			return string(encoded), err
		}
	}
	return value, nil
}
