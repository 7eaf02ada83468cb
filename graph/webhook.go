package graph

import (
	"context"

	"github.com/lockstep/lockstep/ent"
	"github.com/lockstep/lockstep/graph/generated"
	"github.com/lockstep/lockstep/graph/internal/model"
	"github.com/lockstep/lockstep/internal/platform/batch"
	"github.com/lockstep/lockstep/internal/platform/page"
	"github.com/lockstep/lockstep/internal/webhook"
)

func (r *Resolver) webhookFinder(prefix string) batch.Rows[model.Node] {
	switch prefix {
	case "whk":
		return nodesOf(r.Hooks.Webhooks)
	case "whd":
		return nodesOf(r.Hooks.Deliveries)
	}
	return nil
}

func (r queryResolver) Webhooks(ctx context.Context, first *int, after *string, last *int, before *string) (*model.WebhookConnection, error) {
	return r.Hooks.List(ctx, page.Of(first, after, last, before))
}

func (r queryResolver) Webhook(ctx context.Context, id string) (*ent.Webhook, error) {
	return orNull(r.Hooks.Get(ctx, id))
}

func (r mutationResolver) WebhookCreate(ctx context.Context, in model.WebhookCreateInput) (*model.WebhookSecretPayload, error) {
	return webhookSecretPayload(r.Hooks.Create(ctx, in.Name, in.URL, in.Types))
}

func (r mutationResolver) WebhookSecretRotate(ctx context.Context, id string) (*model.WebhookSecretPayload, error) {
	return webhookSecretPayload(r.Hooks.RotateSecret(ctx, id))
}

func webhookSecretPayload(hook *ent.Webhook, err error) (*model.WebhookSecretPayload, error) {
	if err == nil {
		return &model.WebhookSecretPayload{Webhook: hook, Secret: &hook.Secret}, nil
	}
	mendable, err := userErrors(err)
	return &model.WebhookSecretPayload{UserErrors: mendable}, err
}

func (r mutationResolver) WebhookUpdate(ctx context.Context, id string, in model.WebhookUpdateInput) (*model.WebhookPayload, error) {
	updated, err := r.Hooks.Update(ctx, id, webhook.Changes{
		Name: change(in.Name), URL: change(in.URL), Types: listChange(in.Types), Enabled: change(in.Enabled),
	})
	mendable, err := userErrors(err)
	return &model.WebhookPayload{Webhook: updated, UserErrors: mendable}, err
}

func (r mutationResolver) WebhookDelete(ctx context.Context, id string) (*model.DeletePayload, error) {
	return deleted(id, r.Hooks.Delete(ctx, id))
}

func (r mutationResolver) WebhookPing(ctx context.Context, id string) (*model.WebhookDeliveryPayload, error) {
	return webhookDeliveryPayload(r.Hooks.Ping(ctx, id))
}

func (r mutationResolver) WebhookDeliveryRetry(ctx context.Context, id string) (*model.WebhookDeliveryPayload, error) {
	return webhookDeliveryPayload(r.Hooks.Retry(ctx, id))
}

func webhookDeliveryPayload(delivery *ent.WebhookDelivery, err error) (*model.WebhookDeliveryPayload, error) {
	mendable, err := userErrors(err)
	return &model.WebhookDeliveryPayload{Delivery: delivery, UserErrors: mendable}, err
}

type (
	webhookResolver         struct{ *Resolver }
	webhookDeliveryResolver struct{ *Resolver }
)

func (r *Resolver) Webhook() generated.WebhookResolver { return webhookResolver{r} }
func (r *Resolver) WebhookDelivery() generated.WebhookDeliveryResolver {
	return webhookDeliveryResolver{r}
}

func (webhookResolver) Enabled(_ context.Context, hook *ent.Webhook) (bool, error) {
	return hook.DisabledReason == nil, nil
}

func (r webhookResolver) Creator(ctx context.Context, hook *ent.Webhook) (*ent.User, error) {
	return loadUser(ctx, r.Resolver, hook, func(h *ent.Webhook) string { return h.CreatorID })
}

func (r webhookResolver) Deliveries(
	ctx context.Context, hook *ent.Webhook, first *int, after *string, last *int, before *string, status *model.WebhookDeliveryStatus,
) (*model.WebhookDeliveryConnection, error) {
	return r.Hooks.DeliveriesOf(ctx, hook, status, page.Of(first, after, last, before))
}

func (r webhookDeliveryResolver) Webhook(ctx context.Context, delivery *ent.WebhookDelivery) (*ent.Webhook, error) {
	return batch.One(ctx, "webhooks", delivery, func(d *ent.WebhookDelivery) string { return d.WebhookID }, r.Hooks.Webhooks)
}
