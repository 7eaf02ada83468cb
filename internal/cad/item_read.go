package cad

import (
	"context"
	"path"
	"strings"

	"entgo.io/ent/dialect/sql"

	"github.com/lockstep/lockstep/ent"
	"github.com/lockstep/lockstep/ent/item"
	"github.com/lockstep/lockstep/ent/itemproject"
	"github.com/lockstep/lockstep/internal/platform/db"
	"github.com/lockstep/lockstep/internal/platform/input"
	"github.com/lockstep/lockstep/internal/platform/page"
	"github.com/lockstep/lockstep/internal/platform/viewer"
)

// ItemFilter narrows a list of items.
type ItemFilter struct {
	Project, Category, Search *string
}

// Item finds an item by its part number.
func (s *Service) Item(ctx context.Context, partNumber string) (*ent.Item, error) {
	if err := s.check(ctx, viewer.RoleViewer); err != nil {
		return nil, err
	}
	return findItem(ctx, s.DB.Item.Query(), partNumber)
}

// ItemByPath finds an item by the path of its file.
func (s *Service) ItemByPath(ctx context.Context, filePath string) (*ent.Item, error) {
	if err := s.check(ctx, viewer.RoleViewer); err != nil {
		return nil, err
	}
	key := input.Fold(path.Clean(strings.ReplaceAll(filePath, `\`, "/")))
	found, err := s.DB.Item.Query().Where(item.PathKey(key)).Only(ctx)
	return found, db.NotFoundAs(err, "item")
}

// Items returns items by ID.
func (s *Service) Items(ctx context.Context, ids []string) ([]*ent.Item, error) {
	if err := s.check(ctx, viewer.RoleViewer); err != nil {
		return nil, err
	}
	return s.DB.Item.Query().Where(db.In(item.FieldID, ids)).All(ctx)
}

// ListItems returns the account's items by part number.
func (s *Service) ListItems(ctx context.Context, filter ItemFilter, args page.Args) (*page.Connection[*ent.Item], error) {
	if err := s.check(ctx, viewer.RoleViewer); err != nil {
		return nil, err
	}
	if err := input.OptionalText("search", filter.Search, maxPathLength); err != nil {
		return nil, err
	}
	query := s.DB.Item.Query().Where(db.OnlyShown)
	if filter.Project != nil {
		query.Where(func(items *sql.Selector) {
			items.Where(sql.In(items.C(item.FieldID), sql.Select(itemproject.FieldItemID).From(sql.Table(itemproject.Table)).Where(sql.And(
				sql.EQ(itemproject.FieldAccountID, viewer.AccountID(ctx)),
				sql.EQ(itemproject.FieldProjectKey, input.Fold(*filter.Project)),
			))))
		})
	}
	if filter.Category != nil {
		query.Where(item.CategoryKey(input.Fold(*filter.Category)))
	}
	if filter.Search != nil {
		text := input.Fold(*filter.Search)
		query.Where(item.Or(item.PartKeyContains(text), item.NameKeyContains(text), item.PathKeyContains(text)))
	}
	order := page.Order[*ent.Item, string]{Column: item.FieldPartKey, Unique: true, Value: func(i *ent.Item) string { return i.PartKey }}
	return page.Read(ctx, query, order, args)
}
