package cli

import (
	"cmp"
	"context"
	"strings"
	"time"

	"github.com/lockstep/lockstep/internal/client"
	"github.com/lockstep/lockstep/internal/client/workspace"
)

type lockCommand struct {
	itemFlags
	Object  string `arg:"" optional:"" help:"A sketch, Body or assembly in it, by name or label. By default, the whole item."`
	Level   string `help:"What kind of thing it is: ${enum}. By default, what the item's feature graph says." enum:"auto,sketch,partdesign,assembly" default:"auto"`
	Until   string `help:"Check the whole item out until the end of a day (2026-03-02) or for a time (8h). It then needs no heartbeat." placeholder:"WHEN"`
	Wait    bool   `help:"If someone holds it, ask them for it and wait."`
	Message string `help:"With --wait, a message for the holder." short:"m"`
}

func (c *lockCommand) Run(ctx context.Context, std *console) error {
	until, err := parseUntil(c.Until, time.Now())
	if err != nil {
		return err
	}
	r, t, err := c.open(ctx, std)
	if err != nil {
		return err
	}
	request := client.LockRequest{
		PartNumber: t.item.PartNumber, WorkstationID: r.login.WorkstationID, ContextLevel: "ASSEMBLY", CheckOutUntil: until,
	}
	if t.file.Exists() {
		request.BaseVersionID = workspace.BaseOf(t.file, t.item)
	}
	if c.Object != "" {
		object, err := r.findObject(ctx, t.item.PartNumber, c.Object)
		if err != nil {
			return err
		}
		request.ObjectID, request.ContextLevel = object.Key, levelOf(object)
	}
	if c.Level != "auto" {
		request.ContextLevel = enum(c.Level)
	}

	answer, err := r.api.Acquire(ctx, request)
	if c.Wait && answer.Holder != nil {
		if answer, err = r.waitForLock(ctx, request, c.Message); err == nil && t.file.Exists() {
			defer r.note("The holder may have published. Before you edit, run: lockstep pull %s", quote(c.Item))
		}
	}
	return c.report(r, answer, err)
}

func (c *lockCommand) report(r *remote, answer client.LockAnswer, err error) error {
	if holder := answer.Holder; holder != nil && err != nil {
		r.result(answer, "Not locked: %s is editing %s, on %s since %s.",
			holder.User.Name, lockName(holder.ObjectID, holder.Item.PartNumber), holder.Workstation.Name, when(holder.AcquiredAt))
		r.note("To ask for it and wait, add --wait.")
		return exitStatus(exitLocked)
	}
	if client.Code(err) == client.CodeStale {
		r.note("lockstep: %v", err)
		r.note("Get the newer file with: lockstep pull %s", quote(c.Item))
		return exitStatus(exitConflict)
	}
	if err != nil {
		return err
	}
	lock := answer.Session
	r.result(answer, "Locked %s.", lockName(lock.ObjectID, lock.Item.PartNumber))
	for _, conflict := range answer.Conflicts {
		r.say("Warning: %s", conflict.Message)
	}
	if lock.CheckedOutUntil != nil {
		r.say("It is yours until %s.", when(*lock.CheckedOutUntil))
	} else if !r.json {
		r.note("It lapses if this workstation falls silent. To keep it, leave this running: lockstep watch --keep-locks")
	}
	return nil
}

// findObject looks a name up among the keys of an item's graph, then among its labels.
func (r *remote) findObject(ctx context.Context, partNumber, name string) (client.Object, error) {
	objects, err := r.api.Objects(ctx, partNumber)
	if err != nil {
		return client.Object{}, err
	}
	var similar []client.Object
	for _, object := range objects {
		if object.Key == name {
			return object, nil
		}
		if strings.EqualFold(object.Label, name) || strings.EqualFold(object.Key, name) {
			similar = append(similar, object)
		}
	}
	switch {
	case len(similar) == 1:
		return similar[0], nil
	case len(similar) > 1:
		return client.Object{}, usageError("several objects are called " + name + ": name one, such as " + similar[0].Key)
	case len(objects) > 0:
		r.note("%s is not in the last pushed file of %s, so it counts as a new object.", name, partNumber)
	}
	return client.Object{Key: name}, nil
}

// levelOf goes by an object's type or, for a new one, by the name that FreeCAD would give it.
func levelOf(object client.Object) string {
	kind := cmp.Or(object.Type, object.Key)
	switch {
	case strings.HasPrefix(kind, "Sketch"):
		return "SKETCH"
	case strings.HasPrefix(kind, "Assembly"), strings.HasPrefix(kind, "App::Part"):
		return "ASSEMBLY"
	}
	return "PARTDESIGN"
}

func parseUntil(text string, now time.Time) (time.Time, error) {
	if text == "" {
		return time.Time{}, nil
	}
	if day, err := time.ParseInLocation(time.DateOnly, text, now.Location()); err == nil {
		return day.AddDate(0, 0, 1).Add(-time.Second), nil
	}
	if duration, err := time.ParseDuration(text); err == nil {
		return now.Add(duration), nil
	}
	moment, err := time.Parse(time.RFC3339, text)
	if err != nil {
		return moment, usageError("--until takes a day such as 2026-03-02, or a time such as 8h, not " + text)
	}
	return moment, nil
}
