package workspace

import (
	"context"
	"strings"
	"time"

	"golang.org/x/sync/errgroup"

	"github.com/lockstep/lockstep/internal/client"
)

// No event tells of a file that was closed, reverted or deleted on this computer,
// so a watch also looks by the clock.
const (
	lookWhenStuck = 5 * time.Second
	lookWhenQuiet = time.Minute
	thoroughEvery = 15 * time.Minute
)

// Watch syncs whenever there may be something to do, until ctx ends or the server
// refuses it. onConnection is told when it is up to date after connecting (nil),
// and when the connection is lost. A value on wake makes it sync.
func (s *Syncer) Watch(ctx context.Context, wake <-chan struct{}, onConnection func(error)) error {
	connected, rescoped, changed := make(chan struct{}, 1), make(chan struct{}, 1), make(chan struct{}, 1)

	// Without keepLocks: the locks of an editor that has crashed must lapse.
	stream := client.WorkstationEvents(s.WorkstationID, false)
	stream.OnDrop = onConnection
	stream.OnEvent = func(event client.Event) error {
		switch {
		case event.Type == client.EventLive:
			signal(connected)
		case event.Type == "subscription.update", event.Type == "subscription.sync_required": // an item may have moved, which no diff shows
			signal(rescoped)
		case strings.HasPrefix(event.Type, "subscription."), event.ReleaseCause != "":
			signal(changed)
		}
		return nil
	}

	group, ctx := errgroup.WithContext(ctx)
	group.Go(func() error { return s.API.Follow(ctx, stream) })
	group.Go(func() error {
		var byClock <-chan time.Time
		var lastThorough time.Time
		announce := false
		for {
			select {
			case <-ctx.Done():
				return ctx.Err()
			case <-connected:
				lastThorough, announce = time.Time{}, true
			case <-rescoped:
				lastThorough = time.Time{}
			case <-changed:
			case <-wake:
			case <-byClock:
			}
			thorough := time.Since(lastThorough) > thoroughEvery
			stuck, err := s.Sync(ctx, thorough)
			if err != nil && !client.Temporary(err) {
				return err
			}
			if thorough {
				lastThorough = time.Now()
			}
			if announce && err == nil {
				onConnection(nil)
				announce = false
			}
			if byClock = time.After(lookWhenQuiet); err != nil || len(stuck) > 0 {
				byClock = time.After(lookWhenStuck)
			}
		}
	})
	return group.Wait()
}

func signal(flag chan<- struct{}) {
	select {
	case flag <- struct{}{}:
	default:
	}
}
