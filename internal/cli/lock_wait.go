package cli

import (
	"context"
	"errors"
	"time"

	"github.com/lockstep/lockstep/internal/client"
)

// errGranted ends the stream of a waiter.
var errGranted = errors.New("the lock was granted")

// waiter asks whoever holds a lock for it, until it is granted.
type waiter struct {
	*remote
	request client.LockRequest
	message string

	answer              client.LockAnswer
	askedFor, handoffID string
}

// waitForLock keeps the workstation's stream open while it asks, as a lock passes
// only to a requester who is connected.
func (r *remote) waitForLock(ctx context.Context, request client.LockRequest, message string) (client.LockAnswer, error) {
	w := &waiter{remote: r, request: request, message: message}
	stream := client.WorkstationEvents(r.login.WorkstationID, false)
	stream.OnEvent = func(event client.Event) error {
		if event.HandoffAnswer != "" && event.HandoffID == w.handoffID {
			r.note("%s", sentence(event))
		}
		if event.Type == client.EventLive || event.PartNumber == request.PartNumber {
			return w.try(ctx)
		}
		return nil
	}
	err := r.api.Follow(ctx, stream)
	if errors.Is(err, errGranted) {
		return w.answer, nil
	}
	if w.handoffID != "" {
		ctx, cancel := context.WithTimeout(context.WithoutCancel(ctx), 10*time.Second)
		defer cancel()
		_ = r.api.WithdrawHandoff(ctx, w.handoffID) // it lapses anyway once we are gone
	}
	return client.LockAnswer{}, err
}

// try gets the lock if it has passed to us or is free, or else asks who has it now.
func (w *waiter) try(ctx context.Context) (err error) {
	again := w.request
	again.BaseVersionID = "" // the holder may well publish before letting go
	w.answer, err = w.api.Acquire(ctx, again)
	holder := w.answer.Holder
	switch {
	case err == nil:
		return errGranted
	case holder == nil:
		return err
	case holder.ID == w.askedFor:
		return nil
	}
	w.askedFor = holder.ID
	w.handoffID, err = w.api.RequestHandoff(ctx, holder.ID, w.request, w.message)
	if client.Code(err) == client.CodeNotFound { // released just now
		return w.try(ctx)
	}
	if err == nil {
		w.note("Asked %s for it. Waiting; Ctrl-C withdraws the request.", holder.User.Name)
	}
	return err
}
