package cli

import (
	"cmp"
	"context"
	"fmt"
	"strings"

	"golang.org/x/text/unicode/norm"

	"github.com/lockstep/lockstep/internal/client"
)

// scopeFlags name what a subscription is to.
type scopeFlags struct {
	remoteFlags
	Item     string `arg:"" optional:"" help:"A file or part number."`
	Project  string `help:"The items with this project tag, in place of one item." placeholder:"TAG" xor:"scope"`
	Category string `help:"The items in this category, in place of one item." xor:"scope"`
}

// lookUp returns this workstation's subscription to the scope, or a new one with no ID.
func (f scopeFlags) lookUp(ctx context.Context, std *console) (*remote, client.Subscription, error) {
	scope := client.Subscription{Type: "CATEGORY", Target: cmp.Or(f.Project, f.Category), RevisionPolicy: "LATEST_RELEASED"}
	if (f.Item == "") == (scope.Target == "") {
		return nil, scope, usageError("name one item, --project or --category")
	}
	r, err := f.connectWorkstation(ctx, std)
	if err != nil {
		return nil, scope, err
	}
	if f.Project != "" {
		scope.Type = "PROJECT"
	} else if f.Item != "" {
		t, err := r.find(ctx, f.Item)
		if err != nil {
			return nil, scope, err
		}
		scope.Type, scope.Target = "ITEM", t.item.PartNumber
	}
	subscriptions, err := r.api.Subscriptions(ctx, r.login.WorkstationID)
	for _, s := range subscriptions {
		if s.Type == scope.Type && strings.EqualFold(norm.NFC.String(s.Target), norm.NFC.String(strings.TrimSpace(scope.Target))) {
			return r, s, nil
		}
	}
	return r, scope, err
}

type subscribeCommand struct {
	scopeFlags
	Policy   *string `help:"Which version to follow: latest-released (the default), or latest, which takes checkpoints too." enum:"latest-released,latest" xor:"policy"`
	Pin      *int    `help:"Stay on this revision of the item." placeholder:"NUMBER" xor:"policy"`
	Children *bool   `help:"Also take what the items link to, so that an assembly opens. On for a new subscription." negatable:""`
	Pause    bool    `help:"Stop updating its files, but keep them. Subscribe again to resume."`
}

func (c *subscribeCommand) Run(ctx context.Context, std *console) error {
	r, s, err := c.lookUp(ctx, std)
	if err != nil {
		return err
	}
	if c.Policy != nil {
		s.RevisionPolicy, s.PinnedRevision = enum(*c.Policy), 0
	} else if c.Pin != nil {
		s.RevisionPolicy, s.PinnedRevision = "PINNED", *c.Pin
	}
	if c.Children != nil {
		s.IncludeChildren = *c.Children
	} else if s.ID == "" {
		s.IncludeChildren = true
	}

	isNew := s.ID == ""
	if isNew {
		s, err = r.api.Subscribe(ctx, r.login.WorkstationID, s)
	}
	if err == nil && (!isNew || c.Pause) {
		s.Paused = c.Pause
		s, err = r.api.UpdateSubscription(ctx, s)
	}
	if err != nil {
		return err
	}
	r.home.Wake()
	r.result(s, "Subscribed to the %s %s: %s.", words(s.Type), s.Target, terms(s))
	if isNew {
		r.say("Get the files with: lockstep sync DIR")
	}
	return nil
}

func terms(s client.Subscription) string {
	text := words(s.RevisionPolicy)
	if s.PinnedRevision > 0 {
		text = fmt.Sprintf("revision %d", s.PinnedRevision)
	}
	if s.IncludeChildren {
		text += ", with children"
	}
	if s.Paused {
		text += ", paused"
	}
	return text
}

type unsubscribeCommand struct{ scopeFlags }

func (c *unsubscribeCommand) Run(ctx context.Context, std *console) error {
	r, s, err := c.lookUp(ctx, std)
	if err != nil {
		return err
	}
	if s.ID == "" {
		return &client.Error{Code: client.CodeNotFound, Message: fmt.Sprintf("this workstation has no subscription to the %s %s", words(s.Type), s.Target)}
	}
	if err := r.api.Unsubscribe(ctx, s.ID); err != nil {
		return err
	}
	r.home.Wake()
	r.result(s, "Unsubscribed from the %s %s. The next sync removes the files that it brought, unless you changed them.", words(s.Type), s.Target)
	return nil
}

type subscriptionsCommand struct{ remoteFlags }

func (c *subscriptionsCommand) Run(ctx context.Context, std *console) error {
	r, err := c.connectWorkstation(ctx, std)
	if err != nil {
		return err
	}
	subscriptions, err := r.api.Subscriptions(ctx, r.login.WorkstationID)
	if err != nil {
		return err
	}
	table(r.output, subscriptions, "This workstation subscribes to nothing.", []string{"TYPE", "TARGET", "FOLLOWS"},
		func(s client.Subscription) []string { return []string{words(s.Type), s.Target, terms(s)} })
	return nil
}
