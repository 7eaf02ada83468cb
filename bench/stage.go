package main

import (
	"context"
	"errors"
	"fmt"
	"net/http"
	"slices"
	"strings"

	"github.com/tidwall/gjson"

	"github.com/lockstep/lockstep/bench/internal/crowd"
	"github.com/lockstep/lockstep/bench/internal/process"
	"github.com/lockstep/lockstep/bench/internal/report"
)

const (
	floor     = "bare broadcast"
	gqlgen    = "gqlgen"
	graphqlWS = "graphql-ws"

	// publishers is how many callers make a burst.
	publishers = 8
	burstSize  = 200
)

const watchSubscription = `subscription($parts: [String!]!, $after: String) { itemEvents(partNumbers: $parts, after: $after) {
	cursor type at ... on EditEvent { partNumber sessionId contextLevel objectId holder { id name } } } }`

// stage is what the socket workloads share. Lockstep's events are made on
// another node than the watchers', so they pass through PostgreSQL and Redis.
type stage struct {
	*lab
	writer     *server
	team       []engineer
	contenders []program
	// recorded is a burst as Lockstep sent it, which the peers are given to publish.
	recorded []string
	// held is each publisher's lock, if it has one.
	held [publishers]string
}

func (l *lab) openStage(ctx context.Context) (*stage, error) {
	writer, seeded, err := l.startMain(ctx)
	if err != nil {
		return nil, err
	}
	s := &stage{lab: l, writer: writer, team: seeded.Team, contenders: []program{l.lockstep(mainDatabase)}}
	if err = s.record(ctx); err == nil && l.peers {
		err = s.addPeers(ctx)
	}
	if err != nil {
		writer.stop()
	}
	return s, err
}

func (s *stage) addPeers(ctx context.Context) error {
	node, err := nodePeer(ctx, graphqlWS, "graphql-ws.js")
	s.contenders = append(s.contenders,
		program{name: floor, command: []string{s.path("floor")}}, program{name: gqlgen, command: []string{s.path("gqlgen")}}, node)
	return errors.Join(err, runTool(ctx, ".", "go", "build", "-o", s.folder, "./peers/floor", "./peers/gqlgen"))
}

func (s *stage) record(ctx context.Context) error {
	b := s.watch(s.writer)
	defer b.Close()
	if err := b.Grow(ctx, 1); err != nil {
		return err
	}
	delivery := b.Expect(burstSize)
	published, err := b.publish(ctx, burstSize)
	if err == nil {
		err = delivery.Wait(ctx)
	}
	if err == nil {
		s.recorded, err = b.check(delivery, published)
	}
	return err
}

// broadcaster is a running contender and its watchers.
type broadcaster struct {
	*server
	*crowd.Crowd
	stage *stage
}

func (s *stage) watch(watched *server) *broadcaster {
	return &broadcaster{server: watched, stage: s, Crowd: &crowd.Crowd{
		URL: "ws://" + watched.address + "/graphql", Query: watchSubscription,
		Variables: vars{"parts": []string{s.team[0].PartNumber}}, Token: memberToken,
	}}
}

// withBroadcaster gives a fresh process to a turn, as only one contender's sockets fit in the limit on open files.
func (s *stage) withBroadcaster(ctx context.Context, p program, turn func(*broadcaster) error) error {
	started, err := s.start(ctx, p)
	if err != nil {
		return err
	}
	b := s.watch(started)
	defer b.Close()
	defer func() { b.Kill() }()
	if err := turn(b); err != nil {
		return fmt.Errorf("%s: %w", p.name, err)
	}
	return nil
}

func (b *broadcaster) isLockstep() bool { return b.name == report.Subject }

// processes are all that work on a delivery.
func (b *broadcaster) processes() []*process.Process {
	if b.isLockstep() {
		return []*process.Process{b.Process, b.stage.writer.Process, b.stage.postgres.Process, b.stage.redis}
	}
	return []*process.Process{b.Process}
}

// publish makes events, each by a request of its own, and returns what identifies them.
func (b *broadcaster) publish(ctx context.Context, count int) ([]string, error) {
	published := make([]string, count)
	return published, forEach(ctx, publishers, publishers, func(ctx context.Context, publisher int) (err error) {
		for n := publisher; n < count && err == nil; n += publishers {
			if b.isLockstep() {
				published[n], err = b.stage.toggleLock(ctx, publisher)
			} else {
				published[n] = b.stage.recorded[n]
				_, err = b.send(ctx, http.MethodPost, "/publish", "", []byte(published[n]))
			}
		}
		return err
	})
}

// toggleLock takes or releases a publisher's lock on the watched item, and returns the event's type and lock.
func (s *stage) toggleLock(ctx context.Context, publisher int) (_ string, err error) {
	e, held := s.team[publisher], s.held[publisher]
	if held != "" {
		s.held[publisher] = ""
		return "edit.session_released " + held, e.release(ctx, s.writer, held)
	}
	s.held[publisher], err = e.acquire(ctx, s.writer, s.team[0].PartNumber, fmt.Sprint("Sketch00", publisher))
	return "edit.session_acquired " + s.held[publisher], err
}

// check requires that every watcher got just the published events, and returns them.
// A peer's must be Lockstep's recorded ones, byte for byte.
func (b *broadcaster) check(delivery *crowd.Delivery, published []string) ([]string, error) {
	messages, err := delivery.Messages()
	if err != nil {
		return nil, err
	}
	var events, identities []string
	for _, message := range messages {
		event := gjson.Get(message, "payload.data.itemEvents")
		identity := event.Raw
		if b.isLockstep() {
			identity = event.Get("type").String() + " " + event.Get("sessionId").String()
		}
		events, identities = append(events, event.Raw), append(identities, identity)
	}
	slices.Sort(identities)
	if !slices.Equal(identities, slices.Sorted(slices.Values(published))) {
		return nil, fmt.Errorf("the watchers got %.1000s, but these were published: %.1000s", strings.Join(messages, " "), strings.Join(published, " "))
	}
	return events, nil
}
