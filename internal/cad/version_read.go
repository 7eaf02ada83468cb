package cad

import (
	"context"
	"fmt"

	"github.com/lockstep/lockstep/ent"
	"github.com/lockstep/lockstep/ent/itemversion"
	"github.com/lockstep/lockstep/internal/platform/batch"
	"github.com/lockstep/lockstep/internal/platform/db"
	"github.com/lockstep/lockstep/internal/platform/page"
	"github.com/lockstep/lockstep/internal/platform/viewer"
)

// visibleVersions hides other people's unpublished autosaves from all but admins.
func (s *Service) visibleVersions(ctx context.Context) *ent.ItemVersionQuery {
	query := s.DB.ItemVersion.Query()
	if viewer.Check(ctx, viewer.RoleAdmin) == nil {
		return query
	}
	return query.Where(itemversion.Or(
		itemversion.StateEQ(itemversion.StatePUBLISHED),
		itemversion.ContextNEQ(itemversion.ContextAUTOSAVE),
		itemversion.AuthorID(viewer.UserID(ctx)),
	))
}

// Versions returns the checkpoints and revisions that the caller may see, by ID.
func (s *Service) Versions(ctx context.Context, ids []string) ([]*ent.ItemVersion, error) {
	if err := s.check(ctx, viewer.RoleViewer); err != nil {
		return nil, err
	}
	return s.visibleVersions(ctx).Where(db.In(itemversion.FieldID, ids)).All(ctx)
}

// Heads is Versions for published ones, which everyone may see.
func (s *Service) Heads(ctx context.Context, ids []string) ([]*ent.ItemVersion, error) {
	if err := s.check(ctx, viewer.RoleViewer); err != nil {
		return nil, err
	}
	return s.DB.ItemVersion.Query().Where(db.In(itemversion.FieldID, ids), itemversion.StateEQ(itemversion.StatePUBLISHED), db.OnlyShown).All(ctx)
}

// Checkpoints returns an item's checkpoints, newest first, in any of the states or in all.
func (s *Service) Checkpoints(ctx context.Context, of *ent.Item, states []itemversion.State, args page.Args) (*page.Connection[*ent.ItemVersion], error) {
	if err := s.check(ctx, viewer.RoleViewer); err != nil {
		return nil, err
	}
	query := s.visibleVersions(ctx).Where(itemversion.NumberIsNil(), db.OnlyShown)
	if len(states) > 0 {
		query.Where(itemversion.StateIn(states...))
	}
	return page.ReadChildren(ctx, of, query, page.Children[*ent.ItemVersion, string]{
		Name: fmt.Sprint("checkpoints", states), ParentColumn: itemversion.FieldItemID, ParentID: itemIDOf,
		Order: page.Newest[*ent.ItemVersion](),
	}, args)
}

// Revisions returns an item's revisions, newest first.
func (s *Service) Revisions(ctx context.Context, of *ent.Item, args page.Args) (*page.Connection[*ent.ItemVersion], error) {
	if err := s.check(ctx, viewer.RoleViewer); err != nil {
		return nil, err
	}
	return page.ReadChildren(ctx, of, s.DB.ItemVersion.Query().Where(itemversion.NumberNotNil(), db.OnlyShown), page.Children[*ent.ItemVersion, int]{
		Name: "revisions", ParentColumn: itemversion.FieldItemID, ParentID: itemIDOf,
		Order: page.Order[*ent.ItemVersion, int]{
			Column: itemversion.FieldNumber, Value: func(v *ent.ItemVersion) int { return v.Number }, Descending: true, Unique: true,
		},
	}, args)
}

// HasHadVersion reports whether a version is the item's, or was until it was removed.
func (s *Service) HasHadVersion(ctx context.Context, item *ent.Item, versionID string) (bool, error) {
	if err := s.check(ctx, viewer.RoleViewer); err != nil {
		return false, err
	}
	return batch.Load(ctx, "had "+versionID, item, (*ent.Item).NodeID, func(ctx context.Context, _ []string) (map[string]bool, error) {
		found, err := s.traces(ctx, versionID)
		if err != nil || len(found) == 0 {
			return nil, err
		}
		return map[string]bool{found[0].ItemID: true}, nil
	})
}

func itemIDOf(version *ent.ItemVersion) string { return version.ItemID }

func (s *Service) refersTo(ctx context.Context, fileID string) (bool, error) {
	return s.visibleVersions(ctx).Where(itemversion.BlobID(fileID)).Exist(ctx)
}
