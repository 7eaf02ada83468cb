package tree

import (
	"context"

	"entgo.io/ent/dialect/sql"

	"github.com/lockstep/lockstep/internal/platform/db"
	"github.com/lockstep/lockstep/internal/platform/page"
	"github.com/lockstep/lockstep/internal/platform/viewer"
)

// visibleTo selects the trees or steps, deleted or not, that v may see. It is
// all that confines a query across accounts, so each such query needs it.
func visibleTo(v viewer.Viewer) func(*sql.Selector) {
	return func(s *sql.Selector) {
		own := sql.EQ(s.C("account_id"), v.AccountID)
		if !v.Role.AtLeast(viewer.RoleAdmin) {
			own = sql.And(own, sql.Or(sql.NEQ(s.C("visibility"), viewer.Private), sql.EQ(s.C("author_id"), v.UserID)))
		}
		s.Where(sql.Or(own, sql.EQ(s.C("visibility"), viewer.Public)))
	}
}

// editableBy selects the trees or steps for which mayEdit is true.
func editableBy(v viewer.Viewer) func(*sql.Selector) {
	return func(s *sql.Selector) {
		s.Where(sql.EQ(s.C("account_id"), v.AccountID))
		if !v.Role.AtLeast(viewer.RoleEditor) {
			s.Where(sql.False())
		} else if !v.Role.AtLeast(viewer.RoleAdmin) {
			s.Where(sql.EQ(s.C("author_id"), v.UserID))
		}
	}
}

func mayEdit(v viewer.Viewer, accountID, authorID string) bool {
	return v.AccountID == accountID &&
		(v.Role.AtLeast(viewer.RoleAdmin) || v.Role.AtLeast(viewer.RoleEditor) && v.UserID == authorID)
}

// CanEdit reports whether the caller may change the tree or step with this account and author.
func CanEdit(ctx context.Context, accountID, authorID string) (bool, error) {
	v, err := viewer.Require(ctx, viewer.RoleViewer)
	return err == nil && mayEdit(v, accountID, authorID), err
}

// everywhere is a paged query that reaches all accounts, also when its rows
// are counted later under the resolver's own context.
type everywhere[T any, Q page.Query[T, Q]] struct{ query Q }

func (e everywhere[T, Q]) Clone() everywhere[T, Q] { return everywhere[T, Q]{e.query.Clone()} }

func (e everywhere[T, Q]) WhereP(predicates ...func(*sql.Selector)) { e.query.WhereP(predicates...) }

func (e everywhere[T, Q]) All(ctx context.Context) ([]T, error) {
	return e.query.All(viewer.AcrossAccounts(ctx))
}

func (e everywhere[T, Q]) Count(ctx context.Context) (int, error) {
	return e.query.Count(viewer.AcrossAccounts(ctx))
}

func (e everywhere[T, Q]) ScanCounts(ctx context.Context, column string, into any) error {
	return e.query.ScanCounts(viewer.AcrossAccounts(ctx), column, into)
}

func acrossAccounts[T any, Q page.Query[T, Q]](query Q) everywhere[T, Q] {
	return everywhere[T, Q]{query}
}

// asRole runs work in a transaction, if the caller has the role.
func asRole[T any](ctx context.Context, s *Service, role viewer.Role, work func(context.Context, viewer.Viewer) (T, error)) (T, error) {
	v, err := viewer.Require(ctx, role)
	if err != nil {
		return *new(T), err
	}
	return db.Tx(ctx, s.DB, func(ctx context.Context) (T, error) { return work(ctx, v) })
}
