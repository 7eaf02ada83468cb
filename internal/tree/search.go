package tree

import (
	"cmp"
	"context"
	"strings"

	"entgo.io/ent/dialect/sql"

	"github.com/lockstep/lockstep/ent"
	"github.com/lockstep/lockstep/internal/platform/batch"
	"github.com/lockstep/lockstep/internal/platform/input"
	"github.com/lockstep/lockstep/internal/platform/page"
	"github.com/lockstep/lockstep/internal/platform/viewer"
)

// score is the SQL for how well a row matches. A term counts most in the title,
// then in the labels; the odd point puts the account's own rows first among equals.
func score(s *sql.Selector, terms []string, accountID string) sql.Querier {
	return sql.ExprFunc(func(b *sql.Builder) {
		b.WriteString("(CASE WHEN " + s.C("account_id") + " = ").Arg(accountID).WriteString(" THEN 1 ELSE 0 END")
		for _, term := range terms {
			b.WriteString(" + CASE")
			for _, place := range [][2]string{{"title_words", "16"}, {"label_words", "6"}, {"all_words", "2"}} {
				b.WriteString(" WHEN " + s.C(place[0]) + " LIKE ").Arg("%" + term + "%").WriteString(" THEN " + place[1])
			}
			b.WriteString(" ELSE 0 END")
		}
		b.WriteString(")")
	})
}

// scored is a row that was read with its score.
type scored interface {
	batch.Row
	Value(name string) (ent.Value, error)
}

// rank is a position in a ranked list.
type rank struct {
	Score int64  `json:"s"`
	ID    string `json:"i"`
}

func rankCursor[T scored](row T) string {
	value, _ := row.Value("score") // search selects it.
	points, _ := value.(int64)
	return page.EncodeCursor(rank{points, row.NodeID()})
}

// search returns one page of the trees or steps that the caller may see, best match first.
func search[T scored, Q page.Query[T, Q]](ctx context.Context, v viewer.Viewer, rows Q, f Filter, args page.Args) (*page.Connection[T], error) {
	size, err := args.Size()
	if err = cmp.Or(err, f.check()); err != nil {
		return nil, err
	}
	rows.WhereP(f.where(v))
	all := acrossAccounts[T](rows)
	points := func(s *sql.Selector) sql.Querier { return score(s, f.terms(), v.AccountID) }

	limited := all.Clone()
	for _, side := range []struct {
		argument, comparison string
		cursor               *string
	}{{"after", "<", args.After}, {"before", ">", args.Before}} {
		if side.cursor == nil {
			continue
		}
		edge, err := page.DecodeCursor[rank](side.argument, *side.cursor)
		if err != nil {
			return nil, err
		}
		limited.WhereP(func(s *sql.Selector) {
			s.Where(sql.P(func(b *sql.Builder) {
				b.WriteString("(").Join(points(s)).WriteString(", " + s.C("id") + ") " + side.comparison)
				b.WriteString(" (CAST(").Arg(edge.Score).WriteString(" AS BIGINT), ").Arg(edge.ID).WriteString(")")
			}))
		})
	}
	direction := sql.Desc
	if args.Last != nil {
		direction = sql.Asc
	}
	limited.WhereP(func(s *sql.Selector) {
		s.AppendSelectExprAs(points(s), "score").OrderBy(direction("score"), direction(s.C("id"))).Limit(size + 1)
	})
	found, err := limited.All(ctx)
	if err != nil {
		return nil, err
	}
	c := page.New(found, args, size, rankCursor[T], func(ctx context.Context) (int, error) { return all.Clone().Count(ctx) })
	batch.Note(ctx, c.Nodes...)
	return c, nil
}

// Related returns the trees and steps, up to limit of each, that best match any
// of the words. It needs no viewer, as it returns only what every member of the
// context's account may see.
func (s *Service) Related(ctx context.Context, words []string, limit int) ([]*ent.Tree, []*ent.Step, error) {
	wanted := terms(input.Phrases(strings.Join(words, " ")))
	best := func(s *sql.Selector) {
		points := func() sql.Querier { return score(s, wanted, "") }
		// One word somewhere in the content is chance, not a match.
		s.Where(sql.P(func(b *sql.Builder) { b.Join(points()).WriteString(" > 2") }))
		s.Where(sql.And(sql.NEQ(s.C("visibility"), viewer.Private), sql.IsNull(s.C("deleted_at"))))
		s.AppendSelectExprAs(points(), "score").OrderBy(sql.Desc("score"), sql.Desc(s.C("id"))).Limit(limit)
	}
	trees, err := s.DB.Tree.Query().Where(best).All(ctx)
	if err != nil {
		return nil, nil, err
	}
	steps, err := s.DB.Step.Query().Where(best).All(ctx)
	return trees, steps, err
}
