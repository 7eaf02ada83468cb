package cli

import (
	"cmp"
	"context"
	"fmt"
	"strings"
	"sync"
	"time"

	"golang.org/x/sync/errgroup"

	"github.com/lockstep/lockstep/internal/client"
)

type watchCommand struct {
	remoteFlags
	Items     []string `arg:"" optional:"" name:"item" help:"Files or part numbers. By default, everything in the account."`
	After     string   `help:"First show what followed this cursor. --json prints each event's." placeholder:"CURSOR"`
	KeepLocks bool     `help:"Keep this workstation's locks for as long as this runs."`
}

func (c *watchCommand) Run(ctx context.Context, std *console) error {
	r, err := c.connectWorkstation(ctx, std)
	if err != nil {
		return err
	}
	stream := client.AccountEvents()
	if len(c.Items) > 0 {
		var parts []string
		for _, argument := range c.Items {
			t, err := r.find(ctx, argument)
			if err != nil {
				return err
			}
			parts = append(parts, t.item.PartNumber)
		}
		stream = client.ItemEvents(parts)
	}
	stream.After = c.After
	stream.OnDrop = func(err error) { r.note("%v. Trying again; nothing will be missed.", err) }
	stream.OnEvent = func(event client.Event) error {
		r.result(event, "%s  %s", event.At.Local().Format(time.TimeOnly), sentence(event))
		return nil
	}

	group, running := errgroup.WithContext(ctx)
	start := sync.OnceFunc(func() { group.Go(func() error { return r.api.Follow(running, stream) }) })
	if c.KeepLocks {
		// By the time it says that it is watching, the locks are being kept.
		keeper := client.WorkstationEvents(r.login.WorkstationID, true)
		keeper.OnEvent = func(client.Event) error { start(); return nil }
		group.Go(func() error { return r.api.Follow(running, keeper) })
	} else {
		start()
	}
	return untilInterrupted(ctx, group.Wait())
}

var releaseVerbs = map[string]string{
	"CHECKPOINT": "pushed and released",
	"HANDOFF":    "handed over",
	"TIMEOUT":    "timed out of",
	"FORCED":     "was forced out of",
}

// sentence puts an event into words.
func sentence(e client.Event) string {
	actor, holder := "The server", ""
	if e.Actor != nil {
		actor = e.Actor.Name
	}
	if e.Holder != nil {
		holder = e.Holder.Name
	}
	lock := lockName(e.ObjectID, e.PartNumber)
	said := ""
	if e.Message != "" {
		said = ": " + e.Message
	}

	switch e.Type {
	case client.EventLive:
		return "Watching."
	case client.EventResync:
		return "That cursor is too old, so some events were missed."
	case "edit.session_acquired":
		if e.Interference == "SOFT" {
			return fmt.Sprintf("%s locked %s, overlapping other work%s", holder, lock, said)
		}
		return fmt.Sprintf("%s locked %s", holder, lock)
	case "edit.session_released":
		return fmt.Sprintf("%s %s %s", holder, cmp.Or(releaseVerbs[e.ReleaseCause], "released"), lock)
	case "edit.interference_resolved":
		return fmt.Sprintf("An overlap with %s's lock on %s has ended", holder, lock)
	case "edit.handoff_requested":
		return fmt.Sprintf("%s asks %s for %s%s", actor, holder, lock, said)
	case "edit.handoff_answered":
		return fmt.Sprintf("%s answered %q to the request for %s%s", actor, words(e.HandoffAnswer), lock, said)
	case "edit.handoff_withdrawn":
		return fmt.Sprintf("%s no longer asks for %s", actor, lock)
	case "edit.force_released":
		return fmt.Sprintf("%s took %s from %s%s", actor, lock, holder, said)
	case "dag.updated":
		return fmt.Sprintf("%s changed the feature graph of %s", actor, e.PartNumber)
	case "subscription.sync_required":
		return fmt.Sprintf("%d subscribed items changed", e.ItemCount)
	}
	what := strings.NewReplacer(".", " ", "_", " ").Replace(e.Type)
	subject := cmp.Or(e.PartNumber, e.SubjectID)
	if e.Revision > 0 {
		subject += fmt.Sprintf(" revision %d", e.Revision)
	}
	if e.State != "" {
		subject += " (" + words(e.State) + ")"
	}
	return strings.TrimSuffix(fmt.Sprintf("%s: %s, %s", actor, what, subject), ", ")
}
