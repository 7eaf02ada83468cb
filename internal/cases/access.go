package cases

import (
	"cmp"
	"context"
	"slices"

	"entgo.io/ent/dialect/sql"

	"github.com/lockstep/lockstep/ent"
	"github.com/lockstep/lockstep/ent/casecollaborator"
	"github.com/lockstep/lockstep/ent/caserecord"
	"github.com/lockstep/lockstep/ent/predicate"
	"github.com/lockstep/lockstep/internal/platform/db"
	"github.com/lockstep/lockstep/internal/platform/fault"
	"github.com/lockstep/lockstep/internal/platform/optional"
	"github.com/lockstep/lockstep/internal/platform/viewer"
)

// access is what someone may do with a case. Each level includes those below.
type access int

const (
	none access = iota
	// reads is for editors, while the case waits in the queue.
	reads
	// works is for collaborators and the claimant.
	works
	owns
)

// worksOn selects the cases that a user owns, was invited to or has claimed.
func worksOn(userID string) predicate.CaseRecord {
	return caserecord.Or(caserecord.OwnerID(userID), caserecord.ClaimantID(userID), func(s *sql.Selector) {
		invited := sql.Table(casecollaborator.Table)
		s.Where(sql.In(s.C(caserecord.FieldID), sql.Select(invited.C(casecollaborator.FieldCaseID)).From(invited).
			Where(sql.EQ(invited.C(casecollaborator.FieldUserID), userID))))
	})
}

// seenBy selects the cases to which accessOf gives v any access.
func seenBy(v viewer.Viewer) predicate.CaseRecord {
	if v.Role.AtLeast(viewer.RoleEditor) {
		return caserecord.Or(worksOn(v.UserID), caserecord.Waiting(true))
	}
	return worksOn(v.UserID)
}

// inCase selects the rows of any table whose case matches.
func inCase(matches ...predicate.CaseRecord) func(*sql.Selector) {
	return func(s *sql.Selector) {
		parent := sql.Dialect(s.Dialect()).Select(caserecord.FieldID).From(sql.Table(caserecord.Table))
		caserecord.And(matches...)(parent)
		s.Where(sql.Exists(parent.Where(sql.ColumnsEQ(parent.C(caserecord.FieldID), s.C("case_id")))))
	}
}

func (s *Service) visible(ctx context.Context) (*ent.CaseRecordQuery, error) {
	v, err := viewer.Require(ctx, viewer.RoleViewer)
	if err != nil {
		return nil, err
	}
	return s.DB.CaseRecord.Query().Where(seenBy(v)), nil
}

// partQuery is a query for rows that belong to a case.
type partQuery[T any] interface {
	WhereP(...func(*sql.Selector))
	All(context.Context) ([]T, error)
}

// visibleParts returns the rows with the IDs whose case the caller may see.
func visibleParts[T any](ctx context.Context, query partQuery[T], ids []string) ([]T, error) {
	v, err := viewer.Require(ctx, viewer.RoleViewer)
	if err != nil {
		return nil, err
	}
	query.WhereP(db.In("id", ids), inCase(seenBy(v)))
	return query.All(ctx)
}

// visiblePart is visibleParts for one row, which must exist.
func visiblePart[T any](ctx context.Context, query partQuery[*T], thing, id string) (*T, error) {
	found, err := visibleParts(ctx, query, []string{id})
	if err != nil {
		return nil, err
	}
	if len(found) == 0 {
		return nil, fault.NotFound(thing)
	}
	return found[0], nil
}

func accessOf(v viewer.Viewer, c *Case, collaborators []*ent.CaseCollaborator) access {
	switch {
	case c.OwnerID == v.UserID:
		return owns
	case optional.Value(c.ClaimantID) == v.UserID,
		slices.ContainsFunc(collaborators, func(row *ent.CaseCollaborator) bool { return row.UserID == v.UserID }):
		return works
	case c.Waiting && v.Role.AtLeast(viewer.RoleEditor):
		return reads
	default:
		return none
	}
}

// allow fails unless the caller has the access now.
func (s *Service) allow(ctx context.Context, c *Case, need access) error {
	v, err := viewer.Require(ctx, viewer.RoleViewer)
	if err != nil {
		return err
	}
	var invited []*ent.CaseCollaborator
	if c.OwnerID != v.UserID {
		if invited, err = s.collaboratorRows(ctx, []string{c.ID}); err != nil {
			return err
		}
	}
	switch have := accessOf(v, c, invited); {
	case have >= need:
		return nil
	case have == none:
		return fault.NotFound("case")
	case need == works:
		return fault.Forbidden("You can only read this case while it waits in the queue. Claim its escalation first.")
	default:
		return fault.Forbidden("Only the case's owner can do this.")
	}
}

// mayWorkOn refuses before costly work that precedes the lock. It is no substitute for the check under the lock.
func (s *Service) mayWorkOn(ctx context.Context, id string) error {
	c, err := s.mustGet(ctx, id)
	if err != nil {
		return err
	}
	return cmp.Or(s.allow(ctx, c, works), notArchived(c))
}

func notArchived(c *Case) error {
	if c.Status == caserecord.StatusARCHIVED {
		return fault.Invalid("", "This case is archived. Restore it first.")
	}
	return nil
}

// ifVisible returns the case, or nil if a change has just hidden it from the caller.
func (s *Service) ifVisible(ctx context.Context, c *Case) (*Case, error) {
	switch err := s.allow(ctx, c, reads); {
	case err == nil:
		return c, nil
	case fault.Is(err, fault.CodeNotFound):
		return nil, nil
	default:
		return nil, err
	}
}
