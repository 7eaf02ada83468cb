package cli

import (
	"context"
	"errors"
	"time"

	"github.com/lockstep/lockstep/internal/client"
)

// errDecided ends the stream of waitForLock.
var errDecided = errors.New("the request was decided")

// waitForLock asks the holder for a lock. A lock passes only to a requester who
// is connected, so the request is made with the workstation's stream open.
func (r *remote) waitForLock(ctx context.Context, request client.LockRequest, message string) (answer client.LockAnswer, err error) {
	var handoffID, askedFor string
	var outcome error
	stream := client.WorkstationEvents(r.login.WorkstationID, false)
	stream.OnEvent = func(event client.Event) error {
		if event.HandoffAnswer != "" && event.HandoffID == handoffID {
			r.note("%s", sentence(event))
		}
		if event.Type != client.EventLive && event.PartNumber != request.PartNumber {
			return nil
		}
		// Asking again returns the lock if it has passed to us, or finds who has it now.
		answer, outcome = r.api.Acquire(ctx, request)
		if answer.Holder == nil {
			return errDecided
		}
		if answer.Holder.ID == askedFor {
			return nil
		}
		askedFor = answer.Holder.ID
		handoffID, outcome = r.api.RequestHandoff(ctx, askedFor, request, message)
		if client.Code(outcome) == client.CodeNotFound { // released just now
			return stream.OnEvent(client.Event{Type: client.EventLive})
		}
		if outcome == nil {
			r.note("Asked %s for it. Waiting; Ctrl-C withdraws the request.", answer.Holder.User.Name)
		}
		return outcome
	}
	if err = r.api.Follow(ctx, stream); errors.Is(err, errDecided) {
		return answer, outcome
	}
	if handoffID != "" {
		ctx, cancel := context.WithTimeout(context.WithoutCancel(ctx), 5*time.Second)
		defer cancel()
		err = errors.Join(err, r.api.WithdrawHandoff(ctx, handoffID))
	}
	return client.LockAnswer{}, err
}
