//go:build unix && !race

package faults_test

import (
	"maps"
	"math/rand/v2"
	"slices"
	"syscall"
	"testing"
	"time"

	"github.com/lockstep/lockstep/internal/apptest"
)

// fault breaks something, and returns what mends it.
type fault struct {
	name string
	// Faults with one target never overlap.
	target string
	cause  func() (mend func())
}

func TestTwoNodesLoseNothingWhateverFails(t *testing.T) {
	t.Parallel()
	database, bus := startPostgres(t), startRedis(t)
	toDatabase := newWire(t, database.address)
	nodes := startNodes(t, "--data", t.TempDir(), "--database-url", databaseURL(toDatabase.address), "--redis-url", bus.url())
	random := rand.New(rand.NewPCG(*seed, 0))

	withstand(t, random, nodes, append(nodeFaults(t, random, nodes),
		fault{"kill Redis", "redis", func() func() { bus.Kill(); return bus.start }},
		fault{"freeze Redis", "redis", func() func() { return freeze(bus.Process) }},
		// A node does not start without its database, so these share the nodes' target.
		fault{"restart PostgreSQL", "nodes", func() func() { database.stop(); return database.start }},
		fault{"crash PostgreSQL", "nodes", func() func() { database.crash(); return database.start }},
		fault{"freeze PostgreSQL", "nodes", func() func() { database.freeze(); return database.thaw }},
		fault{"cut the sockets to PostgreSQL", "nodes", func() func() { toDatabase.cut(); return toDatabase.cut }},
		fault{"lose the answers to commits", "nodes", func() func() { return loseAnswers(t, toDatabase, "COMMIT") }},
	))
}

func TestTwoProcessesOnOneDataFolderLoseNothingWhenKilled(t *testing.T) {
	t.Parallel()
	folder := t.TempDir()
	nodes := startNodes(t, "--data", folder)
	random := rand.New(rand.NewPCG(*seed, 0))

	withstand(t, random, nodes, nodeFaults(t, random, nodes))
	for _, n := range nodes {
		n.kill()
	}
	requireSound(t, folder)
}

func nodeFaults(t *testing.T, random *rand.Rand, nodes []*node) []fault {
	cutCallers := func() {
		for _, n := range nodes {
			n.wire.cut()
		}
	}
	return []fault{
		{"kill a node", "nodes", func() func() { n := pick(random, nodes); n.kill(); return n.start }},
		{"shut a node down", "nodes", func() func() { n := pick(random, nodes); n.terminate(); return n.start }},
		{"freeze a node", "nodes", func() func() { return freeze(pick(random, nodes).Process) }},
		{"kill both nodes", "nodes", func() func() {
			nodes[0].kill()
			nodes[1].kill()
			return func() { nodes[0].start(); nodes[1].start() }
		}},
		{"lose the answers to callers", "nodes", func() func() { return loseAnswers(t, pick(random, nodes).wire, "mutation") }},
		{"cut the callers' sockets", "callers", func() func() { cutCallers(); return cutCallers }},
	}
}

func freeze(process *apptest.Process) (thaw func()) {
	process.Freeze()
	return func() { process.Signal(syscall.SIGCONT) }
}

func loseAnswers(t *testing.T, w *wire, to string) func() {
	for range 8 {
		w.loseAnswer(to)
		apptest.Eventually(t, "an answer is lost", w.sprung)
	}
	return func() {}
}

// withstand causes each fault once under load, goes on for as long as -faults.for asks, and checks the history.
func withstand(t *testing.T, random *rand.Rand, nodes []*node, faults []fault) {
	l := startLoad(t, nodes)
	l.awaitProgress()
	recoveries := map[string][]time.Duration{}
	suffer := func(length time.Duration, together ...fault) {
		var mends []func()
		for _, f := range together {
			mends = append(mends, f.cause())
		}
		time.Sleep(length)
		for _, mend := range mends {
			mend()
		}
		mended := time.Now()
		l.awaitProgress()
		for _, f := range together {
			recoveries[f.name] = append(recoveries[f.name], time.Since(mended).Round(10*time.Millisecond))
		}
	}

	for _, i := range random.Perm(len(faults)) {
		suffer(time.Duration(200+random.IntN(1000))*time.Millisecond, faults[i])
	}
	for end := time.Now().Add(*soakFor); time.Now().Before(end) && !t.Failed(); {
		length := time.Duration(random.IntN(2000)) * time.Millisecond
		if random.IntN(15) == 0 {
			length = 17 * time.Second // Longer than every timeout in the server.
		}
		if one, other := pick(random, faults), pick(random, faults); one.target != other.target {
			suffer(length, one, other)
		} else {
			suffer(length, one)
		}
	}

	l.finish().verify(t)
	for _, name := range slices.Sorted(maps.Keys(recoveries)) {
		t.Logf("%-30s %3d times; every caller was served again within %s", name, len(recoveries[name]), slices.Max(recoveries[name]))
	}
}
