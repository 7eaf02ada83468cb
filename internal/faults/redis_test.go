//go:build unix && !race

package faults_test

import (
	"context"
	"net/http"
	"os/exec"
	"syscall"
	"testing"

	"github.com/redis/go-redis/v9"
	"github.com/stretchr/testify/require"

	"github.com/lockstep/lockstep/internal/apptest"
)

// redisServer is a server of the test's own.
type redisServer struct {
	*apptest.Process
	t       *testing.T
	address string
}

func startRedis(t *testing.T) *redisServer {
	r := &redisServer{t: t, address: freeAddress(t)}
	r.start()
	return r
}

func (r *redisServer) start() {
	r.Process = apptest.Spawn(r.t, exec.CommandContext(context.Background(), apptest.Tool(r.t, "redis-server"),
		"--bind", "127.0.0.1", "--port", portOf(r.address), "--save", "", "--dir", r.t.TempDir()))
	r.Await("Ready to accept connections")
}

func (r *redisServer) url() string { return "redis://" + r.address }

// awaitSubscribers publishes nonsense until that many hear it.
func (r *redisServer) awaitSubscribers(n int64) {
	sender := redis.NewClient(&redis.Options{Addr: r.address})
	defer sender.Close()
	apptest.Eventually(r.t, "the nodes have subscribed", func() bool {
		return sender.Publish(r.t.Context(), "lockstep:0:events", `{"events": [null]}`).Val() == n
	})
}

func TestNodesDoWithoutRedisAndReturnToIt(t *testing.T) {
	t.Parallel()
	bus := startRedis(t)
	bus.Kill()
	flags := []string{"--data", t.TempDir(), "--redis-url", bus.url()}
	first, second := apptest.Serve(t, flags...), apptest.Serve(t, flags...)
	ann := first.Served().SignUp("Ann")
	events := ann.On(second.Served()).Watch(watchAll)
	requireDelivery := func(part string) {
		require.Equal(t, newItem(ann, part), events.Expect("item.created").Get("subject").String())
		readiness(ann).RequireStatus(http.StatusOK)
	}

	requireDelivery("DOWN-FROM-THE-START")
	first.Await("Redis is not answering")
	bus.start()
	bus.awaitSubscribers(2)
	requireDelivery("UP")
	first.Await("ignoring a malformed message")

	bus.Kill()
	requireDelivery("KILLED")
	bus.start()
	bus.awaitSubscribers(2)

	bus.Freeze()
	requireDelivery("FROZEN")
	first.Signal(syscall.SIGTERM)
	require.NoError(t, first.Wait())
}
