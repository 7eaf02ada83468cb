package cli

import (
	"github.com/lockstep/lockstep/internal/client"
	"github.com/lockstep/lockstep/internal/client/workspace"
)

// reportPush says what became of a file and, if that isn't the end of it, what to do next.
func (r *remote) reportPush(file string, p workspace.Pushed) error {
	if p.Created {
		r.say("%s: created the item %s", file, p.PartNumber)
	}
	switch {
	case p.Unchanged:
		r.result(p, "%s: nothing new to push", file)
		if p.Head != nil {
			r.note("%s has published %s since. Get it with: lockstep pull %s", p.Head.Author.Name, p.Head, quote(file))
		}
	case p.Version == nil:
		r.result(p, "%s: not sent. %s", file, p.Refusal.Message)
		r.note("  To start from the head, keeping a copy of yours:  lockstep pull --set-aside %s", quote(file))
		r.note("  If yours did start from the head:                 run this again with --base %s", p.Head.ID)
		return exitStatus(exitConflict)
	case p.Refusal != nil:
		r.result(p, "%s: not published. %s", file, p.Refusal.Message)
		r.waysOut(file, p)
		return exitStatus(exitCode(p.Refusal))
	case p.Version.State == "RECOVERY":
		r.result(p, "%s: not published, as its lock was lost", file)
		r.waysOut(file, p)
		return exitStatus(exitConflict)
	case p.Merged:
		r.reportMerge(file, p)
	case p.Version.Number > 0:
		r.result(p, "%s: committed %s (%s)", file, p.Version, words(p.Version.Status))
	case p.Version.Published():
		r.result(p, "%s: published %s", file, p.Version)
	default:
		r.result(p, "%s: stored %s, unpublished", file, p.Version)
	}
	if p.SessionReleased {
		r.say("%s: released your lock", file)
	}
	return nil
}

func (r *remote) reportMerge(file string, p workspace.Pushed) {
	r.result(p, "%s: merged with newer work and published as %s", file, p.Version)
	for _, rename := range p.Version.Merge.Renamed {
		r.say("%s: your %s is now %s, as the name was taken", file, rename.From, rename.To)
	}
	switch p.Local {
	case workspace.Open:
		r.note("Your file is open, so it was left as it is. Once it is closed, run: lockstep pull %s", quote(file))
	case workspace.Modified:
		r.note("Your file was saved again meanwhile, so it was left as it is. To merge that too, run: lockstep push %s", quote(file))
	default:
		r.note("Your file is now the merged one. If FreeCAD still shows the old one, open it again.")
	}
	if p.Version.Merge.NeedsRecompute {
		r.note("The merge left some objects to be rebuilt: recompute the document in FreeCAD.")
	}
}

func (r *remote) waysOut(file string, p workspace.Pushed) {
	kept := p.Version.ID
	r.note("Your file is unchanged, and the server keeps a copy of it as %s. You can:", kept)
	if p.Refusal != nil && p.Refusal.Code == client.CodeHardInterference {
		r.note("  ask for the item, then push again:  lockstep lock --wait %s", quote(file))
	} else {
		r.note("  redo your change on the head:       lockstep pull --set-aside %s", quote(file))
		if p.Head != nil {
			r.note("  publish yours over the head:        lockstep publish %s --over %s", kept, p.Head.ID)
		}
	}
	r.note("  delete the server's copy:           lockstep discard %s", kept)
}
