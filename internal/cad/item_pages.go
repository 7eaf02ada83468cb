package cad

import (
	"context"
	"fmt"
	"strings"

	"github.com/lockstep/lockstep/ent"
	"github.com/lockstep/lockstep/internal/platform/batch"
	"github.com/lockstep/lockstep/internal/platform/db"
	"github.com/lockstep/lockstep/internal/platform/list"
	"github.com/lockstep/lockstep/internal/platform/page"
	"github.com/lockstep/lockstep/internal/platform/viewer"
)

// statement gathers the arguments of raw SQL. $1 is always the account.
type statement struct {
	db   *db.DB
	args []any
}

func (s *Service) newStatement(ctx context.Context) *statement {
	return &statement{db: s.DB, args: []any{viewer.AccountID(ctx)}}
}

func (q *statement) arg(value any) string {
	q.args = append(q.args, value)
	return fmt.Sprintf("$%d", len(q.args))
}

// row is one row of a VALUES list.
func (q *statement) row(values ...string) string {
	return "(" + strings.Join(list.Map(values, func(v string) string { return q.arg(v) }), ", ") + ")"
}

// in is the text that follows a column to match any of the values.
func (q *statement) in(values []string) string { return q.db.InList(q.arg(db.List(values))) }

func (q *statement) inSet(values []string) string { return q.db.InSet(q.arg(db.List(values))) }

// itemsWithIDs is a table of some items, aliased i.
func (q *statement) itemsWithIDs(ids []string) string {
	// Appending '' keeps the planner off the account's index, and on the IDs.
	return `(SELECT * FROM items WHERE account_id || '' = $1 AND id` + q.in(ids) + `) i`
}

// window returns the conditions and the direction that page the items aliased i by part number.
func (q *statement) window(args page.Args) (conditions, direction string, err error) {
	for _, side := range []struct {
		name, operator string
		cursor         *string
	}{{"after", ">", args.After}, {"before", "<", args.Before}} {
		if side.cursor == nil {
			continue
		}
		partKey, err := page.DecodeCursor[string](side.name, *side.cursor)
		if err != nil {
			return "", "", err
		}
		conditions += " AND i.part_key " + side.operator + " " + q.arg(partKey)
	}
	if args.Last != nil {
		return conditions, "DESC", nil
	}
	return conditions, "ASC", nil
}

// related is an item in some parent's list, with the version that goes with it there, if any.
type related struct {
	ParentID  string `sql:"parent_id"`
	ItemID    string `sql:"item_id"`
	VersionID string `sql:"version_id"`
	PartKey   string `sql:"part_key"`
}

// relation is a WITH clause that defines related(parent_id, item_id, version_id) for some parents.
type relation func(q *statement, parentIDs []string) string

// relatedItems returns a page of a parent's items by part number, for all the parents in the answer at once.
func relatedItems[P batch.Row](ctx context.Context, s *Service, name string, parent P, with relation, args page.Args) (*page.Connection[*Resolved], error) {
	return batch.Load(ctx, name+args.String(), parent, P.NodeID, func(ctx context.Context, ids []string) (map[string]*page.Connection[*Resolved], error) {
		size, err := args.Size()
		if err != nil {
			return nil, err
		}
		q := s.newStatement(ctx)
		conditions, direction, err := q.window(args)
		if err != nil {
			return nil, err
		}
		text := with(q, ids) + `
			SELECT parent_id, item_id, version_id, part_key FROM (
				SELECT r.*, i.part_key, row_number() OVER (PARTITION BY r.parent_id ORDER BY i.part_key ` + direction + `) AS place
				FROM related r JOIN items i ON i.id = r.item_id WHERE i.account_id = $1` + conditions + `
			) ranked WHERE place <= ` + q.arg(size+1) + ` ORDER BY place`
		rows, err := db.Select[related](ctx, s.DB, text, q.args...)
		if err != nil {
			return nil, err
		}
		resolved, err := s.loadRelated(ctx, rows)
		if err != nil {
			return nil, err
		}
		byParent := map[string][]*Resolved{}
		for i, row := range rows {
			byParent[row.ParentID] = append(byParent[row.ParentID], resolved[i])
		}
		counts := page.Counts(func(ctx context.Context, into *[]page.Count) (err error) {
			q := s.newStatement(ctx)
			text := with(q, ids) + ` SELECT parent_id AS value, count(*) AS count FROM related GROUP BY parent_id`
			*into, err = db.Select[page.Count](ctx, s.DB, text, q.args...)
			return err
		})
		pages := map[string]*page.Connection[*Resolved]{}
		for _, id := range ids {
			pages[id] = page.New(byParent[id], args, size, (*Resolved).cursor, counts(id))
		}
		return pages, nil
	})
}

// Resolved is an item, and the version of it that is asked for, if any.
type Resolved struct {
	Item    *ent.Item
	Version *ent.ItemVersion
}

func (r *Resolved) cursor() string { return page.EncodeCursor(r.Item.PartKey) }

func (s *Service) loadRelated(ctx context.Context, rows []related) ([]*Resolved, error) {
	items, err := s.DB.Item.Query().Where(db.In("id", list.Map(rows, func(r related) string { return r.ItemID }))).All(ctx)
	if err != nil {
		return nil, err
	}
	versions, err := s.DB.ItemVersion.Query().Where(db.In("id", list.Map(rows, func(r related) string { return r.VersionID }))).All(ctx)
	if err != nil {
		return nil, err
	}
	batch.Note(ctx, items...)
	batch.Note(ctx, versions...)
	itemsByID, versionsByID := list.ByID(items), list.ByID(versions)
	return list.Map(rows, func(r related) *Resolved {
		return &Resolved{Item: itemsByID[r.ItemID], Version: versionsByID[r.VersionID]}
	}), nil
}
