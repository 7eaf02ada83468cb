package main

import (
	"context"
	"slices"
	"time"

	"golang.org/x/sync/errgroup"

	"github.com/lockstep/lockstep/bench/internal/process"
)

// clients is how many callers keep a server busy.
const clients = 32

// drive has each client repeat an operation, without a pause, for a time. It
// returns how many they finished, and how long that took.
func drive(ctx context.Context, duration time.Duration, operate func(ctx context.Context, client, turn int) error) (float64, time.Duration, error) {
	group, ctx := errgroup.WithContext(ctx)
	turns := make([]int, clients)
	began := time.Now()
	for client := range clients {
		group.Go(func() error {
			for ; time.Since(began) < duration; turns[client]++ {
				if err := operate(ctx, client, turns[client]); err != nil {
					return err
				}
			}
			return nil
		})
	}
	err := group.Wait()
	var done int
	for _, count := range turns {
		done += count
	}
	return float64(done), time.Since(began), err
}

// forEach does count jobs, several at a time.
func forEach(ctx context.Context, count, atOnce int, job func(ctx context.Context, n int) error) error {
	group, jobs := errgroup.WithContext(ctx)
	group.SetLimit(atOnce)
	for n := 0; n < count && jobs.Err() == nil; n++ {
		group.Go(func() error { return job(jobs, n) })
	}
	if err := group.Wait(); err != nil {
		return err
	}
	return ctx.Err()
}

// meter returns a function that tells how much CPU time the processes have used since.
func meter(processes ...*process.Process) func() time.Duration {
	before := process.CPU(processes...)
	return func() time.Duration { return process.CPU(processes...) - before }
}

func percentile(times []time.Duration, percent int) time.Duration {
	return slices.Sorted(slices.Values(times))[len(times)*percent/100]
}

func milliseconds(d time.Duration) float64 { return d.Seconds() * 1e3 }
func microseconds(d time.Duration) float64 { return d.Seconds() * 1e6 }
