package cli

import (
	"context"
	"time"

	"github.com/lockstep/lockstep/internal/app"
	"github.com/lockstep/lockstep/internal/billing/stripe"
	"github.com/lockstep/lockstep/internal/platform/otlp"
)

// traceFlushTimeout is how long a collector that is down may delay the exit.
const traceFlushTimeout = 3 * time.Second

type serveCommand struct {
	Settings app.Settings `embed:""`
}

func (c *serveCommand) Run(ctx context.Context, console *console) error {
	c.Settings.ConnectStripe = stripe.Connect
	env := app.RealEnvironment(c.Settings.NewLogger(console.err))
	traces, err := otlp.Open(ctx, env.Logger)
	if err != nil {
		return err
	}
	if traces != nil {
		env.Tracer = traces.Tracer("lockstep")
		defer func() {
			flush, cancel := context.WithTimeout(context.WithoutCancel(ctx), traceFlushTimeout)
			defer cancel()
			_ = traces.Shutdown(flush) // The exporter logs its own failures.
		}()
	}
	return app.Run(ctx, c.Settings.Config, env, console.out)
}
