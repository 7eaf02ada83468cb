// Command bench measures the built Lockstep server beside its peers, on Linux
// and over loopback. Run it in this folder; docs/performance.md gives the method.
package main

import (
	"context"
	"errors"
	"flag"
	"fmt"
	"log"
	"os"
	"os/signal"
	"runtime/debug"
	"slices"
	"strings"
	"syscall"
	"time"
)

type workload struct {
	name string
	run  func(*lab, context.Context) error
}

var workloads = []workload{
	{"read", (*lab).nestedRead},
	{"locks", (*lab).locks},
	{"fanout", (*lab).fanOut},
	{"idle", (*lab).idle},
	{"scale", (*lab).scale},
	{"start", (*lab).startUp},
}

type options struct {
	workloads    []string
	rounds       int
	duration     time.Duration
	watchers     int
	peers        bool
	binary, keep string
	plotFile     string
	updateDocs   bool
}

func main() {
	var names []string
	for _, w := range workloads {
		names = append(names, w.name)
	}
	var o options
	chosen := flag.String("workloads", strings.Join(names, ","), "which to run, comma-separated")
	flag.IntVar(&o.rounds, "rounds", 3, "how often each contender runs")
	flag.DurationVar(&o.duration, "duration", 4*time.Second, "length of one run of read or locks")
	flag.IntVar(&o.watchers, "watchers", 5000, "sockets that watch one item; idle opens twice as many")
	flag.BoolVar(&o.peers, "peers", true, "run the peers too")
	flag.StringVar(&o.binary, "binary", "", "the server to measure (default: built from the parent folder)")
	flag.StringVar(&o.keep, "keep", "", "folder that keeps the seeded databases and the logs for the next run")
	flag.StringVar(&o.plotFile, "plot", "", "SVG file for fanout's plot of latency against watchers")
	flag.BoolVar(&o.updateDocs, "update-docs", false, "put the table and the plot in docs/performance.md")
	flag.Parse()
	o.workloads = strings.Split(*chosen, ",")

	log.SetFlags(log.Ltime)
	debug.SetGCPercent(400) // The load generator shares the cores, and has memory to spare.
	if err := o.check(names); err != nil {
		log.Fatal(err)
	}
	if err := run(o); err != nil {
		log.Fatal(err)
	}
}

func (o options) check(known []string) error {
	for _, name := range o.workloads {
		if !slices.Contains(known, name) {
			return fmt.Errorf("there is no workload %q; choose from %s", name, strings.Join(known, ", "))
		}
	}
	switch _, err := os.Stat("peers/node/package.json"); {
	case err != nil:
		return errors.New("run this in the bench folder")
	case flag.NArg() > 0:
		return fmt.Errorf("unexpected argument %q; choose workloads with -workloads", flag.Arg(0))
	case o.rounds < 1:
		return errors.New("-rounds must be 1 or more")
	case o.duration < time.Second || o.duration%time.Second != 0:
		return errors.New("-duration must be whole seconds, as pgbench needs")
	case o.watchers < 50 || 2*o.watchers > members:
		return fmt.Errorf("-watchers must be from 50 to %d", members/2)
	case o.updateDocs && (!o.peers || len(o.workloads) < len(known)):
		return errors.New("-update-docs needs all the workloads and the peers")
	}
	return nil
}

func run(o options) error {
	ctx, stop := signal.NotifyContext(context.Background(), os.Interrupt, syscall.SIGTERM)
	defer stop()
	l := &lab{options: o}
	defer l.close()
	if err := l.open(ctx); err != nil {
		return err
	}
	for _, w := range workloads {
		if slices.Contains(o.workloads, w.name) {
			log.Print("workload: ", w.name)
			if err := w.run(l, ctx); err != nil {
				fmt.Print(l.table.Markdown()) // What was measured before is still worth seeing.
				return fmt.Errorf("%s: %w", w.name, err)
			}
		}
	}
	return l.present(ctx)
}
