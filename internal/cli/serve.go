package cli

import (
	"context"
	"log/slog"

	"github.com/lockstep/lockstep/internal/app"
	"github.com/lockstep/lockstep/internal/billing/stripe"
)

type serveCommand struct {
	Settings app.Settings `embed:""`
}

func (c *serveCommand) Run(ctx context.Context, console *console) error {
	logger := slog.New(slog.NewTextHandler(console.err, nil))
	c.Settings.ConnectStripe = stripe.Connect
	return app.Run(ctx, c.Settings.Config, app.RealEnvironment(logger), console.out)
}
