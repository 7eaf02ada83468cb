// Package throttle limits wrong guesses at a password, across nodes.
package throttle

import (
	"context"
	"net/netip"
	"strings"
	"time"

	"github.com/lockstep/lockstep/ent/predicate"
	"github.com/lockstep/lockstep/ent/throttlecount"
	"github.com/lockstep/lockstep/internal/platform"
	"github.com/lockstep/lockstep/internal/platform/db"
	"github.com/lockstep/lockstep/internal/platform/fault"
	"github.com/lockstep/lockstep/internal/platform/viewer"
)

const (
	// window starts with the first guess under a key.
	window = 15 * time.Minute
	// guessesAtOnce is kept under any limit, so that a crowd with the right password waits and is not refused.
	guessesAtOnce = 4
)

var errThrottled = fault.New(fault.CodeRateLimited,
	"Too many wrong passwords were tried. Wait up to %d minutes, and try again.", int(window.Minutes()))

// Limit is how many guesses under a key may fail in one window. The key is stored, so it must hold no secret.
type Limit struct {
	Key      string
	Failures int
}

// Counter counts one kind of guess in the database.
type Counter struct {
	// OnEnd, if set, is told of each window that had failures, in the transaction that ends it.
	OnEnd func(ctx context.Context, key string, failures int, since time.Time) error

	p      *platform.Platform
	prefix string
	turns  chan struct{}
}

// New returns a counter for a kind of guess, and registers its sweep.
func New(p *platform.Platform, kind string) *Counter {
	c := &Counter{p: p, prefix: kind + ": ", turns: make(chan struct{}, guessesAtOnce)}
	p.Jobs.Every("end the windows of "+kind+" guesses", time.Minute, func(ctx context.Context) error {
		return c.end(ctx, throttlecount.ResetsAtLTE(p.Clock.Now()))
	})
	return c
}

// Try reports whether a guess is right, or answers RATE_LIMITED if any limit is used up.
// A guess is counted first and forgiven if right, so parallel guesses gain nothing.
//
// Give the limits in a fixed order, which is that of their locks. Call it outside
// any transaction, as a rollback would forget the failure.
func (c *Counter) Try(ctx context.Context, guess func() (bool, error), limits ...Limit) (bool, error) {
	if !c.p.Throttled {
		return guess()
	}
	select {
	case c.turns <- struct{}{}:
		defer func() { <-c.turns }()
	case <-ctx.Done():
		return false, ctx.Err()
	}
	for _, limit := range limits {
		if err := c.end(ctx, throttlecount.ID(c.prefix+limit.Key), throttlecount.ResetsAtLTE(c.p.Clock.Now())); err != nil {
			return false, err
		}
	}
	if err := c.forEach(ctx, limits, c.count); err != nil {
		return false, err
	}
	if right, err := guess(); err != nil || !right {
		return false, err
	}
	return true, c.forEach(ctx, limits, c.forgive)
}

// Reset ends a key's window now.
func (c *Counter) Reset(ctx context.Context, key string) error {
	return c.end(ctx, throttlecount.ID(c.prefix+key))
}

// Network names where the caller is, for a key. One customer is given a whole IPv6 /64, so that counts as one.
func Network(ctx context.Context) string {
	address := viewer.RequestOf(ctx).Address
	if parsed, err := netip.ParseAddr(address); err == nil && parsed.Is6() {
		return netip.PrefixFrom(parsed, 64).Masked().String()
	}
	return address
}

func (c *Counter) forEach(ctx context.Context, limits []Limit, change func(context.Context, Limit) error) error {
	return c.p.DB.InTx(ctx, func(ctx context.Context) error {
		for _, limit := range limits {
			if err := change(ctx, limit); err != nil {
				return err
			}
		}
		return nil
	})
}

func (c *Counter) count(ctx context.Context, limit Limit) error {
	failures, err := db.Select[int](ctx, c.p.DB, `
		INSERT INTO throttle_counts (id, failures, resets_at) VALUES ($1, 1, $2)
		ON CONFLICT (id) DO UPDATE SET failures = throttle_counts.failures + 1 RETURNING failures`,
		c.prefix+limit.Key, c.p.Clock.Now().Add(window))
	if err == nil && failures[0] > limit.Failures {
		return errThrottled
	}
	return err
}

func (c *Counter) forgive(ctx context.Context, limit Limit) error {
	return c.p.DB.ThrottleCount.Update().Where(throttlecount.ID(c.prefix+limit.Key), throttlecount.FailuresGT(0)).AddFailures(-1).Exec(ctx)
}

func (c *Counter) end(ctx context.Context, which ...predicate.ThrottleCount) error {
	windows, err := c.p.DB.ThrottleCount.Query().Where(which...).All(ctx)
	if err != nil {
		return err
	}
	for _, w := range windows {
		key, own := strings.CutPrefix(w.ID, c.prefix)
		if !own {
			continue
		}
		err := c.p.DB.InTx(ctx, func(ctx context.Context) error {
			// Another node may have ended it, and a guess begun the next.
			ended, err := c.p.DB.ThrottleCount.Delete().Where(throttlecount.ID(w.ID), throttlecount.ResetsAt(w.ResetsAt)).Exec(ctx)
			if err != nil || ended == 0 || w.Failures == 0 || c.OnEnd == nil {
				return err
			}
			return c.OnEnd(ctx, key, w.Failures, w.ResetsAt.Add(-window).UTC())
		})
		if err != nil {
			return err
		}
	}
	return nil
}
