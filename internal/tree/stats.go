package tree

import (
	"cmp"
	"context"
	"maps"
	"slices"
	"strings"
	"time"

	"github.com/lockstep/lockstep/ent"
	runrow "github.com/lockstep/lockstep/ent/run"
	"github.com/lockstep/lockstep/internal/format/decision"
	"github.com/lockstep/lockstep/internal/platform/batch"
	"github.com/lockstep/lockstep/internal/platform/db"
	"github.com/lockstep/lockstep/internal/platform/viewer"
)

const (
	// abandonedAfter is how long an open run stands still before it counts as stuck.
	abandonedAfter = 24 * time.Hour
	maxStuckNodes  = 25
)

// Stats says how the account's runs of a tree went.
type Stats struct {
	RunCount, OpenCount int
	Outcomes            []OutcomeCount
	StuckNodes          []*StuckNode
}

// OutcomeCount is how many runs ended in one way.
type OutcomeCount struct {
	Outcome runrow.Outcome
	Count   int
}

// StuckNode is a node where runs stop without a fix.
type StuckNode struct {
	Key string
	// Node is nil if the current version no longer has it.
	Node                            *decision.Node
	UnresolvedCount, AbandonedCount int
}

// runGroup counts the runs of a tree that stand at one node with one outcome, which is empty while open.
type runGroup struct {
	TreeID  string         `sql:"tree_id"`
	NodeKey string         `sql:"current_node_key"`
	Outcome runrow.Outcome `sql:"ending"`
	Runs    int            `sql:"runs"`
	Idle    int            `sql:"idle"`
}

// Stats counts all runs of a tree in the caller's account, without showing any of them.
func (s *Service) Stats(ctx context.Context, t *ent.Tree) (*Stats, error) {
	groups, groupsErr := batch.Many(ctx, "run groups", t, func(g runGroup) string { return g.TreeID },
		func(ctx context.Context, ids []string) ([]runGroup, error) {
			return db.Select[runGroup](ctx, s.DB, `
				SELECT tree_id, current_node_key, COALESCE(outcome, '') AS ending, COUNT(*) AS runs,
					COUNT(*) FILTER (WHERE updated_at < $1) AS idle
				FROM runs WHERE account_id = $2 AND tree_id`+s.DB.InList("$3")+` GROUP BY tree_id, current_node_key, outcome`,
				s.Clock.Now().Add(-abandonedAfter), viewer.AccountID(ctx), db.List(ids))
		})
	nodes, err := s.Nodes(ctx, t)
	if err = cmp.Or(err, groupsErr); err != nil {
		return nil, err
	}
	stats := &Stats{StuckNodes: stuckNodes(groups, nodes)}
	byOutcome := map[runrow.Outcome]int{}
	for _, g := range groups {
		stats.RunCount += g.Runs
		byOutcome[g.Outcome] += g.Runs
	}
	stats.OpenCount = byOutcome[""]
	for _, outcome := range []runrow.Outcome{runrow.OutcomeRESOLVED, runrow.OutcomeESCALATED, runrow.OutcomeWORKAROUND, runrow.OutcomeUNRESOLVED} {
		stats.Outcomes = append(stats.Outcomes, OutcomeCount{outcome, byOutcome[outcome]})
	}
	return stats, nil
}

func stuckNodes(groups []runGroup, nodes decision.Nodes) []*StuckNode {
	byKey := map[string]*StuckNode{}
	at := func(key string) *StuckNode {
		if byKey[key] == nil {
			byKey[key] = &StuckNode{Key: key, Node: nodes.Find(key)}
		}
		return byKey[key]
	}
	for _, g := range groups {
		if g.Outcome == runrow.OutcomeESCALATED || g.Outcome == runrow.OutcomeUNRESOLVED {
			at(g.NodeKey).UnresolvedCount += g.Runs
		} else if g.Outcome == "" && g.Idle > 0 {
			at(g.NodeKey).AbandonedCount += g.Idle
		}
	}
	worst := slices.SortedFunc(maps.Values(byKey), func(a, b *StuckNode) int {
		return cmp.Or(b.UnresolvedCount+b.AbandonedCount-a.UnresolvedCount-a.AbandonedCount, strings.Compare(a.Key, b.Key))
	})
	return worst[:min(len(worst), maxStuckNodes)]
}
