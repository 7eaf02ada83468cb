package webhook

import (
	"context"

	"github.com/lockstep/lockstep/ent"
	"github.com/lockstep/lockstep/ent/webhook"
	"github.com/lockstep/lockstep/ent/webhookdelivery"
	"github.com/lockstep/lockstep/internal/platform/db"
	"github.com/lockstep/lockstep/internal/platform/page"
	"github.com/lockstep/lockstep/internal/platform/viewer"
)

// List returns the account's webhooks to an admin, newest first.
func (s *Service) List(ctx context.Context, args page.Args) (*page.Connection[*ent.Webhook], error) {
	if err := viewer.Check(ctx, viewer.RoleAdmin); err != nil {
		return nil, err
	}
	return page.Read(ctx, s.DB.Webhook.Query(), page.Newest[*ent.Webhook](), args)
}

// Get returns one webhook to an admin.
func (s *Service) Get(ctx context.Context, id string) (*ent.Webhook, error) {
	if err := viewer.Check(ctx, viewer.RoleAdmin); err != nil {
		return nil, err
	}
	hook, err := s.DB.Webhook.Get(ctx, id)
	return hook, db.NotFoundAs(err, "webhook")
}

// Webhooks returns webhooks by ID to an admin.
func (s *Service) Webhooks(ctx context.Context, ids []string) ([]*ent.Webhook, error) {
	if err := viewer.Check(ctx, viewer.RoleAdmin); err != nil {
		return nil, err
	}
	return s.DB.Webhook.Query().Where(db.In("id", ids)).All(ctx)
}

// Deliveries returns those of the deliveries that the caller may see.
func (s *Service) Deliveries(ctx context.Context, ids []string) ([]*ent.WebhookDelivery, error) {
	query, err := s.ownDeliveries(ctx)
	if err != nil {
		return nil, err
	}
	return query.Where(db.In("id", ids)).All(ctx)
}

// DeliveriesOf returns a page of a webhook's log, newest first.
func (s *Service) DeliveriesOf(
	ctx context.Context, hook *ent.Webhook, status *webhookdelivery.Status, args page.Args,
) (*page.Connection[*ent.WebhookDelivery], error) {
	query, err := s.ownDeliveries(ctx)
	if err != nil {
		return nil, err
	}
	list := page.Children[*ent.WebhookDelivery, string]{
		Name: "webhook deliveries", ParentColumn: webhookdelivery.FieldWebhookID,
		ParentID: func(d *ent.WebhookDelivery) string { return d.WebhookID }, Order: page.Newest[*ent.WebhookDelivery](),
	}
	if status != nil {
		list.Name += string(*status)
		query.Where(webhookdelivery.StatusEQ(*status))
	}
	return page.ReadChildren(ctx, hook, query, list, args)
}

// ownDeliveries leaves out other admins', which tell of events that only they may see.
func (s *Service) ownDeliveries(ctx context.Context) (*ent.WebhookDeliveryQuery, error) {
	v, err := viewer.Require(ctx, viewer.RoleAdmin)
	if err != nil {
		return nil, err
	}
	return s.DB.WebhookDelivery.Query().Where(webhookdelivery.HasWebhookWith(webhook.CreatorID(v.UserID))), nil
}
