package postgres

import (
	"bytes"
	"context"
	"crypto/rand"
	"encoding/json"
	"errors"
	"os"
	"path/filepath"
	"regexp"
	"slices"
	"strings"
	"time"
)

var (
	loggedStatement = regexp.MustCompile(`(?s)^(?:statement|execute [^:]*): (.*)`)
	loggedParameter = regexp.MustCompile(`\$\d+ = (?:NULL|'((?:[^']|'')*)')`)
)

// Statement is one that the cluster ran.
type Statement struct {
	SQL string
	// Parameters are $1 onwards; nil is NULL.
	Parameters []*string
}

// Transaction is the statements from BEGIN to COMMIT, or one statement that stood alone.
type Transaction []Statement

// Mentions reports whether the text is in any statement.
func (t Transaction) Mentions(text string) bool {
	return slices.ContainsFunc(t, func(s Statement) bool { return strings.Contains(s.SQL, text) })
}

// Passes reports whether any of the values is in a parameter of any statement.
func (t Transaction) Passes(values ...string) bool {
	for _, statement := range t {
		for _, parameter := range statement.Parameters {
			if parameter != nil && slices.ContainsFunc(values, func(v string) bool { return strings.Contains(*parameter, v) }) {
				return true
			}
		}
	}
	return false
}

// Capture returns what every client ran while work did, in the order in which it began.
func (c *Cluster) Capture(ctx context.Context, work func() error) (ran []Transaction, err error) {
	log := filepath.Join(c.folder, "log", "server.json")
	defer func() { err = errors.Join(err, c.logStatements(context.WithoutCancel(ctx), "none")) }()
	if err := errors.Join(c.logStatements(ctx, "all"), os.Truncate(log, 0)); err != nil {
		return nil, err
	}
	if err := work(); err != nil {
		return nil, err
	}
	// The log is written in the background, so wait for a mark to reach it.
	mark := rand.Text()
	_, err = c.admin.ExecContext(ctx, "-- "+mark+"\nSELECT")
	for err == nil && ctx.Err() == nil {
		var text []byte
		text, err = os.ReadFile(log)
		if before, _, found := bytes.Cut(text, []byte(mark)); found {
			return parseLog(before), nil
		}
		time.Sleep(5 * time.Millisecond)
	}
	return nil, errors.Join(err, ctx.Err())
}

func (c *Cluster) logStatements(ctx context.Context, which string) error {
	_, err := c.admin.ExecContext(ctx, "ALTER SYSTEM SET log_statement = '"+which+"'")
	if err == nil {
		_, err = c.admin.ExecContext(ctx, "SELECT pg_reload_conf()")
	}
	// The connections are signalled one after another.
	for current := ""; err == nil && current != which; time.Sleep(20 * time.Millisecond) {
		err = c.admin.QueryRowContext(ctx, "SHOW log_statement").Scan(&current)
	}
	return err
}

func parseLog(text []byte) []Transaction {
	var ran []Transaction
	open := map[int]int{} // For each connection in a transaction, its place in ran.
	for line := range bytes.Lines(text) {
		var entry struct {
			PID                     int
			Message, Detail, DBName string
		}
		if json.Unmarshal(line, &entry) != nil || entry.DBName == "postgres" {
			continue
		}
		match := loggedStatement.FindStringSubmatch(entry.Message)
		if match == nil {
			continue
		}
		statement := Statement{SQL: strings.TrimSpace(match[1]), Parameters: parseParameters(entry.Detail)}
		place, inside := open[entry.PID]
		if !inside {
			place, ran = len(ran), append(ran, nil)
		}
		ran[place] = append(ran[place], statement)
		switch {
		case strings.HasPrefix(statement.SQL, "BEGIN"):
			open[entry.PID] = place
		case statement.SQL == "COMMIT", statement.SQL == "ROLLBACK":
			delete(open, entry.PID)
		}
	}
	return ran
}

func parseParameters(detail string) []*string {
	var parameters []*string
	for _, match := range loggedParameter.FindAllStringSubmatch(detail, -1) {
		var value *string
		if !strings.HasSuffix(match[0], "NULL") {
			value = new(strings.ReplaceAll(match[1], "''", "'"))
		}
		parameters = append(parameters, value)
	}
	return parameters
}
