package main

import (
	"context"
	"errors"
	"fmt"
	"slices"
	"time"

	"github.com/dustin/go-humanize"

	"github.com/lockstep/lockstep/bench/internal/report"
)

// idleWindow is how long the sockets are left alone.
const idleWindow = 3 * time.Second

func (l *lab) idle(ctx context.Context) error {
	s, err := l.openStage(ctx)
	if err != nil {
		return err
	}
	defer s.writer.stop()

	sockets := 2 * l.watchers
	section := l.table.Section(humanize.Comma(int64(sockets)) + " idle subscriptions, each of another user")
	memory := section.Measure("Resident memory for each, KB", report.Target{AtMost: 35})
	statements := section.Measure("Statements a second, on two nodes")
	back := section.Measure("All back after a restart, s", report.Target{AtMost: 10})

	return alternate(l.rounds, s.contenders, func(p program) error {
		return s.withBroadcaster(ctx, p, func(b *broadcaster) error {
			if err := b.Grow(ctx, 1); err != nil {
				return err
			}
			if b.isLockstep() {
				if err := l.countIdleStatements(ctx, statements, "with one socket"); err != nil {
					return err
				}
			}
			before, beforeErr := b.Memory()
			if err := b.Grow(ctx, sockets); err != nil {
				return err
			}
			if !b.isLockstep() {
				time.Sleep(idleWindow)
			} else if err := l.countIdleStatements(ctx, statements, b.name); err != nil {
				return err
			}
			after, afterErr := b.Memory()
			took, err := b.restart(ctx)
			if err = errors.Join(err, beforeErr, afterErr); err == nil {
				memory.Add(b.name, float64(after.Resident-before.Resident)/1000/float64(sockets-1))
				back.Add(b.name, took.Seconds())
			}
			return err
		})
	})
}

func (l *lab) countIdleStatements(ctx context.Context, measure *report.Measure, name string) error {
	ran, err := l.postgres.Capture(ctx, func() error {
		time.Sleep(idleWindow)
		return nil
	})
	measure.Add(name, float64(len(slices.Concat(ran...)))/idleWindow.Seconds())
	return err
}

// restart times from the signal until every watcher is live again. Lockstep's
// watchers miss an event meanwhile, and must be sent it; the peers keep no history.
func (b *broadcaster) restart(ctx context.Context) (time.Duration, error) {
	ctx, cancel := context.WithTimeout(ctx, 2*patience)
	defer cancel()
	began, missed := time.Now(), 0
	b.Stop()
	if b.isLockstep() {
		missed = 1
		if _, err := b.publish(ctx, missed); err != nil {
			return 0, err
		}
	}
	if err := b.stage.launch(context.WithoutCancel(ctx), b.server); err != nil {
		return 0, err
	}
	if err := b.Rejoin(ctx, missed); err != nil {
		return 0, fmt.Errorf("after a restart: %w", err)
	}
	return time.Since(began), nil
}
