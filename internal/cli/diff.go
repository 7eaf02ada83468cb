package cli

import (
	"cmp"
	"context"
	"io"
	"os"
	"path/filepath"

	"github.com/lockstep/lockstep/internal/client"
	"github.com/lockstep/lockstep/internal/format/fcstd/diff"
)

type diffCommand struct {
	itemFlags
	Other string `arg:"" optional:"" help:"A second local file. Two files are compared with no server."`
	From  string `help:"A revision's number, a version's ID, or 'head'. By default, the version that the local file came from." placeholder:"VERSION"`
	To    string `help:"The same, for the second version. By default, the local file, or the head if there is none." placeholder:"VERSION"`
}

func (c *diffCommand) Run(ctx context.Context, std *console) error {
	changes, total, err := c.compare(ctx, std)
	if err != nil {
		return err
	}
	o := output{std, c.JSON}
	for _, change := range changes {
		o.result(change, "%s", change)
	}
	if total == 0 {
		o.say("No differences.")
	} else if total > len(changes) {
		o.note("%d more objects differ. To see all, pull both versions and compare the files.", total-len(changes))
	}
	return nil
}

func (c *diffCommand) compare(ctx context.Context, std *console) (changes []diff.Change, total int, err error) {
	if c.Other != "" {
		if c.From != "" || c.To != "" {
			return nil, 0, usageError("--from and --to are for an item, not for two files")
		}
		here := &remote{dir: c.Dir}
		return compareFiles(here.abs(c.Item), here.abs(c.Other))
	}
	r, t, err := c.open(ctx, std)
	if err != nil {
		return nil, 0, err
	}
	if c.From == "" && t.file.Record.VersionID == "" {
		return nil, 0, usageError("no local file came from " + t.item.PartNumber + ": name a version with --from")
	}
	from, err := r.version(ctx, t.item, cmp.Or(c.From, t.file.Record.VersionID))
	if err != nil {
		return nil, 0, err
	}
	if c.To == "" && t.file.Exists() {
		return r.compareWithLocal(ctx, from, t)
	}
	to, err := r.version(ctx, t.item, cmp.Or(c.To, "head"))
	if err != nil {
		return nil, 0, err
	}
	return r.api.CompareVersions(ctx, from.ID, to.ID)
}

func (r *remote) version(ctx context.Context, item *client.Item, named string) (client.Version, error) {
	if named == "head" && item.Head != nil {
		return *item.Head, nil
	}
	return r.api.FindVersion(ctx, item.PartNumber, named)
}

func (r *remote) compareWithLocal(ctx context.Context, from client.Version, t target) ([]diff.Change, int, error) {
	local := filepath.Join(t.root, filepath.FromSlash(t.path))
	if from.File.Hash == t.file.Hash {
		return compareFiles(local, local)
	}
	fetched, err := os.CreateTemp("", "lockstep-*.FCStd")
	if err != nil {
		return nil, 0, err
	}
	defer os.Remove(fetched.Name())
	defer fetched.Close()
	if err := r.api.Download(ctx, t.path, from.File, fetched, 0); err != nil {
		return nil, 0, err
	}
	return compareFiles(fetched.Name(), local)
}

func compareFiles(from, to string) (changes []diff.Change, total int, err error) {
	err = withFiles([]string{from, to}, func(files []*io.SectionReader) (err error) {
		changes, err = diff.Compare(files[0], files[1])
		return err
	})
	return changes, len(changes), err
}
