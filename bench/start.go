package main

import (
	"context"
	"errors"
	"os"
	"time"

	"github.com/lockstep/lockstep/bench/internal/process"
	"github.com/lockstep/lockstep/bench/internal/report"
)

// startUp times the embedded stack, from running the command until /readyz answers.
func (l *lab) startUp(ctx context.Context) error {
	section := l.table.Section("Start on the embedded stack")
	first := section.Measure("Ready with an empty folder, s", report.Target{AtMost: 0.5})
	again := section.Measure("Ready on later starts, s", report.Target{AtMost: 0.5})
	memory := section.Measure("Resident memory, MB", report.Target{AtMost: 60})
	own := section.Measure("— without the pages of the program's file, MB")

	data := l.path("embedded")
	embedded := program{name: report.Subject, command: []string{l.binary, "serve", "--data", data, "--listen"}}
	return alternate(l.rounds, []program{embedded}, func(p program) error {
		if err := os.RemoveAll(data); err != nil {
			return err
		}
		firstTook, firstHeld, firstErr := l.timeStart(ctx, p)
		took, held, err := l.timeStart(ctx, p)
		if err = errors.Join(firstErr, err); err == nil {
			first.Add(p.name, firstTook.Seconds())
			again.Add(p.name, took.Seconds())
			memory.Add(p.name, float64(max(firstHeld.Resident, held.Resident))/1e6)
			own.Add(p.name, float64(max(firstHeld.Resident-firstHeld.Mapped, held.Resident-held.Mapped))/1e6)
		}
		return err
	})
}

func (l *lab) timeStart(ctx context.Context, p program) (took time.Duration, held process.Memory, err error) {
	began := time.Now()
	s, err := l.start(ctx, p)
	if err != nil {
		return 0, held, err
	}
	defer s.stop()
	took = time.Since(began)
	time.Sleep(time.Second / 2) // The periodic tasks run once at the start.
	held, err = s.Memory()
	return took, held, err
}
