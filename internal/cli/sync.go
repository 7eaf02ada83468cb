package cli

import (
	"context"
	"errors"
	"fmt"
	"path/filepath"
	"slices"
	"strings"
	"sync"

	"github.com/lockstep/lockstep/internal/client"
	"github.com/lockstep/lockstep/internal/client/disk"
	"github.com/lockstep/lockstep/internal/client/folder"
	"github.com/lockstep/lockstep/internal/client/workspace"
)

type syncCommand struct {
	remoteFlags
	Folder string `arg:"" name:"dir" help:"The working folder. It is made if need be."`
	Watch  bool   `help:"Keep running, and fetch each change as it is published."`
}

func (c *syncCommand) Run(ctx context.Context, std *console) error {
	r, err := c.connectWorkstation(ctx, std)
	if err != nil {
		return err
	}
	// The server keeps one list of files for a workstation.
	unlock, err := disk.TryLock(filepath.Join(string(r.home), "sync.lock"))
	if errors.Is(err, disk.ErrLocked) {
		return errors.New("another lockstep sync is running on this workstation: stop it first")
	} else if err != nil {
		return err
	}
	defer unlock()

	if c.Token == "" {
		if err := r.useWorkstationToken(ctx); err != nil {
			return err
		}
	}

	root := r.abs(c.Folder)
	var printing sync.Mutex
	syncer := &workspace.Syncer{
		API:           r.api,
		WorkstationID: r.login.WorkstationID,
		OpenFolder:    func() (*folder.Folder, error) { return folder.Open(root, r.login.AccountID) },
		OnResult: func(result workspace.Result) {
			printing.Lock()
			defer printing.Unlock()
			r.reportFile(result, func(path string) string { return filepath.Join(c.Folder, filepath.FromSlash(path)) })
		},
	}
	if !c.Watch {
		return c.once(ctx, r, syncer)
	}
	ctx, stop := context.WithCancel(ctx)
	defer stop()
	return untilInterrupted(ctx, syncer.Watch(ctx, r.home.Wakes(ctx), func(lost error) {
		printing.Lock()
		defer printing.Unlock()
		if lost != nil {
			r.note("%v. Trying again.", lost)
		} else {
			r.note("Keeping %s in sync. Ctrl-C stops.", root)
		}
	}))
}

// useWorkstationToken switches to a credential that outlasts the login, and makes
// it on first use. A revoked one is replaced only by signing in again.
func (r *remote) useWorkstationToken(ctx context.Context) error {
	token := r.login.WorkstationToken
	if token == "" {
		var err error
		if token, err = r.api.CreateWorkstationToken(ctx, r.login.WorkstationID); err != nil {
			return err
		}
		err = r.home.Update(ctx, func(login *client.Login) error {
			if login.WorkstationID == r.login.WorkstationID {
				login.WorkstationToken = token
			}
			return nil
		})
		if err != nil {
			return err
		}
	}
	r.use(client.New(r.login.Server, client.Token(token)))
	return nil
}

func (c *syncCommand) once(ctx context.Context, r *remote, syncer *workspace.Syncer) error {
	stuck, err := syncer.Sync(ctx, true)
	switch {
	case err != nil:
		return err
	case slices.ContainsFunc(stuck, func(result workspace.Result) bool { return result.Outcome == workspace.Failed }):
		return exitStatus(exitFailed)
	case len(stuck) > 0:
		return exitStatus(exitConflict)
	}
	r.say("%s is in sync.", c.Folder)
	if waiting := syncer.Unresolved(); len(waiting) > 0 {
		r.note("No version fits the policy of %s yet. To take drafts and checkpoints too, subscribe with --policy latest.", some(waiting))
	}
	return nil
}

func some(names []string) string {
	const shown = 3
	if len(names) > shown {
		return fmt.Sprintf("%s and %d more", strings.Join(names[:shown], ", "), len(names)-shown)
	}
	return strings.Join(names, ", ")
}
