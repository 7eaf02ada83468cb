package main

import (
	"context"
	"errors"
	"fmt"
	"time"

	"github.com/dustin/go-humanize"

	"github.com/lockstep/lockstep/bench/internal/report"
)

const (
	// eventsPerSize is how many single events are timed at each size of the crowd.
	eventsPerSize = 20
	// eventGap keeps single events apart, so that they are not a burst.
	eventGap = 50 * time.Millisecond
	// burstCutOff spares the run a minute's wait for the slowest peer.
	burstCutOff = 8 * time.Second
	patience    = time.Minute
)

func (l *lab) fanOut(ctx context.Context) error {
	s, err := l.openStage(ctx)
	if err != nil {
		return err
	}
	defer s.writer.stop()

	aheadOfPeers := []report.Target{{Peer: gqlgen, AtMost: 1}, {Peer: graphqlWS, AtMost: 1}}
	single := l.table.Section(fmt.Sprintf("One lock event to %s watchers", humanize.Comma(int64(l.watchers))))
	latency := single.Measure("Until the last has it, ms", aheadOfPeers...)
	singleCPU := single.Measure("CPU per delivery, µs", append(aheadOfPeers, report.Target{Peer: floor, AtMost: 1.25})...)
	burst := l.table.Section(fmt.Sprintf("A burst of %d such events", burstSize))
	rate := burst.Measure("Deliveries a second", report.Target{Peer: gqlgen, AtLeast: 8})
	burstCPU := burst.Measure("CPU per delivery, µs")

	return alternate(l.rounds, s.contenders, func(p program) error {
		return s.withBroadcaster(ctx, p, func(b *broadcaster) error {
			for _, percent := range []int{2, 10, 25, 50, 100} {
				if err := b.Grow(ctx, l.watchers*percent/100); err != nil {
					return err
				}
				took, cpu, err := b.timeSingleEvents(ctx)
				if err != nil {
					return err
				}
				l.plot.Add(b.name, b.Size(), milliseconds(took))
				if percent == 100 {
					latency.Add(b.name, milliseconds(took))
					singleCPU.Add(b.name, microseconds(cpu)/float64(b.Size()))
				}
			}
			cpu := meter(b.processes()...)
			delivered, took, err := b.timeBurst(ctx)
			if err == nil {
				rate.Add(b.name, float64(delivered)/took.Seconds())
				burstCPU.Add(b.name, microseconds(cpu())/float64(delivered))
			}
			return err
		})
	})
}

// timeSingleEvents returns the median time from a request until the last watcher has its event, and the mean CPU time.
func (b *broadcaster) timeSingleEvents(ctx context.Context) (took, cpu time.Duration, err error) {
	if _, _, err := b.deliver(ctx, 1, patience); err != nil { // The first is cold.
		return 0, 0, err
	}
	times := make([]time.Duration, eventsPerSize)
	used := meter(b.processes()...)
	for i := range times {
		time.Sleep(eventGap)
		if _, times[i], err = b.deliver(ctx, 1, patience); err != nil {
			return 0, 0, err
		}
	}
	return percentile(times, 50), used() / eventsPerSize, nil
}

// timeBurst rates a peer that has not finished in time by what it has delivered. Lockstep must finish.
func (b *broadcaster) timeBurst(ctx context.Context) (delivered int, took time.Duration, err error) {
	if b.isLockstep() {
		return b.deliver(ctx, burstSize, patience)
	}
	delivered, took, err = b.deliver(ctx, burstSize, burstCutOff)
	if errors.Is(err, context.DeadlineExceeded) && delivered > 0 {
		err = nil
	}
	return delivered, took, err
}

// deliver publishes events, waits until all the watchers have them, and checks what they got.
func (b *broadcaster) deliver(ctx context.Context, events int, limit time.Duration) (delivered int, took time.Duration, err error) {
	ctx, cancel := context.WithTimeout(ctx, limit)
	defer cancel()
	delivery, began := b.Expect(events), time.Now()
	published, err := b.publish(ctx, events)
	if err == nil {
		err = delivery.Wait(ctx)
	}
	delivered, took = delivery.Arrived(), time.Since(began)
	if err == nil {
		_, err = b.check(delivery, published)
	}
	return delivered, took, err
}
