package cli

import (
	"context"
	"errors"
	"fmt"
	"log/slog"
	"os"
	"path/filepath"
	"strconv"
	"strings"

	"github.com/lockstep/lockstep/internal/account"
	"github.com/lockstep/lockstep/internal/app"
	"github.com/lockstep/lockstep/internal/client"
	"github.com/lockstep/lockstep/internal/platform/db"
	"github.com/lockstep/lockstep/internal/platform/fault"
)

// adminCommand takes all of the server's settings, so that the server's own file and variables serve it too.
type adminCommand struct {
	Settings app.Settings `embed:""`
	JSON     bool         `help:"Print results as lines of JSON." env:"-"`

	Accounts      listAccountsCommand  `cmd:"" help:"List the accounts."`
	CreateAccount createAccountCommand `cmd:"" help:"Create an account and its owner."`
	ResetPassword resetPasswordCommand `cmd:"" help:"Set a user's password, and end their logins."`
	SetPlan       setPlanCommand       `cmd:"" help:"Move an account to a plan."`
	Plans         listPlansCommand     `cmd:"" help:"List the plans."`
	EditPlan      editPlanCommand      `cmd:"" help:"Change a plan's name, caps or price."`
	StripeSync    stripeSyncCommand    `cmd:"" help:"Read the plans' products and monthly prices from Stripe."`
}

// database is an operator's connection to the server's own data.
type database struct {
	output
	*app.App
	operator account.Operator
}

// withDatabase is withAnyDatabase for one that must exist: a mistyped folder would otherwise look like an empty server.
func (c *adminCommand) withDatabase(ctx context.Context, std *console, work func(database) error) error {
	if c.Settings.DatabaseURL == "" {
		if _, err := os.Stat(filepath.Join(c.Settings.Data, db.FileName)); err != nil {
			return fmt.Errorf("%w; name the server's database with --data, --database-url or --config", err)
		}
	}
	return c.withAnyDatabase(ctx, std, work)
}

func (c *adminCommand) withAnyDatabase(ctx context.Context, std *console, work func(database) error) (err error) {
	// Only the database is needed. Running nodes find the events in it within a second.
	config := app.DefaultConfig()
	config.Data, config.DatabaseURL, config.DefaultPlan = c.Settings.Data, c.Settings.DatabaseURL, c.Settings.DefaultPlan
	if config.DatabaseURL != "" {
		if config.Data, err = os.MkdirTemp("", "lockstep-admin-"); err != nil {
			return err
		}
		defer os.RemoveAll(config.Data)
	}
	logger := slog.New(slog.NewTextHandler(std.err, &slog.HandlerOptions{Level: slog.LevelWarn}))
	opened, err := app.Open(ctx, config, app.RealEnvironment(logger))
	if err != nil {
		return err
	}
	defer func() { err = errors.Join(err, opened.Close()) }()
	err = work(database{output: output{std, c.JSON}, App: opened, operator: opened.Domains.Accounts.Operator()})
	if fault.Is(err, fault.CodeNotFound) {
		return &client.Error{Code: client.CodeNotFound, Message: err.Error()} // For its exit code.
	}
	return err
}

type listAccountsCommand struct{}

func (listAccountsCommand) Run(ctx context.Context, std *console, admin *adminCommand) error {
	return admin.withDatabase(ctx, std, func(d database) error {
		accounts, err := d.operator.Accounts(ctx)
		if err != nil {
			return err
		}
		table(d.output, accounts, "There is no account yet.", []string{"ID", "NAME", "PLAN", "USERS", "OWNERS"}, func(a account.Summary) []string {
			return []string{a.ID, a.Name, words(a.Plan), strconv.Itoa(a.Users), strings.Join(a.Owners, ", ")}
		})
		return nil
	})
}

type createAccountCommand struct {
	Email   string  `arg:"" help:"The owner's email. Their password is asked for, or read from standard input."`
	Name    string  `help:"The owner's name. Asked for if not given."`
	Account *string `help:"The account's name. By default, the owner's." placeholder:"NAME"`
	Plan    *string `help:"One of ${enum}. By default, the server's --default-plan." enum:"free,starter,pro,enterprise"`
}

func (c *createAccountCommand) Run(ctx context.Context, std *console, admin *adminCommand) error {
	p := newPrompt(ctx, std)
	p.ask(&c.Name, "The owner's name", "--name")
	in := account.SignUpInput{Email: c.Email, Name: c.Name, AccountName: c.Account, Password: p.password(true)}
	if p.err != nil {
		return p.err
	}
	var plan string
	if c.Plan != nil {
		plan = enum(*c.Plan)
	}
	return admin.withAnyDatabase(ctx, std, func(d database) error {
		owner, err := d.operator.CreateAccount(ctx, in, plan)
		if err != nil {
			return err
		}
		d.result(map[string]any{"accountId": owner.AccountID, "userId": owner.ID}, "Created account %s, owned by %s.", owner.AccountID, owner.Email)
		return nil
	})
}

type resetPasswordCommand struct {
	Email string `arg:"" help:"The user's email. The new password is asked for, or read from standard input."`
}

func (c *resetPasswordCommand) Run(ctx context.Context, std *console, admin *adminCommand) error {
	return admin.withDatabase(ctx, std, func(d database) error {
		member, err := d.operator.FindUser(ctx, c.Email)
		if err != nil {
			return err
		}
		p := newPrompt(ctx, std)
		password := p.password(true)
		if p.err != nil {
			return p.err
		}
		if err := d.operator.ResetPassword(ctx, member, password); err != nil {
			return err
		}
		d.result(map[string]any{"userId": member.ID}, "Set the password of %s, and ended their logins.", member.Email)
		if member.DeactivatedAt != nil {
			d.note("They are deactivated, and can sign in only after an admin reactivates them.")
		}
		return nil
	})
}
