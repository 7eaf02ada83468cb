package cad

import (
	"context"
	"strings"

	"github.com/lockstep/lockstep/ent"
	"github.com/lockstep/lockstep/ent/item"
	"github.com/lockstep/lockstep/ent/itemproject"
	"github.com/lockstep/lockstep/internal/platform/db"
	"github.com/lockstep/lockstep/internal/platform/event"
	"github.com/lockstep/lockstep/internal/platform/fault"
	"github.com/lockstep/lockstep/internal/platform/input"
	"github.com/lockstep/lockstep/internal/platform/viewer"
)

// ItemInput is a new item.
type ItemInput struct {
	PartNumber           string
	Name, Path, Category *string
	Projects             []string
}

// ItemChanges is an update of an item.
type ItemChanges struct {
	Name, Path, Category input.Change[string]
	Projects             input.Change[[]string]
}

// CreateItem adds an item with no file yet.
func (s *Service) CreateItem(ctx context.Context, in ItemInput) (*ent.Item, error) {
	if err := s.check(ctx, viewer.RoleEditor); err != nil {
		return nil, err
	}
	if err := input.Name("input.partNumber", in.PartNumber, maxNameLength); err != nil {
		return nil, err
	}
	partNumber := strings.TrimSpace(in.PartNumber)
	create := s.DB.Item.Create().SetPartNumber(partNumber).SetPartKey(input.Fold(partNumber)).SetCreatedAt(s.Clock.Now())
	if err := describe(create.Mutation(), partNumber, ItemChanges{
		Name:     input.Change[string]{Set: true, Value: in.Name},
		Path:     input.Change[string]{Set: true, Value: in.Path},
		Category: input.Change[string]{Set: in.Category != nil, Value: in.Category},
		Projects: input.Change[[]string]{Set: true, Value: &in.Projects},
	}); err != nil {
		return nil, err
	}
	created, err := db.Tx(ctx, s.DB, func(ctx context.Context) (*ent.Item, error) {
		created, err := create.Save(ctx)
		if err != nil {
			return nil, err
		}
		if err := s.indexProjects(ctx, created); err != nil {
			return nil, err
		}
		return created, s.Events.Record(ctx, event.Draft{Type: "item.created", SubjectID: created.ID})
	})
	if db.IsDuplicate(err) {
		if _, missing := s.Item(ctx, partNumber); missing != nil {
			return nil, errPathTaken
		}
		return nil, fault.New(fault.CodeAlreadyExists, "An item with the part number %q already exists.", partNumber).At("input.partNumber")
	}
	return created, err
}

var errPathTaken = fault.New(fault.CodeAlreadyExists, "Another item has this path, in some letter case. Choose another.").At("input.path")

// UpdateItem changes an item's name, path, category or tags.
func (s *Service) UpdateItem(ctx context.Context, itemID string, changes ItemChanges) (*ent.Item, error) {
	if err := s.check(ctx, viewer.RoleEditor); err != nil {
		return nil, err
	}
	updated, err := db.Tx(ctx, s.DB, func(ctx context.Context) (*ent.Item, error) {
		current, err := s.lockItem(ctx, itemID)
		if err != nil {
			return nil, err
		}
		update := s.DB.Item.UpdateOne(current)
		if err := describe(update.Mutation(), current.PartNumber, changes); err != nil {
			return nil, err
		}
		links, err := s.linksAfterMove(ctx, current, update.Mutation())
		if err != nil {
			return nil, err
		}
		var updated *ent.Item
		_, err = s.announcing(ctx, typeScopeChanged, current, links, func() (err error) {
			if updated, err = update.Save(ctx); err != nil {
				return err
			}
			return s.indexProjects(ctx, updated)
		})
		if err != nil {
			return nil, err
		}
		return updated, s.Events.Record(ctx, event.Draft{Type: "item.updated", SubjectID: itemID})
	})
	if db.IsDuplicate(err) {
		return nil, errPathTaken
	}
	return updated, err
}

func (s *Service) indexProjects(ctx context.Context, of *ent.Item) error {
	if _, err := s.DB.ItemProject.Delete().Where(itemproject.ItemID(of.ID)).Exec(ctx); err != nil {
		return err
	}
	return s.DB.ItemProject.MapCreateBulk(of.Projects, func(row *ent.ItemProjectCreate, i int) {
		row.SetItemID(of.ID).SetProjectKey(input.Fold(of.Projects[i]))
	}).Exec(ctx)
}

func (s *Service) lockItem(ctx context.Context, itemID string) (*ent.Item, error) {
	found, err := s.DB.Item.Query().Where(item.ID(itemID), db.Locked).Only(ctx)
	return found, db.NotFoundAs(err, "item")
}

func (s *Service) lockItemNamed(ctx context.Context, partNumber string) (*ent.Item, error) {
	return findItem(ctx, s.DB.Item.Query().Where(db.Locked), partNumber)
}

func findItem(ctx context.Context, query *ent.ItemQuery, partNumber string) (*ent.Item, error) {
	found, err := query.Where(item.PartKey(input.Fold(partNumber))).Only(ctx)
	if ent.IsNotFound(err) {
		return nil, noSuchItem(partNumber)
	}
	return found, err
}

func noSuchItem(partNumber string) error {
	return fault.New(fault.CodeNotFound, "No item has the part number %.255q.", partNumber)
}
