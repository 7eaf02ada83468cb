package db

import (
	"context"
	"errors"
	"fmt"
	"net"
	"sync"
	"time"

	"github.com/lockstep/lockstep/internal/platform/outage"
)

var errSilent = fmt.Errorf("%w: it has stopped answering", outage.ErrDatabaseUnreachable)

// sockets is a pq.Dialer that can cut what it has dialled. Nothing else frees
// a call to a server that is frozen or cut off: pq waits whatever the context says.
type sockets struct {
	mu       sync.Mutex
	open     map[*socket]struct{}
	refusing bool
}

func (s *sockets) Dial(network, address string) (net.Conn, error) {
	return s.DialContext(context.Background(), network, address)
}

func (s *sockets) DialTimeout(network, address string, timeout time.Duration) (net.Conn, error) {
	ctx, cancel := context.WithTimeout(context.Background(), timeout)
	defer cancel()
	return s.DialContext(ctx, network, address)
}

func (s *sockets) DialContext(ctx context.Context, network, address string) (net.Conn, error) {
	s.mu.Lock()
	refusing := s.refusing
	s.mu.Unlock()
	if refusing {
		return nil, errSilent
	}
	conn, err := new(net.Dialer).DialContext(ctx, network, address)
	if err != nil {
		return nil, err
	}
	dialled := &socket{Conn: conn, owner: s}
	s.mu.Lock()
	defer s.mu.Unlock()
	if s.open == nil {
		s.open = map[*socket]struct{}{}
	}
	s.open[dialled] = struct{}{}
	return dialled, nil
}

func (s *sockets) refuse(refusing bool) {
	s.mu.Lock()
	defer s.mu.Unlock()
	s.refusing = refusing
}

func (s *sockets) cut() {
	s.mu.Lock()
	defer s.mu.Unlock()
	for each := range s.open {
		_ = each.Conn.Close() // It may be closed already.
	}
	clear(s.open)
}

// socket marks its failures as the database's.
type socket struct {
	net.Conn
	owner *sockets
}

func (s *socket) Read(p []byte) (int, error) {
	n, err := s.Conn.Read(p)
	return n, marked(err)
}

func (s *socket) Write(p []byte) (int, error) {
	n, err := s.Conn.Write(p)
	return n, marked(err)
}

func (s *socket) Close() error {
	s.owner.mu.Lock()
	delete(s.owner.open, s)
	s.owner.mu.Unlock()
	return s.Conn.Close()
}

// marked keeps the error a *net.OpError, by which pq knows a broken connection.
func marked(err error) error {
	if failure, ok := errors.AsType[*net.OpError](err); ok {
		failure.Err = fmt.Errorf("%w: %w", outage.ErrDatabaseUnreachable, failure.Err)
	}
	return err
}
