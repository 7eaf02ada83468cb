package cli

import (
	"cmp"
	"context"
	"strings"

	"github.com/lockstep/lockstep/internal/client"
)

type loginCommand struct {
	remoteFlags
	Address     string `arg:"" optional:"" name:"url" help:"The server. By default, the last one, or else http://127.0.0.1:8080."`
	Email       string `help:"Asked for if not given. The password is asked for, or read from standard input."`
	Invite      string `help:"Sign up with this invite code." placeholder:"CODE"`
	SignUp      bool   `help:"Sign up with no invite, on a server that allows it."`
	Name        string `help:"When signing up, the name that colleagues see."`
	Account     string `help:"When signing up creates an account, its name." placeholder:"NAME"`
	Workstation string `help:"The name shown beside your locks. By default, the host name." placeholder:"NAME"`
}

func (c *loginCommand) Run(ctx context.Context, std *console) error {
	home, err := c.home()
	if err != nil {
		return err
	}
	previous, _ := home.Load() // a damaged one is about to be replaced
	server, err := client.ParseServer(cmp.Or(c.Address, c.Server, previous.Server, defaultServer))
	if err != nil {
		return err
	}
	auth, err := c.authenticate(ctx, client.New(server, client.Token("")), newPrompt(ctx, std))
	if err != nil {
		return err
	}

	r := &remote{output: output{std, c.JSON}, home: home, login: client.Login{Server: server, Tokens: auth.Tokens}}
	r.use(client.New(server, client.Token(auth.Tokens.AccessToken)))
	// A server with its CAD module off has no workstations.
	if err := r.identify(ctx, auth.User, c.Workstation); err != nil && client.Code(err) != client.CodeModuleDisabled {
		return err
	}
	// A running sync carries on with its token, unless that was revoked.
	if token := previous.WorkstationToken; token != "" && previous.WorkstationID == r.login.WorkstationID {
		if _, err := client.New(server, client.Token(token)).Viewer(ctx); client.Code(err) != client.CodeUnauthenticated {
			r.login.WorkstationToken = token
		}
	}
	if err := home.Save(ctx, r.login); err != nil {
		return err
	}
	user := auth.User
	r.result(map[string]any{"server": server, "user": user, "workstationId": r.login.WorkstationID},
		"Signed in to %s as %s, %s at %s.", server, user.Name, words(user.Role), user.Account.Name)
	return nil
}

func (c *loginCommand) authenticate(ctx context.Context, api *client.Client, p *prompt) (client.Auth, error) {
	signingUp := c.SignUp || c.Invite != ""
	user := client.NewUser{Email: c.Email, Name: c.Name, AccountName: c.Account, InviteCode: strings.TrimSpace(c.Invite)}
	p.ask(&user.Email, "Email", "--email")
	if signingUp {
		p.ask(&user.Name, "Your name", "--name")
	}
	user.Password = p.password(signingUp)
	if p.err != nil {
		return client.Auth{}, p.err
	}
	if signingUp {
		return api.SignUp(ctx, user)
	}
	auth, err := api.SignIn(ctx, user.Email, user.Password)
	if client.Code(err) == client.CodeInvalid {
		err = &client.Error{Code: client.CodeForbidden, Message: err.Error()}
	}
	return auth, err
}

type logoutCommand struct{ remoteFlags }

func (c *logoutCommand) Run(ctx context.Context, std *console) error {
	c.Token = "" // it is the saved login that ends
	r, err := c.connect(std)
	if err != nil {
		return err
	}
	for _, api := range []*client.Client{client.New(r.login.Server, client.Token(r.login.WorkstationToken)), r.api} {
		if err := api.SignOut(ctx); err != nil && client.Code(err) != client.CodeUnauthenticated {
			return err
		}
	}
	if err := r.home.Forget(ctx); err != nil {
		return err
	}
	r.result(map[string]any{"server": r.login.Server}, "Signed out of %s.", r.login.Server)
	return nil
}

type inviteCommand struct {
	remoteFlags
	Role  string `help:"The role to grant: ${enum}." enum:"viewer,editor,admin,owner" default:"editor"`
	Email string `help:"Let only this address use the code."`
}

func (c *inviteCommand) Run(ctx context.Context, std *console) error {
	r, err := c.connect(std)
	if err != nil {
		return err
	}
	code, err := r.api.Invite(ctx, enum(c.Role), c.Email)
	if err != nil {
		return err
	}
	r.result(map[string]any{"code": code, "role": enum(c.Role)},
		"One person can join as %s with: lockstep login %s --invite %s", c.Role, quote(r.login.Server), quote(code))
	return nil
}
