package cad_test

import (
	"fmt"
	"maps"
	"math/rand/v2"
	"slices"
	"strings"
	"sync"
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/lockstep/lockstep/internal/apptest"
	"github.com/lockstep/lockstep/internal/platform/db"
	"github.com/lockstep/lockstep/internal/platform/viewer"
	"github.com/lockstep/lockstep/migrations"
)

func pick[T any](random *rand.Rand, of ...T) T { return of[random.IntN(len(of))] }

// pendingAfterUpgrade returns the part keys that the migration to format 5 would leave pending on today's data.
func (tm team) pendingAfterUpgrade() []string {
	t, database := tm.admin.t, tm.App.Platform.DB
	folder := strings.TrimSuffix(database.Dialect(), "3")
	migration, err := migrations.Files.ReadFile(folder + "/0005_pending_files.sql")
	require.NoError(t, err)
	_, fill, _ := strings.Cut(string(migration), "WITH RECURSIVE")
	covered, rows, _ := strings.Cut(fill, "INSERT INTO pending_files (account_id, workstation_id, part_key)")
	keys, err := db.Select[string](t.Context(), database, `WITH RECURSIVE`+covered+`SELECT part_key FROM (`+strings.TrimRight(rows, ";\n")+`) filled`)
	require.NoError(t, err)
	return keys
}

// A report compares the files that it names afresh, so repeating one shows any that a change failed to leave pending.
func TestADiffMissesNoChangeOfItemsOrSubscriptions(t *testing.T) {
	tm := newTeam(t)
	random := rand.New(rand.NewPCG(3, 4))
	parts, paths, tags := []string{"a", "b", "c", "d"}, []string{"a", "b", "c", "d", "e"}, []string{"x", "y"}
	var revisions, subscriptions []string
	held := map[string]vars{}
	for _, name := range parts {
		tm.admin.createItem(vars{"partNumber": name}).Must()
		held[name] = vars{"partNumber": name}
	}
	diff := func() value { return tm.bob.Must(syncDiff, vars{"id": tm.bob.desk}).Get("nodes") }
	settings := func() vars {
		in := maps.Clone(pick(random, vars{"revisionPolicy": "LATEST_RELEASED"}, followHead, pinnedTo(1)))
		in["includeChildren"] = random.IntN(3) > 0
		return in
	}
	// Some changes are refused, such as a move to a path that is taken.
	changes := []func(name string){
		func(name string) {
			tm.admin.pushed("MANUAL", linking(pick(random, tags...), pick(random, paths...)), vars{"partNumber": name})
		},
		func(name string) {
			in := vars{"partNumber": name, "status": pick(random, "DRAFT", "RELEASED")}
			revisions = append(revisions, tm.admin.committed(linking(pick(random, tags...), pick(random, paths...)), in))
		},
		func(string) {
			status := pick(random, "RELEASED", "OBSOLETE", "OBSOLETE")
			for _, id := range revisions[max(0, len(revisions)-4):] {
				tm.admin.setStatus(id, status)
			}
		},
		func(name string) {
			held[name] = vars{"partNumber": name, "fileHash": pick[any](random, nil, apptest.Hash([]byte("edited")))}
			tm.bob.report(held[name]).Must()
		},
		func(name string) { tm.admin.updateItem(name, vars{"path": pick(random, paths...)}) },
		func(name string) {
			tm.admin.updateItem(name, vars{"category": pick(random, tags...), "projects": tags[:random.IntN(3)]}).Must()
		},
		func(name string) {
			to := pick(random, [2]string{"ITEM", name}, [2]string{"PROJECT", pick(random, tags...)}, [2]string{"CATEGORY", pick(random, tags...)})
			if id := tm.bob.subscribe(to[0], to[1], settings()).Field().Get("partSubscription.id").String(); id != "" {
				subscriptions = append(subscriptions, id)
			}
			if len(subscriptions) > 2 {
				tm.bob.byID("partSubscriptionDelete", subscriptions[0]).Must()
				subscriptions = subscriptions[1:]
			}
		},
		func(string) {
			if len(subscriptions) > 0 {
				in := settings()
				in["paused"] = random.IntN(2) == 0
				tm.bob.changeSubscription(pick(random, subscriptions...), in)
			}
		},
	}
	var actions []string
	for step := range 300 {
		pick(random, changes...)(pick(random, parts...))
		listed := diff()
		pending := tm.App.Platform.DB.PendingFile.Query().CountX(viewer.AcrossAccounts(t.Context()))
		require.Len(t, listed.Array(), pending, "step %d: a needless pending file would slow each later diff", step)
		require.Subset(t, tm.pendingAfterUpgrade(), strs(listed.Get("#.item.partNumber")), "step %d", step)
		tm.bob.report(held["a"], held["b"], held["c"], held["d"]).Must()
		require.Equal(t, diff().Raw, listed.Raw, "step %d", step)

		for _, row := range listed.Array() {
			if random.IntN(3) == 0 {
				continue
			}
			name := row.Get("item.partNumber").String()
			held[name] = vars{"partNumber": name, "fileHash": row.Get("version.file.hash").Value()}
			tm.bob.report(held[name]).Must()
			actions = append(actions, row.Get("action").String())
		}
	}
	slices.Sort(actions)
	require.Equal(t, []string{"CONFLICT", "DOWNLOAD", "REMOVE", "UPDATE"}, slices.Compact(actions))
}

