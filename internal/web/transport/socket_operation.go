package transport

import (
	"context"
	"errors"
	"slices"
	"sync"

	"github.com/vektah/gqlparser/v2/ast"
	"github.com/vektah/gqlparser/v2/gqlerror"

	"github.com/lockstep/lockstep/graph"
	"github.com/lockstep/lockstep/internal/platform/fault"
	"github.com/lockstep/lockstep/internal/platform/viewer"
)

// socketOperation is one operation on a socket. It has a goroutine only while it has work.
type socketOperation struct {
	socket *socket
	id     string
	ctx    context.Context
	cancel context.CancelFunc
	sub    *subscriber

	mu sync.Mutex
	// busy is set while a goroutine serves the operation, and stays set once it has ended.
	busy, again bool
}

func (s *socket) start(id string, payload []byte) {
	endTurn := func() {}
	if len(payload) > smallRequestBytes {
		// Waiting here keeps further messages in the network, not in memory.
		var err error
		if endTurn, err = s.callers.Limiter.AwaitTurn(s.ctx, s.identity.Load().UserID); err != nil {
			s.sendErrors(id, s.present(s.ctx, err))
			return
		}
	}
	s.mu.Lock()
	_, duplicate := s.operations[id]
	full := len(s.operations) >= maxOperationsPerSocket
	o := &socketOperation{socket: s, id: id, busy: true}
	if !duplicate && !full {
		o.ctx, o.cancel = context.WithCancel(s.ctx)
		s.operations[id] = o
	}
	s.mu.Unlock()

	switch {
	case duplicate:
		s.close(closeDuplicateID, "A subscriber with this ID already exists")
	case full:
		s.sendErrors(id, s.present(s.ctx, fault.New(fault.CodeLimitExceeded,
			"A socket runs at most %d operations. Watch several items in one, or open another.", maxOperationsPerSocket)))
	default:
		s.running.Add(1)
		go func() {
			defer endTurn()
			o.begin(payload)
		}()
		return
	}
	endTurn()
}

// forget frees an operation's ID, and reports whether the client still wanted it.
func (s *socket) forget(o *socketOperation) bool {
	s.mu.Lock()
	defer s.mu.Unlock()
	wanted := s.operations[o.id] == o
	if wanted {
		delete(s.operations, o.id)
	}
	return wanted
}

func (s *socket) stop(id string) {
	s.mu.Lock()
	o := s.operations[id]
	delete(s.operations, id)
	s.mu.Unlock()
	if o != nil {
		o.cancel()
		o.wake()
	}
}

func (s *socket) stopAll() {
	s.closing.Store(true)
	s.cancel()
	s.mu.Lock()
	defer s.mu.Unlock()
	for _, o := range s.operations {
		o.wake()
	}
}

func (s *socket) sendErrors(id string, errs gqlerror.List) {
	var payload any = errs
	if s.protocol == legacyProtocol {
		payload = errs[0]
	}
	_ = s.send(id, "error", encode(payload)) // A failed write closes the socket.
}

func (o *socketOperation) begin(payload []byte) {
	s := o.socket
	operation, errs := o.prepare(payload)
	switch {
	case operation == nil:
	case operation.Operation.Operation != ast.Subscription:
		s.answering.RLock()
		defer s.answering.RUnlock()
		if response := s.execute(o.ctx, operation); o.ctx.Err() == nil {
			o.finish(s.send(o.id, s.protocol.next, encode(response)))
			return
		}
	default:
		if o.sub, errs = s.subscribe(o.ctx, s.token, operation, o.wake); errs == nil {
			o.pump()
			return
		}
	}
	if slices.ContainsFunc(errs, graph.IsInternal) {
		o.finish(errs) // An 'error' message would be final, and this may pass.
		return
	}
	if s.forget(o) && errs != nil {
		s.sendErrors(o.id, errs)
	}
	o.finish(context.Canceled)
}

// prepare returns the operation, or errors for the client, or neither if it has closed the socket.
func (o *socketOperation) prepare(payload []byte) (*graph.Operation, gqlerror.List) {
	s := o.socket
	var err error
	if o.ctx, err = s.callers.Admit(o.ctx, s.token); err != nil {
		return nil, s.present(o.ctx, err)
	}
	request, err := decodeRequest(payload)
	if err != nil {
		return nil, s.present(o.ctx, err)
	}
	if err := viewer.Check(o.ctx, viewer.RoleViewer); err != nil && s.token != "" {
		s.closeFor(err)
		return nil, nil
	}
	return s.engine.Prepare(o.ctx, request)
}

func (o *socketOperation) wake() {
	o.mu.Lock()
	defer o.mu.Unlock()
	if o.again = o.busy; !o.busy {
		o.busy = true
		o.socket.workers.add(o)
	}
}

func (o *socketOperation) pump() {
	for again := true; again; {
		err := o.ctx.Err()
		if err == nil {
			err = o.sub.drain(o.ctx, o.send)
		}
		if err != nil {
			o.sub.end()
			o.finish(err)
			return
		}
		o.mu.Lock()
		again = o.again
		o.busy, o.again = again, false
		o.mu.Unlock()
	}
}

func (o *socketOperation) send(payloads [][]byte) error {
	if err := o.ctx.Err(); err != nil {
		return err
	}
	return o.socket.send(o.id, o.socket.protocol.next, payloads...)
}

func (o *socketOperation) finish(cause error) {
	s := o.socket
	defer s.running.Done()
	defer o.cancel()
	switch {
	case !s.forget(o), o.ctx.Err() != nil:
	case cause == nil, errors.Is(cause, errComplete):
		_ = s.send(o.id, "complete") // A failed write closes the socket.
	default:
		s.closeFor(cause)
	}
}
