package cad

import (
	"context"
	"errors"
	"io"

	"github.com/lockstep/lockstep/ent/itemversion"
	"github.com/lockstep/lockstep/internal/format/fcstd/diff"
	"github.com/lockstep/lockstep/internal/platform/blob"
	"github.com/lockstep/lockstep/internal/platform/db"
	"github.com/lockstep/lockstep/internal/platform/fault"
	"github.com/lockstep/lockstep/internal/platform/viewer"
)

// maxBenches is how many merges and comparisons a node runs at once. Each holds
// whole documents in memory, all but their shapes.
const maxBenches = 2

var errNotZip = errors.New("not a zip archive")

// bench holds the open files of one merge or comparison.
type bench struct {
	*Service
	opened []io.Closer
}

// atBench waits for a free bench, and runs work there.
func (s *Service) atBench(ctx context.Context, work func(*bench) error) error {
	select {
	case s.benches <- struct{}{}:
	case <-ctx.Done():
		return ctx.Err()
	}
	b := &bench{Service: s}
	defer func() {
		for _, file := range b.opened {
			_ = file.Close() // It was only read.
		}
		<-s.benches
	}()
	return work(b)
}

func (b *bench) open(ctx context.Context, file blob.File) (*io.SectionReader, error) {
	if zipped, err := b.isZip(ctx, file); err != nil {
		return nil, err
	} else if !zipped {
		return nil, errNotZip
	}
	content, err := b.Files.OpenLocal(ctx, file.ID)
	if err != nil {
		return nil, err
	}
	b.opened = append(b.opened, content)
	return io.NewSectionReader(content, 0, file.Size), nil
}

// Compare lists how two versions differ, by object and property.
func (s *Service) Compare(ctx context.Context, fromID, toID string) (changes []diff.Change, err error) {
	if err := s.check(ctx, viewer.RoleViewer); err != nil {
		return nil, err
	}
	err = s.atBench(ctx, func(b *bench) error {
		var files []diff.File
		for _, id := range []string{fromID, toID} {
			version, err := s.visibleVersions(ctx).Where(itemversion.ID(id)).Only(ctx)
			if err != nil {
				return db.NotFoundAs(err, "version")
			}
			file, err := b.open(ctx, fileOf(version))
			if errors.Is(err, errNotZip) {
				return fault.Invalid("", "The version %s is not a FreeCAD file, and only those can be compared.", id)
			} else if err != nil {
				return err
			}
			files = append(files, file)
		}
		if changes, err = diff.Compare(files[0], files[1]); err != nil {
			return fault.Invalid("", "The versions can't be compared: %v.", err)
		}
		return nil
	})
	return changes, err
}