func TestAnUpgradeLeavesTheNewestFilePendingOnlyUnderAPin(t *testing.T) {
	tm := newTeam(t)
	tm.alice.committed([]byte("1"))
	tm.bob.subscribed("CATEGORY", "Parts")
	tm.alice.updateItem(part, vars{"category": "Parts"}).Must()
	tm.bob.ack(tm.admin.committed([]byte("2"), vars{"status": "RELEASED"})).Must()
	require.Empty(t, tm.pendingAfterUpgrade())
	tm.bob.subscribed("ITEM", part, pinnedTo(1))
	require.Equal(t, []string{"brk-100"}, tm.pendingAfterUpgrade())
}

func TestAFileIsLeftAloneOnlyWhilePausedSubscriptionsAloneCoverIt(t *testing.T) {
	tm := newTeam(t)
	tm.alice.updateItem(part, vars{"category": "Parts"}).Must()
	tm.bob.changeSubscription(tm.bob.subscribed("CATEGORY", "Parts", followHead), vars{"paused": true}).Must()
	tm.bob.ack(tm.alice.pushed("MANUAL", []byte("1"))).Must()
	tm.bob.subscribed("PROJECT", "Rig") // There is no release for it to ask for.
	tm.bob.requireDiff()
	tm.alice.updateItem(part, vars{"projects": []string{"Rig"}}).Must()
	tm.bob.requireDiff("REMOVE")
	tm.alice.updateItem(part, vars{"projects": nil}).Must()
	tm.bob.requireDiff()
	tm.alice.updateItem(part, vars{"category": nil}).Must()
	tm.bob.requireDiff("REMOVE")
}

func TestAFileIsRemovedOnceItsOnlyReleaseIsObsolete(t *testing.T) {
	tm := newTeam(t)
	tm.bob.subscribed("ITEM", part)
	release := tm.admin.committed([]byte("1"), vars{"status": "RELEASED"})
	tm.bob.ack(release).Must()
	tm.bob.requireDiff()
	tm.admin.setStatus(release, "OBSOLETE").Must()
	tm.bob.requireDiff("REMOVE")
}

func TestAVersionPublishedDuringAnAckStaysInTheDiff(t *testing.T) {
	tm := newTeam(t)
	tm.bob.subscribed("ITEM", part, followHead)
	bob := tm.bob.on(tm.Node())
	head := tm.alice.pushed("MANUAL", []byte("first"))
	for round := range 30 {
		fetched := head
		var acking sync.WaitGroup
		var ack *apptest.Response
		acking.Go(func() {
			for range 3 {
				ack = bob.ack(fetched)
			}
		})
		head = tm.alice.pushed("MANUAL", fmt.Append(nil, round))
		acking.Wait()
		ack.Must()
		requireText(t, bob.requireDiff("UPDATE"), "version.id", head)
	}
}
