package cad

import (
	"context"
	"maps"
	"path"
	"slices"

	"github.com/lockstep/lockstep/ent"
	"github.com/lockstep/lockstep/ent/itemlink"
	"github.com/lockstep/lockstep/internal/platform/db"
	"github.com/lockstep/lockstep/internal/platform/input"
	"github.com/lockstep/lockstep/internal/platform/page"
	"github.com/lockstep/lockstep/internal/platform/viewer"
)

// linkedChild joins the item_links aliased l to the items that they lead to, aliased c.
const linkedChild = ` JOIN items c ON c.account_id = l.account_id AND c.path_key = l.path_key AND c.id <> l.item_id `

// linkTarget is the ID of the item that the link aliased l leads to, or null. In a
// recursive query it keeps to the index, where PostgreSQL would scan every item for a join.
const linkTarget = `(SELECT c.id FROM items c WHERE c.account_id = l.account_id AND c.path_key = l.path_key)`

// links maps the key of each path that a file links to, to the link as written.
// A nil map means that an item's links stay as they are.
type links map[string]string

func resolveLinks(itemPath string, written []string) links {
	resolved := links{}
	for _, link := range written {
		if !path.IsAbs(link) && !drivePrefix.MatchString(link) && input.Name("", link, maxPathLength) == nil {
			resolved[input.Fold(path.Join(path.Dir(itemPath), link))] = link
		}
	}
	return resolved
}

func (s *Service) linksOf(ctx context.Context, itemID string) (links, error) {
	rows, err := s.DB.ItemLink.Query().Where(itemlink.ItemID(itemID)).All(ctx)
	current := links{}
	for _, row := range rows {
		current[row.PathKey] = row.Written
	}
	return current, err
}

// linksAfterMove returns where an item's links lead once an update has changed its path.
func (s *Service) linksAfterMove(ctx context.Context, current *ent.Item, update *ent.ItemMutation) (links, error) {
	newPath, moved := update.Path()
	if !moved {
		return nil, nil
	}
	old, err := s.linksOf(ctx, current.ID)
	return resolveLinks(newPath, slices.Collect(maps.Values(old))), err
}

func (s *Service) replaceLinks(ctx context.Context, itemID string, next links) error {
	if _, err := s.DB.ItemLink.Delete().Where(itemlink.ItemID(itemID)).Exec(ctx); err != nil {
		return err
	}
	return db.InChunks(slices.Collect(maps.Keys(next)), func(keys []string) error {
		return s.DB.ItemLink.MapCreateBulk(keys, func(row *ent.ItemLinkCreate, i int) {
			row.SetItemID(itemID).SetPathKey(keys[i]).SetWritten(next[keys[i]])
		}).Exec(ctx)
	})
}

// withDescendants returns an item, the items at some paths, and all that any of them link to at any depth.
func (s *Service) withDescendants(ctx context.Context, itemID string, pathKeys []string) ([]string, error) {
	q := s.newStatement(ctx)
	text := `WITH RECURSIVE below(id) AS (
		SELECT id FROM (
			SELECT id FROM items WHERE id = ` + q.arg(itemID) + `
			UNION SELECT id FROM items WHERE account_id = $1 AND path_key` + q.in(pathKeys) + `) roots
		UNION SELECT ` + linkTarget + ` FROM below b JOIN item_links l ON l.item_id = b.id)
		SELECT id FROM below WHERE id IS NOT NULL`
	return db.Select[string](ctx, s.DB, text, q.args...)
}

// parentsAbove returns the parents of some items, and of all the items above them.
func (s *Service) parentsAbove(ctx context.Context, itemIDs []string) (map[string][]string, error) {
	const linkingParent = ` JOIN item_links l ON l.account_id = c.account_id AND l.path_key = c.path_key `
	q := s.newStatement(ctx)
	text := `WITH RECURSIVE above(item_id, parent_id) AS (
		SELECT c.id, l.item_id FROM items c` + linkingParent + `WHERE l.account_id = $1 AND c.id` + q.in(itemIDs) + `
		UNION SELECT c.id, l.item_id FROM above a JOIN items c ON c.id = a.parent_id` + linkingParent + `)
		SELECT item_id, parent_id FROM above`
	rows, err := db.Select[related](ctx, s.DB, text, q.args...)
	parents := map[string][]string{}
	for _, row := range rows {
		parents[row.ItemID] = append(parents[row.ItemID], row.ParentID)
	}
	return parents, err
}

// Children returns the items that an item's head links to.
func (s *Service) Children(ctx context.Context, of *ent.Item, args page.Args) (*page.Connection[*ent.Item], error) {
	return s.linked(ctx, of, "l.item_id", "c.id", args)
}

// UsedIn returns the items whose heads link to an item.
func (s *Service) UsedIn(ctx context.Context, of *ent.Item, args page.Args) (*page.Connection[*ent.Item], error) {
	return s.linked(ctx, of, "c.id", "l.item_id", args)
}

func (s *Service) linked(ctx context.Context, of *ent.Item, from, to string, args page.Args) (*page.Connection[*ent.Item], error) {
	if err := s.check(ctx, viewer.RoleViewer); err != nil {
		return nil, err
	}
	found, err := relatedItems(ctx, s, "linked from "+from, of, func(q *statement, ids []string) string {
		return `WITH related AS (SELECT ` + from + ` AS parent_id, ` + to + ` AS item_id, '' AS version_id
			FROM item_links l` + linkedChild + `WHERE l.account_id = $1 AND ` + from + q.in(ids) + `)`
	}, args)
	return page.Map(found, func(r *Resolved) *ent.Item { return r.Item }), err
}
