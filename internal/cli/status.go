package cli

import (
	"context"
	"strings"

	"github.com/lockstep/lockstep/internal/client/workspace"
)

type statusCommand struct{ remoteFlags }

func (c *statusCommand) Run(ctx context.Context, std *console) error {
	r, err := c.connectWorkstation(ctx, std)
	if err != nil {
		return err
	}
	user, err := r.api.Viewer(ctx)
	if err != nil {
		return err
	}
	r.say("Signed in to %s as %s.", r.login.Server, user.Name)
	root, exists := r.rootFor(r.dir)
	if !exists {
		r.say("This is not a working folder yet. It becomes one with the first push, pull or sync.")
		return nil
	}
	return r.inFolder(root, func(w *workspace.Workspace) error {
		statuses, err := w.Status(ctx)
		if err != nil {
			return err
		}
		table(r.output, statuses, "The working folder is empty.", []string{"FILE", "STATE", "HEAD", "LOCKS"}, func(s workspace.Status) []string {
			head := ""
			if s.Head != nil {
				head = describe(*s.Head)
			}
			var locks []string
			for _, lock := range s.Locks {
				locks = append(locks, lock.User.Name+": "+objectName(lock.ObjectID))
			}
			return []string{r.shown(w, s.Path), string(s.State), head, strings.Join(locks, ", ")}
		})
		return nil
	})
}
