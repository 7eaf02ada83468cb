package app

import (
	"context"
	"fmt"

	"github.com/lockstep/lockstep/internal/account"
	"github.com/lockstep/lockstep/internal/platform/viewer"
)

// DemoPassword is the password of everyone in the sample team.
const DemoPassword = "lockstep-demo"

// demoTeam holds a context for each member, in which they are asking.
type demoTeam struct {
	alice, bob, carol, dave context.Context
}

var demoMembers = []struct {
	name, email string
	role        viewer.Role
}{
	{"Alice", "alice@example.com", viewer.RoleOwner},
	{"Bob", "bob@example.com", viewer.RoleEditor},
	{"Carol", "carol@example.com", viewer.RoleAdmin},
	{"Dave", "dave@example.com", viewer.RoleViewer},
}

// SeedDemo fills an empty database with the sample team and its work. It leaves any other alone.
func (a *App) SeedDemo(ctx context.Context) error {
	code, err := a.Domains.Accounts.FirstInvite(ctx)
	if err != nil || code == "" {
		return err
	}
	members := make([]context.Context, len(demoMembers))
	for i, member := range demoMembers {
		if i > 0 {
			invite, err := a.Domains.Accounts.CreateInvite(members[0], member.role, nil)
			if err != nil {
				return err
			}
			code = invite.Code
		}
		signedIn, err := a.Domains.Accounts.SignUp(ctx, account.SignUpInput{
			Email: member.email, Password: DemoPassword, Name: member.name, AccountName: new("Sample team"), InviteCode: &code,
		})
		if err != nil {
			return err
		}
		members[i] = account.As(ctx, signedIn.User)
		// The sample team outgrows the smaller plans, whichever is the default.
		if err := a.Domains.Accounts.MovePlan(members[i], "ENTERPRISE", "demo"); err != nil {
			return err
		}
	}
	team := demoTeam{alice: members[0], bob: members[1], carol: members[2], dave: members[3]}
	for _, seed := range []func(demoTeam) error{
		a.seedCAD,
		a.seedTrees,
		a.seedTriage,
		a.seedCases,
	} {
		if err := seed(team); err != nil {
			return err
		}
	}
	return nil
}

// startDemo seeds the database if it is empty, and says how to sign in.
func (a *App) startDemo(ctx context.Context) (string, error) {
	if err := a.SeedDemo(ctx); err != nil {
		return "", err
	}
	signedIn, err := a.Domains.Accounts.SignIn(ctx, demoMembers[0].email, DemoPassword)
	if err != nil {
		return "", fmt.Errorf("the data folder is not empty, and its sample team cannot sign in; choose another with --data: %w", err)
	}
	text := fmt.Sprintf("\nOpen the playground as %s:\n  %s/playground#token=%s\n\nThe sample team, all with the password %s:\n",
		demoMembers[0].name, a.Platform.PublicURL, signedIn.AccessToken, DemoPassword)
	for _, member := range demoMembers {
		text += fmt.Sprintf("  %-18s %s\n", member.email, member.role.Word())
	}
	return text, nil
}
