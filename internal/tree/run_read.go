package tree

import (
	"cmp"
	"context"
	"time"

	"github.com/lockstep/lockstep/ent"
	runrow "github.com/lockstep/lockstep/ent/run"
	"github.com/lockstep/lockstep/ent/runentry"
	"github.com/lockstep/lockstep/internal/format/decision"
	"github.com/lockstep/lockstep/internal/platform/batch"
	"github.com/lockstep/lockstep/internal/platform/db"
	"github.com/lockstep/lockstep/internal/platform/list"
	"github.com/lockstep/lockstep/internal/platform/page"
	"github.com/lockstep/lockstep/internal/platform/viewer"
)

// runs selects the runs that v may read.
func (s *Service) runs(v viewer.Viewer) *ent.RunQuery {
	if v.Role.AtLeast(viewer.RoleAdmin) {
		return s.DB.Run.Query()
	}
	return s.DB.Run.Query().Where(runrow.UserID(v.UserID))
}

// Runs returns those of the runs that the caller may read.
func (s *Service) Runs(ctx context.Context, ids []string) ([]*ent.Run, error) {
	v, err := viewer.Require(ctx, viewer.RoleViewer)
	if err != nil {
		return nil, err
	}
	return s.runs(v).Where(db.In(runrow.FieldID, ids)).All(ctx)
}

// Run returns a run, or nil if the caller may not read it.
func (s *Service) Run(ctx context.Context, id string) (*ent.Run, error) {
	return list.First(s.Runs(ctx, []string{id}))
}

// RunOf returns the run that a row refers to, or nil if the caller may not read it.
func RunOf[P any](ctx context.Context, s *Service, row P, runID func(P) string) (*ent.Run, error) {
	return batch.One(ctx, "runs", row, runID, s.Runs)
}

// ListRuns returns a page of the runs that the caller may read.
func (s *Service) ListRuns(ctx context.Context, open *bool, userID *string, args page.Args) (*page.Connection[*ent.Run], error) {
	v, err := viewer.Require(ctx, viewer.RoleViewer)
	if err != nil {
		return nil, err
	}
	query := s.runs(v)
	if userID != nil {
		query.Where(runrow.UserID(*userID))
	}
	if open != nil && *open {
		query.Where(runrow.OutcomeIsNil())
	} else if open != nil {
		query.Where(runrow.OutcomeNotNil())
	}
	return page.Read(ctx, query, page.Newest[*ent.Run](), args)
}

// RunsOf returns a page of the runs of a tree that the caller may read.
func (s *Service) RunsOf(ctx context.Context, t *ent.Tree, args page.Args) (*page.Connection[*ent.Run], error) {
	v, err := viewer.Require(ctx, viewer.RoleViewer)
	if err != nil {
		return nil, err
	}
	return page.ReadChildren(ctx, t, s.runs(v), page.Children[*ent.Run, string]{
		Name: "runs of trees", ParentColumn: runrow.FieldTreeID,
		ParentID: func(r *ent.Run) string { return r.TreeID }, Order: page.Newest[*ent.Run](),
	}, args)
}

func (s *Service) pinnedNodes(ctx context.Context, r *ent.Run) (decision.Nodes, error) {
	return nodesOf(ctx, s, r, func(r *ent.Run) string { return r.VersionID })
}

// CurrentNode returns the node that a run has reached, as it is in the run's version of the tree.
func (s *Service) CurrentNode(ctx context.Context, r *ent.Run) (*decision.Node, error) {
	nodes, err := s.pinnedNodes(ctx, r)
	return nodes.Find(r.CurrentNodeKey), err
}

// entries returns a run's answers and custom steps, oldest first. It caches, so it is not for use before a write.
func (s *Service) entries(ctx context.Context, r *ent.Run) ([]*ent.RunEntry, error) {
	return batch.Many(ctx, "run entries", r, func(e *ent.RunEntry) string { return e.RunID },
		func(ctx context.Context, ids []string) ([]*ent.RunEntry, error) {
			return s.DB.RunEntry.Query().Where(db.In(runentry.FieldRunID, ids)).Order(runentry.ByPosition()).All(ctx)
		})
}

func isAnswer(e *ent.RunEntry) bool { return e.Source == "" }

// CustomSteps returns the steps that were added to a run, oldest first.
func (s *Service) CustomSteps(ctx context.Context, r *ent.Run) ([]*ent.RunEntry, error) {
	entries, err := s.entries(ctx, r)
	return list.Filter(entries, func(e *ent.RunEntry) bool { return !isAnswer(e) }), err
}

// Answer is a decision that was answered, or an action that was done.
type Answer struct {
	Node *decision.Node
	// Option is nil for an action.
	Option     *decision.Option
	Notes      *string
	AnsweredAt time.Time
}

// Answers returns the path that a run has taken.
func (s *Service) Answers(ctx context.Context, r *ent.Run) ([]Answer, error) {
	visits, err := s.visits(ctx, r)
	var answers []Answer
	for _, visit := range visits {
		if visit.answer != nil {
			answers = append(answers, *visit.answer)
		}
	}
	return answers, err
}

// visit is a run's stay at one node.
type visit struct {
	node *decision.Node
	// answer is nil at the current node, and at one that the run stepped back from.
	answer    *Answer
	abandoned bool
	added     []*ent.RunEntry
}

// visits tells a run in order, with each custom step under the node that it followed.
func (s *Service) visits(ctx context.Context, r *ent.Run) ([]visit, error) {
	nodes, nodesErr := s.pinnedNodes(ctx, r)
	entries, err := s.entries(ctx, r)
	if err = cmp.Or(err, nodesErr); err != nil {
		return nil, err
	}
	var visits []visit
	var waiting []*ent.RunEntry
	// arrive adds the visit to a node on the path. Waiting steps of other nodes are
	// from a branch that was taken back; they were still done, so they are told too.
	arrive := func(key string, answer *Answer) {
		here := visit{node: nodes.Find(key), answer: answer}
		for _, step := range waiting {
			if step.NodeKey == key {
				here.added = append(here.added, step)
			} else {
				visits = append(visits, visit{node: nodes.Find(step.NodeKey), abandoned: true, added: []*ent.RunEntry{step}})
			}
		}
		visits, waiting = append(visits, here), nil
	}
	for _, e := range entries {
		if !isAnswer(e) {
			waiting = append(waiting, e)
			continue
		}
		node := nodes.Find(e.NodeKey)
		arrive(e.NodeKey, &Answer{Node: node, Option: node.Option(e.OptionKey), Notes: e.Notes, AnsweredAt: e.CreatedAt})
	}
	arrive(r.CurrentNodeKey, nil)
	return visits, nil
}
