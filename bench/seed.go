package main

import (
	"context"
	"crypto/sha256"
	_ "embed"
	"encoding/json"
	"errors"
	"fmt"
	"log"
	"net/http"
	"os"
	"strconv"
	"strings"
)

const (
	// mainDatabase has a catalogue of this many items, and this many members to watch them.
	mainDatabase = "lockstep"
	catalogue    = 50_000
	members      = 10_000
)

//go:embed seed.sql
var seedSQL string

// engineer is a signed-in editor, with a workstation and an item that nobody else locks.
type engineer struct {
	Token, AccountID, WorkstationID, PartNumber string
}

// people is who can call a seeded database.
type people struct {
	// Team shares the account that has the catalogue. The first is its owner.
	Team []engineer
	// Loners have an account each.
	Loners []engineer
}

// memberToken is the access token that seed.sql gives a member.
func memberToken(n int) string { return "lsa_member" + strconv.Itoa(n) }

// startMain starts Lockstep on the main database.
func (l *lab) startMain(ctx context.Context) (*server, people, error) {
	s, seeded, err := startSeeded(ctx, l, mainDatabase, func(s *server) (people, error) {
		team, err := signUpTeam(ctx, s, clients)
		seeded := people{Team: team}
		for n := 0; n < clients && err == nil; n++ {
			var loner engineer
			loner, err = signUp(ctx, s, fmt.Sprint("Loner ", n), nil)
			seeded.Loners = append(seeded.Loners, loner)
		}
		if err != nil {
			return seeded, err
		}
		return seeded, l.fillCatalogue(ctx, s, mainDatabase, team[0], catalogue, members)
	})
	if err != nil {
		return nil, seeded, err
	}
	// An earlier workload may have left locks.
	if err = l.runSQL(ctx, mainDatabase, "DELETE FROM edit_sessions e USING items i WHERE i.id = e.item_id AND i.part_number LIKE 'WIP-%'"); err != nil {
		s.stop()
	}
	return s, seeded, err
}

// startSeeded starts Lockstep on a database, and seeds it unless that was done before.
func startSeeded[T any](ctx context.Context, l *lab, database string, seed func(*server) (T, error)) (*server, T, error) {
	var seeded T
	record := l.path(database + ".json")
	if text, err := os.ReadFile(record); err == nil && json.Unmarshal(text, &seeded) == nil {
		s, err := l.start(ctx, l.lockstep(database))
		return s, seeded, err
	}
	log.Print("  seeding the database ", database)
	if err := l.postgres.Recreate(ctx, database); err != nil {
		return nil, seeded, err
	}
	s, err := l.start(ctx, l.lockstep(database))
	if err != nil {
		return nil, seeded, err
	}
	seeded, err = seed(s)
	s.stop() // Its plans were made for empty tables.
	if err != nil {
		return nil, seeded, err
	}
	text, err := json.MarshalIndent(seeded, "", "  ")
	if err = errors.Join(err, l.runSQL(ctx, database, "UPDATE login_tokens SET access_expires_at = 'now'::timestamptz + '10 days'", "VACUUM ANALYZE", "CHECKPOINT")); err != nil {
		return nil, seeded, err
	}
	if err := os.WriteFile(record, text, 0o600); err != nil {
		return nil, seeded, err
	}
	s, err = l.start(ctx, l.lockstep(database))
	return s, seeded, err
}

func signUpTeam(ctx context.Context, s *server, size int) ([]engineer, error) {
	owner, err := signUp(ctx, s, "Engineer 0", nil)
	team := []engineer{owner}
	invites := script{ctx: ctx, server: s, token: owner.Token}
	for n := 1; n < size && err == nil; n++ {
		code := invites.mutate("", "inviteCreate(role: EDITOR)", "code", nil)
		var editor engineer
		editor, err = signUp(ctx, s, fmt.Sprint("Engineer ", n), &code)
		team = append(team, editor)
	}
	return team, errors.Join(invites.err, err)
}

func signUp(ctx context.Context, s *server, name string, inviteCode *string) (engineer, error) {
	handle := strings.ReplaceAll(name, " ", "-")
	calls := script{ctx: ctx, server: s}
	calls.token = calls.mutate("($in: SignUpInput!)", "signUp(input: $in)", "tokens.accessToken",
		vars{"in": vars{"name": name, "email": handle + "@example.com", "password": "a password for benchmarks", "inviteCode": inviteCode}})
	e := engineer{
		Token:         calls.token,
		AccountID:     calls.ask("{ viewer { account { id } } }", nil).Get("account.id").String(),
		WorkstationID: calls.mutate("($name: String!)", "workstationRegister(name: $name, fingerprint: $name)", "workstation.id", vars{"name": handle + "-desk"}),
		// These sort behind the catalogue.
		PartNumber: calls.mutate("($part: String!)", "itemCreate(input: {partNumber: $part})", "item.partNumber", vars{"part": "WIP-" + handle}),
	}
	return e, calls.err
}

// fillCatalogue makes one item, revision and lock through the API, and has seed.sql copy them.
func (l *lab) fillCatalogue(ctx context.Context, s *server, database string, owner engineer, items, members int) error {
	file := []byte("a part")
	calls := script{ctx: ctx, server: s, token: owner.Token}
	_, calls.err = s.send(ctx, http.MethodPut, "/files/"+hash(file), owner.Token, file)
	calls.mutate("", `itemCreate(input: {partNumber: "TEMPLATE"})`, "item.id", nil)
	calls.mutate("($hash: String!)", `revisionCommit(input: {partNumber: "TEMPLATE", fileHash: $hash, status: RELEASED, comment: "Thicker flange"})`,
		"revision.id", vars{"hash": hash(file)})
	calls.mutate("($desk: ID!)", `editSessionAcquire(input: {partNumber: "TEMPLATE", workstationId: $desk, contextLevel: SKETCH, objectId: "Sketch"})`,
		"session.id", vars{"desk": owner.WorkstationID})
	if calls.err != nil {
		return calls.err
	}
	sizes := strings.NewReplacer(":items", strconv.Itoa(items), ":members", strconv.Itoa(members))
	return l.runSQL(ctx, database, sizes.Replace(seedSQL))
}

func (l *lab) runSQL(ctx context.Context, database string, statements ...string) error {
	db, err := l.postgres.Open(database)
	if err != nil {
		return err
	}
	defer db.Close()
	for _, statement := range statements {
		if _, err := db.ExecContext(ctx, statement); err != nil {
			return err
		}
	}
	return nil
}

// hash is how the server names a file, and stores a token.
func hash(content []byte) string { return fmt.Sprintf("%x", sha256.Sum256(content)) }
