package main

import (
	"bufio"
	"context"
	"errors"
	"fmt"
	"os"
	"os/exec"
	"regexp"
	"strconv"
	"strings"
	"time"

	"github.com/lib/pq"

	"github.com/lockstep/lockstep/bench/internal/postgres"
)

const pgbench = "pgbench"

var placeholder = regexp.MustCompile(`\$\d+`)

// replay has pgbench run the statements that the server ran for an acquire and a release.
type replay struct {
	*lab
	statements int
}

// pair is what the server ran for one engineer.
type pair struct {
	sessionID  string
	statements []postgres.Statement
}

// captureReplay writes pgbench's script, and a table with each client's parameters.
func (l *lab) captureReplay(ctx context.Context, s *server, engineers []engineer) (replay, error) {
	var model pair
	var rows []string
	for client, e := range engineers {
		captured, err := l.capturePair(ctx, s, e)
		if err != nil {
			return replay{}, err
		}
		if client == 0 {
			model = captured
		} else if captured.script() != model.script() {
			return replay{}, fmt.Errorf("the server ran different statements for two clients:\n%s\n%s", model.script(), captured.script())
		}
		rows = append(rows, captured.row(client))
	}
	return replay{l, len(model.statements)}, errors.Join(
		os.WriteFile(l.path("pgbench.sql"), []byte(model.script()), 0o600),
		l.runSQL(ctx, mainDatabase, "DROP TABLE IF EXISTS bench_parameters; CREATE TABLE bench_parameters AS "+strings.Join(rows, " UNION ALL ")))
}

func (l *lab) capturePair(ctx context.Context, s *server, e engineer) (pair, error) {
	var captured pair
	ran, err := l.postgres.Capture(ctx, func() (err error) {
		if captured.sessionID, err = e.acquire(ctx, s, e.PartNumber, "Sketch001"); err != nil {
			return err
		}
		return e.release(ctx, s, captured.sessionID)
	})
	for _, transaction := range ran {
		// The server's periodic work is in the log too, but names none of these.
		if transaction.Passes(e.AccountID, e.WorkstationID, captured.sessionID, hash([]byte(e.Token))) && !isRelay(transaction) {
			captured.statements = append(captured.statements, transaction...)
		}
	}
	return captured, err
}

// isRelay recognises the numbering of events, which follows a request in the background.
// The events that pgbench leaves are numbered by the server's periodic pass.
func isRelay(t postgres.Transaction) bool {
	return t.Mentions("event_counters") && !t.Mentions("edit_sessions")
}

func variable(statement, parameter int) string { return fmt.Sprintf("s%d_%d", statement, parameter) }

// row selects a client's parameters, in columns named as the script's variables.
func (p pair) row(client int) string {
	columns := []string{fmt.Sprint(client, " AS client")}
	for i, statement := range p.statements {
		for j, value := range statement.Parameters {
			if value != nil {
				columns = append(columns, pq.QuoteLiteral(*value)+" AS "+variable(i, j))
			}
		}
	}
	return "SELECT " + strings.Join(columns, ", ")
}

// script repeats the pair. The lock gets a new ID each time, in ascending order as the server's do.
func (p pair) script() string {
	var text strings.Builder
	text.WriteString("\\if :turn = 0\nSELECT * FROM bench_parameters WHERE client = :client_id \\gset\n\\endif\n")
	text.WriteString("\\set turn :turn + 1\n\\set session :turn * 100 + :client_id + 1000000000\n")
	for i, statement := range p.statements {
		text.WriteString(placeholder.ReplaceAllStringFunc(statement.SQL, func(match string) string {
			number, _ := strconv.Atoi(match[1:]) // The pattern allows only digits.
			switch value := statement.Parameters[number-1]; {
			case value == nil:
				return "NULL"
			case *value == p.sessionID:
				return ":session"
			default:
				return ":" + variable(i, number-1)
			}
		}) + ";\n")
	}
	return text.String()
}

// run leaves out pgbench's first seconds, in which new connections fill their caches: the server's are warm.
func (r replay) run(ctx context.Context) (lockRun, error) {
	const warmUp = 2
	cmd := exec.CommandContext(ctx, postgres.Program("pgbench"), "--no-vacuum", "--protocol=prepared", "--define=turn=0", "--progress=1",
		fmt.Sprint("--client=", clients), fmt.Sprint("--time=", warmUp+r.duration.Seconds()+1), "--file="+r.path("pgbench.sql"),
		r.postgres.URL("postgres", mainDatabase))
	cmd.Env = append(os.Environ(), "PGOPTIONS=-c jit=off")
	output, err := cmd.StdoutPipe()
	cmd.Stderr = cmd.Stdout
	if err != nil {
		return lockRun{}, err
	}
	if err := cmd.Start(); err != nil {
		return lockRun{}, err
	}
	var result lockRun
	var said strings.Builder
	var previous float64
	var database func() time.Duration
	for lines := bufio.NewScanner(output); lines.Scan(); {
		said.WriteString(lines.Text() + "\n")
		_, _ = fmt.Sscanf(lines.Text(), "number of transactions actually processed: %d", &result.allPairs) // Only one line says so.
		var at, rate float64
		if _, err := fmt.Sscanf(lines.Text(), "progress: %f s, %f tps", &at, &rate); err != nil {
			continue
		}
		if database != nil && result.seconds < r.duration.Seconds()-0.5 {
			result.pairs += rate * (at - previous)
			result.seconds += at - previous
			result.databaseCPU = database()
		} else if database == nil && at >= warmUp {
			database = meter(r.postgres.Process)
		}
		previous = at
	}
	if err := cmd.Wait(); err != nil || result.pairs == 0 {
		return lockRun{}, errors.Join(err, fmt.Errorf("pgbench said: %.2000s", &said))
	}
	return result, nil
}
