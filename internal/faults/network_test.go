//go:build unix && !race

package faults_test

import (
	"bytes"
	"context"
	"fmt"
	"math/rand/v2"
	"net"
	"strings"
	"sync"
	"sync/atomic"
	"testing"

	"github.com/stretchr/testify/require"
)

var takenPorts sync.Map

// freeAddress picks from below the ports that the system hands out, so that
// nothing takes it while its server is down.
func freeAddress(t *testing.T) string {
	for range 100 {
		address := fmt.Sprintf("127.0.0.1:%d", 20_000+rand.IntN(5_000))
		if _, taken := takenPorts.LoadOrStore(address, true); taken {
			continue
		}
		if listener, err := new(net.ListenConfig).Listen(t.Context(), "tcp", address); err == nil {
			require.NoError(t, listener.Close())
			return address
		}
	}
	require.FailNow(t, "no port is free")
	return ""
}

func portOf(address string) string { return address[strings.LastIndex(address, ":")+1:] }

// wire is a TCP proxy whose connections can be cut.
type wire struct {
	address string
	// trap, if set, is the texts that a connection must send, in order, to lose its next answer.
	trap atomic.Pointer[[]string]

	mu     sync.Mutex
	target string
	links  map[*link]struct{}
}

type link struct {
	near, far net.Conn
	doomed    atomic.Bool
}

func newWire(t *testing.T, target string) *wire {
	listener, err := new(net.ListenConfig).Listen(t.Context(), "tcp", "127.0.0.1:0")
	require.NoError(t, err)
	w := &wire{address: listener.Addr().String(), target: target, links: map[*link]struct{}{}}
	t.Cleanup(func() {
		require.NoError(t, listener.Close())
		w.cut()
	})
	go func() {
		for {
			near, err := listener.Accept()
			if err != nil {
				return
			}
			go w.carry(near)
		}
	}()
	return w
}

// leadTo sets where new connections go. With "" they are dropped.
func (w *wire) leadTo(target string) {
	w.mu.Lock()
	defer w.mu.Unlock()
	w.target = target
}

// loseAnswer cuts, once, the connection that sends these texts, just as the answer to the last comes back.
func (w *wire) loseAnswer(texts ...string) { w.trap.Store(&texts) }

func (w *wire) sprung() bool { return w.trap.Load() == nil }

func (w *wire) cut() {
	w.mu.Lock()
	defer w.mu.Unlock()
	for l := range w.links {
		_ = l.near.(*net.TCPConn).SetLinger(0) // A reset, as from a firewall. It may be closed already.
		l.close()
	}
}

func (w *wire) carry(near net.Conn) {
	defer near.Close()
	w.mu.Lock()
	target := w.target
	w.mu.Unlock()
	if target == "" {
		return
	}
	far, err := new(net.Dialer).DialContext(context.Background(), "tcp", target)
	if err != nil {
		return
	}
	l := &link{near: near, far: far}
	w.mu.Lock()
	w.links[l] = struct{}{}
	w.mu.Unlock()

	go l.pass(far, near, func([]byte) bool { return !l.doomed.Load() })
	matched := 0
	l.pass(near, far, func(chunk []byte) bool {
		if trap := w.trap.Load(); trap != nil && matched < len(*trap) && bytes.Contains(chunk, []byte((*trap)[matched])) {
			if matched++; matched == len(*trap) {
				matched = 0
				l.doomed.Store(w.trap.CompareAndSwap(trap, nil))
			}
		}
		return true
	})
	w.mu.Lock()
	defer w.mu.Unlock()
	delete(w.links, l)
}

func (l *link) pass(from, to net.Conn, allow func(chunk []byte) bool) {
	defer l.close()
	for buffer := make([]byte, 32<<10); ; {
		n, err := from.Read(buffer)
		if err != nil || !allow(buffer[:n]) {
			return
		}
		if _, err := to.Write(buffer[:n]); err != nil {
			return
		}
	}
}

func (l *link) close() { _, _ = l.near.Close(), l.far.Close() }
