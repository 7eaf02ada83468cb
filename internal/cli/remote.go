package cli

import (
	"cmp"
	"context"
	"os"

	"github.com/lockstep/lockstep/internal/client"
)

// remoteFlags are embedded in every command that talks to a server.
type remoteFlags struct {
	JSON   bool   `help:"Print one JSON object per line."`
	Server string `help:"The server's address. By default, the saved login's." env:"LOCKSTEP_SERVER" placeholder:"URL"`
	Token  string `help:"An API token to use in place of the saved login." env:"LOCKSTEP_TOKEN"`
	Home   string `help:"The folder that keeps the saved login." env:"LOCKSTEP_HOME" type:"path" placeholder:"DIR"`
	Dir    string `help:"Run as if started in this directory." name:"directory" short:"C" type:"existingdir" default:"." placeholder:"DIR"`
}

const defaultServer = "http://127.0.0.1:8080"

// remote is a command's connection to a server, and its way to the user.
type remote struct {
	output
	api   *client.Client
	home  client.Home
	login client.Login // with --token, empty but for Server until identify fills it
	dir   string
}

func (f remoteFlags) home() (client.Home, error) {
	if f.Home != "" {
		return client.Home(f.Home), nil
	}
	return client.DefaultHome()
}

// connect acts as --token, or else as the saved login. It makes no request.
func (f remoteFlags) connect(std *console) (*remote, error) {
	home, err := f.home()
	if err != nil {
		return nil, err
	}
	login, err := home.Load()
	if err != nil && f.Token == "" {
		return nil, err
	}
	if login.Server, err = client.ParseServer(cmp.Or(f.Server, login.Server, defaultServer)); err != nil {
		return nil, err
	}
	r := &remote{output: output{std, f.JSON}, home: home, login: login, dir: f.Dir}
	if f.Token == "" {
		r.use(home.Client(login))
	} else {
		r.login = client.Login{Server: login.Server}
		r.use(client.New(login.Server, client.Token(f.Token)))
	}
	return r, nil
}

func (r *remote) use(api *client.Client) {
	api.Progress = r.progress
	r.api = api
}

// connectWorkstation is connect for a command that acts through this workstation.
func (f remoteFlags) connectWorkstation(ctx context.Context, std *console) (*remote, error) {
	r, err := f.connect(std)
	if err != nil || r.login.WorkstationID != "" {
		return r, err
	}
	user, err := r.api.Viewer(ctx)
	if err != nil {
		return nil, err
	}
	return r, r.identify(ctx, user, "")
}

// identify registers this workstation for a user, and fills in the login.
func (r *remote) identify(ctx context.Context, user client.User, workstationName string) error {
	fingerprint, err := r.home.Fingerprint(ctx)
	if err != nil {
		return err
	}
	host, _ := os.Hostname() // only a label
	workstation, err := r.api.RegisterWorkstation(ctx, cmp.Or(workstationName, host, "workstation"), fingerprint)
	r.login.AccountID, r.login.UserID, r.login.Email = user.Account.ID, user.ID, user.Email
	r.login.WorkstationID = workstation.ID
	return err
}
