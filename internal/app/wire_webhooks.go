package app

import (
	"context"
	"fmt"

	"github.com/lockstep/lockstep/internal/web/caller"
	"github.com/lockstep/lockstep/internal/webhook"
)

// WebhookSettings are the settings of the webhooks that accounts make.
type WebhookSettings struct {
	WebhookAllowedNetworks []string `help:"Private addresses or networks that webhooks may be sent to, comma-separated."`
}

func (s WebhookSettings) checkWebhooks() error {
	if _, err := caller.ParseProxies(s.WebhookAllowedNetworks); err != nil {
		return fmt.Errorf("webhook-allowed-networks: %w", err)
	}
	return nil
}

func (a *App) wireWebhooks(context.Context) error {
	allowed, err := caller.ParseProxies(a.config.WebhookAllowedNetworks)
	if err != nil {
		return err
	}
	a.Domains.Hooks = webhook.New(a.Platform, a.Domains.Accounts, webhook.AllowedNetworks(allowed))
	return nil
}
