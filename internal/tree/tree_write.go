package tree

import (
	"cmp"
	"context"
	"fmt"
	"io"

	"github.com/lockstep/lockstep/ent"
	"github.com/lockstep/lockstep/internal/format/decision"
	"github.com/lockstep/lockstep/internal/platform/audit"
	"github.com/lockstep/lockstep/internal/platform/db"
	"github.com/lockstep/lockstep/internal/platform/fault"
	"github.com/lockstep/lockstep/internal/platform/id"
	"github.com/lockstep/lockstep/internal/platform/input"
	"github.com/lockstep/lockstep/internal/platform/viewer"
)

// Create makes a tree.
func (s *Service) Create(ctx context.Context, d Draft) (Saved, error) {
	return s.create(ctx, d, "input.")
}

// Import makes a tree from a file in any of the formats that decision.Import reads.
func (s *Service) Import(ctx context.Context, file io.Reader, visibility viewer.Visibility) (Saved, error) {
	if err := viewer.Check(ctx, viewer.RoleEditor); err != nil {
		return Saved{}, err
	}
	data, err := io.ReadAll(io.LimitReader(file, decision.MaxFileSize+1))
	if err != nil {
		return Saved{}, fmt.Errorf("read tree file: %w", err)
	}
	doc, ignored, err := decision.Import(data)
	if err != nil {
		return Saved{}, fault.Invalid("file", "The tree was not imported: %s.", err)
	}
	saved, err := s.create(ctx, Draft{
		Labels: Labels{Category: &doc.Category, Tags: doc.Tags, Visibility: visibility},
		Name:   doc.Name, Description: &doc.Description, Nodes: doc.Nodes,
	}, "")
	if err != nil {
		return Saved{}, err
	}
	saved.Warnings = append(saved.Warnings, asFaults("", ignored)...)
	return saved, nil
}

func (s *Service) create(ctx context.Context, d Draft, prefix string) (Saved, error) {
	if err := cmp.Or(viewer.Check(ctx, viewer.RoleEditor), d.check(prefix)); err != nil {
		return Saved{}, err
	}
	return db.Tx(ctx, s.DB, func(ctx context.Context) (Saved, error) {
		if err := s.reserveTrees(ctx, 1); err != nil {
			return Saved{}, err
		}
		t, err := s.insert(ctx, s.DB.Tree.Create(), d)
		return d.saved(t, prefix), err
	})
}

// insert stores a checked draft as the caller's new tree.
func (s *Service) insert(ctx context.Context, row *ent.TreeCreate, d Draft) (*ent.Tree, error) {
	now := s.Clock.Now()
	d.fill(row.Mutation())
	t, err := row.SetAuthorID(viewer.UserID(ctx)).SetVersion(1).SetVersionID(id.New(versionPrefix)).
		SetCreatedAt(now).SetUpdatedAt(now).Save(ctx)
	if err != nil {
		return nil, err
	}
	if err := s.storeVersion(ctx, t, d.Nodes); err != nil {
		return nil, err
	}
	if err := s.auditPublishing(ctx, "tree.published", t.ID, t.Name, viewer.Private, t.Visibility); err != nil {
		return nil, err
	}
	return t, s.announceTree(ctx, "tree.created", t)
}

// Changes is an update of a tree.
type Changes struct {
	LabelChanges

	Name            input.Change[string]
	Description     input.Change[string]
	Nodes           input.Change[decision.Nodes]
	ExpectedVersion *int
}

// Update changes a tree. Only a change to its nodes makes a new version.
func (s *Service) Update(ctx context.Context, treeID string, changes Changes) (Saved, error) {
	return asRole(ctx, s, viewer.RoleEditor, func(ctx context.Context, v viewer.Viewer) (Saved, error) {
		t, err := s.lockToEdit(ctx, v, treeID)
		if err != nil {
			return Saved{}, err
		}
		if expected := changes.ExpectedVersion; expected != nil && *expected != t.Version {
			return Saved{}, fault.New(fault.CodeStale,
				"The tree is at version %d, not %d. Read it again and redo your change.", t.Version, *expected).At("input.expectedVersion")
		}
		d, err := s.draftOf(ctx, t)
		if err != nil {
			return Saved{}, err
		}
		d = Draft{
			Labels:      d.with(changes.LabelChanges),
			Name:        changes.Name.Apply(d.Name),
			Description: changes.Description.ApplyOptional(d.Description),
			Nodes:       changes.Nodes.Apply(d.Nodes),
		}
		return s.rewrite(ctx, t, t.Update(), d, "input.")
	})
}

// rewrite checks a draft and stores it in a locked tree, with whatever else row sets.
func (s *Service) rewrite(ctx context.Context, old *ent.Tree, row *ent.TreeUpdateOne, d Draft, prefix string) (Saved, error) {
	oldNodes, err := s.Nodes(ctx, old)
	if err = cmp.Or(err, d.check(prefix)); err != nil {
		return Saved{}, err
	}
	version := old.Version
	if !d.Nodes.Equal(oldNodes) {
		version++
		row.SetVersion(version).SetVersionID(id.New(versionPrefix))
	}
	if old.Visibility != viewer.Public {
		row.SetPublicFromVersion(version)
	}
	d.fill(row.Mutation())
	t, err := row.SetUpdatedAt(s.Clock.Now()).Save(ctx)
	if err == nil && version != old.Version {
		err = s.storeVersion(ctx, t, d.Nodes)
	}
	if err != nil {
		return Saved{}, err
	}
	if err := s.auditPublishing(ctx, "tree.published", t.ID, t.Name, old.Visibility, t.Visibility); err != nil {
		return Saved{}, err
	}
	return d.saved(t, prefix), s.announceTree(ctx, "tree.updated", t)
}

// auditPublishing records that a tree or step has become readable outside its account.
func (s *Service) auditPublishing(ctx context.Context, action, subjectID, name string, before, after viewer.Visibility) error {
	if before == viewer.Public || after != viewer.Public {
		return nil
	}
	return s.Audit.Record(ctx, action, subjectID, audit.Details{"name": name})
}
