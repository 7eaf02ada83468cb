package tree

import (
	"context"

	"github.com/lockstep/lockstep/ent"
	treerow "github.com/lockstep/lockstep/ent/tree"
	"github.com/lockstep/lockstep/internal/format/decision"
	"github.com/lockstep/lockstep/internal/platform/batch"
	"github.com/lockstep/lockstep/internal/platform/db"
	"github.com/lockstep/lockstep/internal/platform/fault"
	"github.com/lockstep/lockstep/internal/platform/list"
	"github.com/lockstep/lockstep/internal/platform/optional"
	"github.com/lockstep/lockstep/internal/platform/page"
	"github.com/lockstep/lockstep/internal/platform/viewer"
)

// trees selects the live trees that v may see; run it across accounts.
func (s *Service) trees(v viewer.Viewer) *ent.TreeQuery {
	return s.DB.Tree.Query().Where(visibleTo(v), treerow.DeletedAtIsNil())
}

// Trees returns those of the trees that the caller may see.
func (s *Service) Trees(ctx context.Context, ids []string) ([]*ent.Tree, error) {
	v, err := viewer.Require(ctx, viewer.RoleViewer)
	if err != nil {
		return nil, err
	}
	return s.trees(v).Where(db.In(treerow.FieldID, ids)).All(viewer.AcrossAccounts(ctx))
}

// Tree returns a tree, or nil if the caller may not see it.
func (s *Service) Tree(ctx context.Context, id string) (*ent.Tree, error) {
	return list.First(s.Trees(ctx, []string{id}))
}

// Of returns the tree that a row refers to, or nil if the caller may not see it.
func Of[P any](ctx context.Context, s *Service, row P, treeID func(P) string) (*ent.Tree, error) {
	return batch.One(ctx, "trees", row, treeID, s.Trees)
}

// ListTrees returns a page of trees, or of those in the bin that the caller may restore.
func (s *Service) ListTrees(ctx context.Context, f Filter, deleted bool, args page.Args) (*page.Connection[*ent.Tree], error) {
	v, err := viewer.Require(ctx, viewer.RoleViewer)
	if err != nil {
		return nil, err
	}
	query := s.DB.Tree.Query().Where(treerow.DeletedAtIsNil())
	if deleted {
		query = s.DB.Tree.Query().Where(treerow.DeletedAtNotNil(), editableBy(v))
	}
	return search[*ent.Tree](ctx, v, query, f, args)
}

// Format is a file format for a tree.
type Format string

// The formats.
const (
	FormatJSON    Format = "JSON"
	FormatYAML    Format = "YAML"
	FormatMermaid Format = "MERMAID"
)

// Export writes a tree as a file.
func (s *Service) Export(ctx context.Context, t *ent.Tree, format Format) (string, error) {
	nodes, err := s.Nodes(ctx, t)
	if err != nil {
		return "", err
	}
	doc := decision.Document{Name: t.Name, Description: optional.Value(t.Description), Category: optional.Value(t.Category), Tags: t.Tags, Nodes: nodes}
	switch format {
	case FormatJSON:
		return doc.JSON()
	case FormatYAML:
		return doc.YAML()
	case FormatMermaid:
		return doc.Mermaid(), nil
	}
	return "", fault.Invalid("format", "'format' must be JSON, YAML or MERMAID.")
}

var (
	errNoTree      = fault.NotFound("tree")
	errNotYourTree = fault.Forbidden("Only the tree's author and their admins may change it. Fork it to make your own.")
)

// lockTreeIfAny holds a live tree that v may see, of any account. It is nil if there is none.
func (s *Service) lockTreeIfAny(ctx context.Context, v viewer.Viewer, id string) (*ent.Tree, error) {
	return db.Optional(s.trees(v).Where(treerow.ID(id), db.Locked).Only(viewer.AcrossAccounts(ctx)))
}

// lockTree is lockTreeIfAny for a tree that the caller has named.
func (s *Service) lockTree(ctx context.Context, v viewer.Viewer, id string) (*ent.Tree, error) {
	t, err := s.lockTreeIfAny(ctx, v, id)
	if err == nil && t == nil {
		return nil, errNoTree
	}
	return t, err
}

// lockToEdit holds a live tree that v may change.
func (s *Service) lockToEdit(ctx context.Context, v viewer.Viewer, id string) (*ent.Tree, error) {
	t, err := s.lockTree(ctx, v, id)
	if err == nil && !mayEdit(v, t.AccountID, t.AuthorID) {
		return nil, errNotYourTree
	}
	return t, err
}
