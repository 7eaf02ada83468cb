//go:build unix && !race

package faults_test

import (
	"math/rand/v2"
	"strings"
	"syscall"
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/lockstep/lockstep/internal/apptest"
)

// node is a process that callers reach through a wire, whose address outlasts restarts.
type node struct {
	*apptest.Process
	*apptest.Server
	wire *wire

	t     *testing.T
	flags []string
}

// startNodes starts two at the same moment, so that they race to set the database up.
func startNodes(t *testing.T, flags ...string) []*node {
	nodes := make([]*node, 2)
	for i := range nodes {
		w := newWire(t, "")
		nodes[i] = &node{t: t, flags: flags, wire: w, Server: apptest.Remote(t, "http://"+w.address), Process: apptest.Serve(t, flags...)}
	}
	for _, n := range nodes {
		n.connect()
	}
	return nodes
}

func (n *node) start() {
	n.Process = apptest.Serve(n.t, n.flags...)
	n.connect()
}

func (n *node) connect() { n.wire.leadTo(strings.TrimPrefix(n.Served().URL, "http://")) }

func (n *node) kill() {
	require.True(n.t, n.Running(), "a node has ended by itself")
	n.wire.leadTo("")
	n.Kill()
}

func (n *node) terminate() {
	n.wire.leadTo("")
	n.Signal(syscall.SIGTERM)
	require.NoError(n.t, n.Wait())
}

func pick[T any](random *rand.Rand, from []T) T { return from[random.IntN(len(from))] }
