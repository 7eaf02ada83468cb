// Package cli is the lockstep command.
package cli

import (
	"context"
	"fmt"
	"io"

	"github.com/alecthomas/kong"

	"github.com/lockstep/lockstep/internal/app"
)

type commands struct {
	Serve serveCommand `cmd:"" default:"withargs" help:"Run the server. This is the default."`
	Admin adminCommand `cmd:"" group:"Operator" help:"Work on the server's own database."`

	Login  loginCommand  `cmd:"" group:"Account" help:"Sign in, or sign up with an invite code."`
	Logout logoutCommand `cmd:"" group:"Account" help:"Sign out."`
	Invite inviteCommand `cmd:"" group:"Account" help:"Make a code that lets one person join."`

	Push      pushCommand      `cmd:"" group:"Files" help:"Publish files as checkpoints."`
	Pull      pullCommand      `cmd:"" group:"Files" help:"Fetch the newest version of items."`
	Commit    commitCommand    `cmd:"" group:"Files" help:"Store files as numbered, permanent revisions."`
	Status    statusCommand    `cmd:"" group:"Files" help:"Compare the working folder with the server."`
	Log       logCommand       `cmd:"" group:"Files" help:"List an item's versions."`
	SetStatus setStatusCommand `cmd:"" group:"Files" help:"Move a revision to draft, review, released or obsolete."`
	Restore   restoreCommand   `cmd:"" group:"Files" help:"Bring an old version back as a new revision."`
	Publish   publishCommand   `cmd:"" group:"Files" help:"Publish a conflict or recovery copy over the head."`
	Discard   discardCommand   `cmd:"" group:"Files" help:"Delete a conflict or recovery copy."`
	Diff      diffCommand      `cmd:"" group:"Files" help:"Compare FreeCAD files or versions by object and property."`
	Merge     mergeCommand     `cmd:"" group:"Files" help:"Merge two sets of edits to a FreeCAD file, with no server."`

	Lock   lockCommand   `cmd:"" group:"Locks" help:"Lock a sketch, a Body or a whole item."`
	Unlock unlockCommand `cmd:"" group:"Locks" help:"Release locks."`
	Locks  locksCommand  `cmd:"" group:"Locks" help:"List who is editing what."`
	Watch  watchCommand  `cmd:"" group:"Locks" help:"Show changes as they happen."`

	Subscribe     subscribeCommand     `cmd:"" group:"Subscriptions" help:"Subscribe this workstation to items, or change a subscription."`
	Unsubscribe   unsubscribeCommand   `cmd:"" group:"Subscriptions" help:"End a subscription."`
	Subscriptions subscriptionsCommand `cmd:"" group:"Subscriptions" help:"List this workstation's subscriptions."`
	Sync          syncCommand          `cmd:"" group:"Subscriptions" help:"Fill a folder with what this workstation subscribes to."`

	Triage triageCommand `cmd:"" group:"Backups" help:"See whose backups are at risk, and send backup reports."`
}

// console is where a command reads and writes.
type console struct {
	in       io.Reader
	out, err io.Writer
}

// Run runs the command that the arguments name, and returns its exit code.
func Run(ctx context.Context, args []string, stdin io.Reader, stdout, stderr io.Writer) int {
	helped := false
	parser := kong.Must(&commands{},
		kong.Name("lockstep"),
		kong.Description("Keeps the work of engineering and IT teams in step."),
		kong.DefaultEnvars(app.EnvPrefix),
		kong.PostBuild(limitEnvars),
		kong.PostBuild(hideServerFlags),
		kong.ConfigureHelp(kong.HelpOptions{Compact: true}),
		kong.Writers(stdout, stderr),
		kong.Exit(func(int) { helped = true }),
		kong.BindTo(ctx, (*context.Context)(nil)),
		kong.Bind(&console{in: stdin, out: stdout, err: stderr}),
	)
	parsed, err := parser.Parse(args)
	if helped {
		return exitOK
	}
	if err != nil {
		fmt.Fprintf(stderr, "lockstep: %v\n", err)
		return exitUsage
	}
	if err := parsed.Run(); err != nil {
		return output{std: &console{err: stderr}}.fail(err)
	}
	return exitOK
}

// limitEnvars leaves a variable for every flag only to the server's settings.
// Elsewhere a stray LOCKSTEP_FORCE would change what a command does, so a flag
// has one only if its tag names it.
func limitEnvars(k *kong.Kong) error {
	for _, command := range k.Model.Leaves(false) {
		if command.Path() == "serve" {
			continue
		}
		for _, flag := range command.Flags {
			if !flag.Tag.Has("env") {
				flag.Envs, flag.Tag.Envs = nil, nil
			}
		}
	}
	return nil
}
