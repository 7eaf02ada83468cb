//go:build unix && !race

package faults_test

import (
	"context"
	"fmt"
	"math/rand/v2"
	"sync"
	"sync/atomic"
	"testing"
	"time"

	"github.com/lockstep/lockstep/internal/apptest"
)

const (
	// callTimeout is when a caller gives up on a node, and no longer knows what became of its request.
	callTimeout = 5 * time.Second
	// The load is paced, as it shares the machine with what it tests.
	longestPause = 60 * time.Millisecond

	lockers, writers = 4, 2
)

// load is callers who lock, write and watch through both nodes, and note what they are told.
type load struct {
	t       *testing.T
	nodes   []*node
	owner   *client
	started time.Time
	cursor  string // From before the first call.
	actors  []*actor

	working, watching     sync.WaitGroup
	stopWork, stopWatches context.CancelFunc

	mu      sync.Mutex
	history history
}

// actor is one caller. It stays with a node until that fails it, or now and then moves anyway.
type actor struct {
	*load
	ctx    context.Context
	random *rand.Rand
	at     *node
	served atomic.Int64
}

func startLoad(t *testing.T, nodes []*node) *load {
	l := &load{t: t, nodes: nodes, owner: nodes[0].SignUp("Olive"), started: time.Now()}
	l.history.watched = map[string][]happening{}
	l.cursor = l.owner.Must(`{ events { cursor } }`).Get("cursor").String()
	for _, part := range lockedParts {
		newItem(l.owner, part)
	}
	var work, watch context.Context
	work, l.stopWork = context.WithCancel(t.Context())
	watch, l.stopWatches = context.WithCancel(t.Context())
	t.Cleanup(func() { l.working.Wait(); l.watching.Wait() })

	for i := range lockers {
		a, desk := l.newActor(work), newDesk(l.owner, fmt.Sprint("locker ", i))
		l.working.Go(func() { a.lockAndRelease(desk) })
	}
	for i := range writers {
		part := fmt.Sprint("FILES-", i)
		newItem(l.owner, part)
		a, desk := l.newActor(work), newDesk(l.owner, part)
		l.working.Go(func() { a.write(part, desk) })
	}
	for name, read := range watchers {
		a := l.newActor(watch)
		l.watching.Go(func() { a.watch(name, read) })
	}
	return l
}

func (l *load) newActor(ctx context.Context) *actor {
	number := len(l.actors)
	a := &actor{load: l, ctx: ctx, random: rand.New(rand.NewPCG(*seed, uint64(number+1))), at: l.nodes[number%len(l.nodes)]}
	l.actors = append(l.actors, a)
	return a
}

// awaitProgress waits until every actor has been served twice more, so once at least from start to end.
func (l *load) awaitProgress() {
	before := make([]int64, len(l.actors))
	for i, a := range l.actors {
		before[i] = a.served.Load()
	}
	for i, a := range l.actors {
		apptest.Eventually(l.t, fmt.Sprintf("actor %d is served", i), func() bool { return a.served.Load() >= before[i]+2 })
	}
}

func (l *load) note(change func(h *history)) {
	l.mu.Lock()
	defer l.mu.Unlock()
	change(&l.history)
}

func (l *load) now() int64 { return int64(time.Since(l.started)) }

func (a *actor) pause() { time.Sleep(time.Duration(a.random.Int64N(int64(longestPause)))) }

func (a *actor) move() { a.at = pick(a.random, a.nodes) }

func (a *actor) call(query string, variables vars) *apptest.Response {
	return a.attempt(func(ctx context.Context, c *client) (*apptest.Response, error) { return c.Try(ctx, query, variables) })
}

// attempt returns nil when the outcome is unknown. Any error but UNAVAILABLE fails the test.
func (a *actor) attempt(send func(context.Context, *client) (*apptest.Response, error)) *apptest.Response {
	if a.random.IntN(5) == 0 {
		a.move()
	}
	ctx, cancel := context.WithTimeout(a.t.Context(), callTimeout)
	defer cancel()
	answer, err := send(ctx, a.owner.On(a.at.Server))
	if err == nil && !answer.Get("errors").Exists() {
		return answer
	}
	if err == nil && answer.ErrorCode() != "UNAVAILABLE" {
		a.t.Errorf("an error that does not name its cause: %s", answer.Body)
	}
	a.move()
	a.pause()
	return nil
}

// accepted reports whether a request is known to have been carried out. A refusal fails the test.
func (a *actor) accepted(answer *apptest.Response) bool {
	if answer != nil && answer.UserErrorCode() != "" {
		a.t.Errorf("a good request was refused: %s", answer.Body)
		return false
	}
	return answer != nil
}
