package tree

import (
	"cmp"
	"context"
	"strconv"

	"entgo.io/ent/dialect/sql"

	"github.com/lockstep/lockstep/ent"
	"github.com/lockstep/lockstep/ent/treeversion"
	"github.com/lockstep/lockstep/internal/format/decision"
	"github.com/lockstep/lockstep/internal/platform/batch"
	"github.com/lockstep/lockstep/internal/platform/db"
	"github.com/lockstep/lockstep/internal/platform/fault"
	"github.com/lockstep/lockstep/internal/platform/list"
	"github.com/lockstep/lockstep/internal/platform/page"
	"github.com/lockstep/lockstep/internal/platform/viewer"
)

// nodesOf returns the nodes of the version that a row refers to. It crosses
// accounts unchecked: whoever may see the row may see that version.
func nodesOf[P any](ctx context.Context, s *Service, row P, versionID func(P) string) (decision.Nodes, error) {
	version, err := batch.One(ctx, "tree versions", row, versionID, func(ctx context.Context, ids []string) ([]*ent.TreeVersion, error) {
		return s.DB.TreeVersion.Query().Where(db.In(treeversion.FieldID, ids)).All(viewer.AcrossAccounts(ctx))
	})
	if version == nil {
		return nil, cmp.Or[error](err, errNoTree)
	}
	return version.Nodes, err
}

// Nodes returns the current nodes of a tree that the caller has been given. They are read-only.
func (s *Service) Nodes(ctx context.Context, t *ent.Tree) (decision.Nodes, error) {
	return nodesOf(ctx, s, t, func(t *ent.Tree) string { return t.VersionID })
}

// versions selects the versions that the account may read of the trees that it
// may see. What a tree held before it was made public stays at home.
func (s *Service) versions(accountID string) everywhere[*ent.TreeVersion, *ent.TreeVersionQuery] {
	return acrossAccounts[*ent.TreeVersion](s.DB.TreeVersion.Query().Where(treeversion.Or(
		treeversion.AccountID(accountID),
		func(s *sql.Selector) {
			s.Where(sql.ExprP(s.C("number") + " >= (SELECT public_from_version FROM trees WHERE trees.id = " + s.C("tree_id") + ")"))
		},
	)))
}

// Versions returns a page of a tree's versions, newest first.
func (s *Service) Versions(ctx context.Context, t *ent.Tree, args page.Args) (*page.Connection[*ent.TreeVersion], error) {
	return page.ReadChildren(ctx, t, s.versions(viewer.AccountID(ctx)), page.Children[*ent.TreeVersion, int]{
		Name: "versions of trees", ParentColumn: treeversion.FieldTreeID,
		ParentID: func(v *ent.TreeVersion) string { return v.TreeID },
		Order: page.Order[*ent.TreeVersion, int]{
			Column: treeversion.FieldNumber, Value: func(v *ent.TreeVersion) int { return v.Number }, Descending: true, Unique: true,
		},
	}, args)
}

// Version returns one version of a tree, or nil.
func (s *Service) Version(ctx context.Context, t *ent.Tree, number int) (*ent.TreeVersion, error) {
	return list.First(batch.Many(ctx, "tree version "+strconv.Itoa(number), t, func(v *ent.TreeVersion) string { return v.TreeID },
		func(ctx context.Context, ids []string) ([]*ent.TreeVersion, error) {
			query := s.versions(viewer.AccountID(ctx))
			query.WhereP(db.In(treeversion.FieldTreeID, ids), treeversion.Number(number))
			return query.All(ctx)
		}))
}

// Diff lists what changed between two versions; a nil to means the current one.
func (s *Service) Diff(ctx context.Context, t *ent.Tree, from int, to *int) ([]decision.Change, error) {
	before, err := s.nodesAt(ctx, t, &from)
	if err != nil {
		return nil, err
	}
	after, err := s.nodesAt(ctx, t, to)
	if err != nil {
		return nil, err
	}
	return decision.Diff(before, after), nil
}

func (s *Service) nodesAt(ctx context.Context, t *ent.Tree, number *int) (decision.Nodes, error) {
	if number == nil {
		return s.Nodes(ctx, t)
	}
	version, err := s.Version(ctx, t, *number)
	if version == nil {
		return nil, cmp.Or[error](err, fault.New(fault.CodeNotFound, "The tree has no version %d.", *number))
	}
	return version.Nodes, err
}

const versionPrefix = "trv"

// storeVersion stores nodes as the version that t already names as its current one.
func (s *Service) storeVersion(ctx context.Context, t *ent.Tree, nodes decision.Nodes) error {
	return s.DB.TreeVersion.Create().SetID(t.VersionID).SetTreeID(t.ID).SetNumber(t.Version).SetNodes(nodes).
		SetAuthorID(viewer.UserID(ctx)).SetCreatedAt(t.UpdatedAt).Exec(ctx)
}

// sweepVersions deletes the versions of deleted trees once nothing needs them.
func (s *Service) sweepVersions(ctx context.Context) error {
	_, err := s.DB.ExecContext(ctx, `DELETE FROM tree_versions WHERE tree_id IS NULL
		AND NOT EXISTS (SELECT 1 FROM runs WHERE version_id = tree_versions.id)
		AND NOT EXISTS (SELECT 1 FROM trees WHERE base_id = tree_versions.id)
		AND NOT EXISTS (SELECT 1 FROM tree_proposals WHERE base_id = tree_versions.id OR proposed_id = tree_versions.id)`)
	return err
}
