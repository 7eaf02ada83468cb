package cli

import (
	"cmp"
	"context"
	"slices"
	"strconv"

	"github.com/lockstep/lockstep/internal/client"
)

type locksCommand struct {
	remoteFlags
	Item string `arg:"" optional:"" help:"A file or part number. By default, every item."`
}

func (c *locksCommand) Run(ctx context.Context, std *console) error {
	r, err := c.connectWorkstation(ctx, std)
	if err != nil {
		return err
	}
	locks, err := r.locksOn(ctx, c.Item)
	if err != nil {
		return err
	}
	table(r.output, locks, "Nothing is locked.", []string{"ITEM", "OBJECT", "LEVEL", "WHO", "WHERE", "SINCE", "UNTIL"}, func(l client.Lock) []string {
		until := ""
		if l.CheckedOutUntil != nil {
			until = when(*l.CheckedOutUntil)
		}
		return []string{l.Item.PartNumber, objectName(l.ObjectID), words(l.ContextLevel), l.User.Name, l.Workstation.Name, when(l.AcquiredAt), until}
	})
	return nil
}

func (r *remote) locksOn(ctx context.Context, argument string) ([]client.Lock, error) {
	if argument == "" {
		return r.api.Locks(ctx)
	}
	t, err := r.find(ctx, argument)
	if err != nil {
		return nil, err
	}
	return t.item.Locks, nil
}

type unlockCommand struct {
	remoteFlags
	Item   string `arg:"" optional:"" help:"A file or part number."`
	Object string `arg:"" optional:"" help:"The locked object. By default, all your locks on the item."`
	All    bool   `help:"Release all your locks, on every item and from every workstation."`
	Force  string `help:"Release a colleague's lock, for this reason. For admins; audited." placeholder:"REASON"`
}

func (c *unlockCommand) Run(ctx context.Context, std *console) error {
	if c.All == (c.Item != "") || (c.All && c.Force != "") {
		return usageError("name an item, or release all of your own locks with --all")
	}
	r, err := c.connectWorkstation(ctx, std)
	if err != nil {
		return err
	}
	locks, err := c.choose(ctx, r)
	if err != nil {
		return err
	}
	return each(r.output, locks, func(lock client.Lock) (err error) {
		if c.Force != "" {
			err = r.api.ForceRelease(ctx, lock.ID, c.Force)
		} else {
			err = r.api.Release(ctx, lock.ID)
		}
		if err == nil {
			r.result(lock, "Released %s.", lockName(lock.ObjectID, lock.Item.PartNumber))
		}
		return err
	})
}

func (c *unlockCommand) choose(ctx context.Context, r *remote) ([]client.Lock, error) {
	locks, err := r.locksOn(ctx, c.Item)
	if err != nil {
		return nil, err
	}
	key := c.Object
	if key != "" && len(locks) > 0 && !slices.ContainsFunc(locks, func(l client.Lock) bool { return l.ObjectID == key }) {
		object, err := r.findObject(ctx, locks[0].Item.PartNumber, key)
		if err != nil {
			return nil, err
		}
		key = object.Key
	}
	var mine, theirs []client.Lock
	for _, lock := range locks {
		switch {
		case key != "" && lock.ObjectID != key:
		case lock.User.ID == r.login.UserID:
			mine = append(mine, lock)
		default:
			theirs = append(theirs, lock)
		}
	}
	switch {
	case c.Force != "" && len(theirs) > 1:
		return nil, usageError("colleagues hold " + strconv.Itoa(len(theirs)) + " locks on it: name the object to release")
	case c.Force != "" && len(theirs) == 1:
		return theirs, nil
	case len(mine) == 0 && len(theirs) > 0 && !c.All:
		return nil, &client.Error{Code: client.CodeHardInterference, Message: "the lock is not yours, but " + theirs[0].User.Name +
			"'s. Ask for it with lock --wait; an admin can release it with --force REASON"}
	case len(mine) == 0:
		r.say("You hold no such lock.")
	}
	return mine, nil
}

func objectName(objectID string) string { return cmp.Or(objectID, "(whole item)") }

func lockName(objectID, partNumber string) string {
	if objectID == "" {
		return "all of " + partNumber
	}
	return objectID + " in " + partNumber
}
