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
	Serve   serveCommand   `cmd:"" default:"withargs" help:"Run the server. This is the default."`
	Version versionCommand `cmd:"" help:"Print this program's version."`
	Schema  schemaCommand  `cmd:"" help:"Print the GraphQL schema."`

	Admin   adminCommand   `cmd:"" group:"Operator" help:"Work on the server's own database."`
	Backup  backupCommand  `cmd:"" group:"Operator" help:"Write the embedded database and its files to one file, while the server runs."`
	Restore restoreCommand `cmd:"" group:"Operator" help:"Fill an empty installation from a backup."`
	Move    moveCommand    `cmd:"" group:"Operator" help:"Copy a stopped embedded installation to PostgreSQL and S3, and verify the copy."`

	Login  loginCommand  `cmd:"" group:"Account" help:"Sign in, or sign up with an invite code."`
	Logout logoutCommand `cmd:"" group:"Account" help:"Sign out."`
	Invite inviteCommand `cmd:"" group:"Account" help:"Make a code that lets one person join."`

	Push      pushCommand      `cmd:"" group:"Files" help:"Publish files as checkpoints."`
	Pull      pullCommand      `cmd:"" group:"Files" help:"Fetch the newest version of items."`
	Commit    commitCommand    `cmd:"" group:"Files" help:"Store files as numbered, permanent revisions."`
	Status    statusCommand    `cmd:"" group:"Files" help:"Compare the working folder with the server."`
	Log       logCommand       `cmd:"" group:"Files" help:"List an item's versions."`
	SetStatus setStatusCommand `cmd:"" group:"Files" help:"Move a revision to draft, review, released or obsolete."`
	Revert    revertCommand    `cmd:"" group:"Files" help:"Bring an old version back as a new revision."`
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

	Triage triageCommand `cmd:"" group:"Triage" help:"See whose backups are at risk, and send backup reports."`
}

// console is where a command reads and writes.
type console struct {
	in       io.Reader
	out, err io.Writer
}

// Grammar returns every command, with its flags and arguments.
func Grammar() *kong.Application { return newParser().Model }

func newParser(options ...kong.Option) *kong.Kong {
	return kong.Must(&commands{}, append(options,
		kong.Name("lockstep"),
		kong.Description("Keeps the work of engineering and IT teams in step."),
		kong.DefaultEnvars(app.EnvPrefix),
		kong.PostBuild(limitEnvars),
		kong.PostBuild(hideServerFlags),
		kong.ConfigureHelp(kong.HelpOptions{Compact: true}),
	)...)
}

// Run runs the command that the arguments name, and returns its exit code.
func Run(ctx context.Context, args []string, stdin io.Reader, stdout, stderr io.Writer) int {
	if len(args) == 1 && args[0] == "--version" {
		args = []string{"version"}
	}
	helped := false
	parser := newParser(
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
