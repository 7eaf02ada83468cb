package tree

import (
	"context"

	"github.com/lockstep/lockstep/ent"
	"github.com/lockstep/lockstep/internal/format/decision"
	"github.com/lockstep/lockstep/internal/platform/batch"
	"github.com/lockstep/lockstep/internal/platform/db"
	"github.com/lockstep/lockstep/internal/platform/viewer"
)

const maxSuggestions = 10

// Suggestion is a step that other runs added at a node.
type Suggestion struct {
	RunID    string        `sql:"run_id"`
	Type     decision.Type `sql:"type"`
	Content  string        `sql:"content"`
	StepID   string        `sql:"step_id"`
	RunCount int           `sql:"run_count"`
}

// Suggestions ranks what the account's other runs of the same tree added at the
// run's current node. It leaves out their notes, and what this run has already.
func (s *Service) Suggestions(ctx context.Context, r *ent.Run) ([]*Suggestion, error) {
	return batch.Many(ctx, "suggestions", r, func(found *Suggestion) string { return found.RunID },
		func(ctx context.Context, ids []string) ([]*Suggestion, error) {
			return db.Select[*Suggestion](ctx, s.DB, `
				SELECT ranked.run_id, latest.type, latest.content, ranked.step_id, ranked.run_count FROM (
					SELECT r.id AS run_id, MAX(e.id) AS latest_id, COALESCE(MAX(e.source_step_id), '') AS step_id,
						COUNT(DISTINCT e.run_id) AS run_count,
						row_number() OVER (PARTITION BY r.id ORDER BY COUNT(DISTINCT e.run_id) DESC, MAX(e.id) DESC) AS place
					FROM runs r
					JOIN runs other ON other.tree_id = r.tree_id AND other.account_id = r.account_id AND other.id <> r.id
					JOIN run_entries e ON e.run_id = other.id AND e.node_key = r.current_node_key AND e.source IS NOT NULL
					WHERE r.account_id = $1 AND r.id`+s.DB.InList("$2")+` AND (NOT e.from_private OR other.user_id = r.user_id)
					AND NOT EXISTS (SELECT 1 FROM run_entries own WHERE own.run_id = r.id AND own.match_key = e.match_key)
					GROUP BY r.id, e.match_key
				) ranked JOIN run_entries latest ON latest.id = ranked.latest_id
				WHERE ranked.place <= $3 ORDER BY ranked.place`, viewer.AccountID(ctx), db.List(ids), maxSuggestions)
		})
}

// SuggestedStep returns the library step behind a suggestion, or nil.
func (s *Service) SuggestedStep(ctx context.Context, suggestion *Suggestion) (*ent.Step, error) {
	return batch.One(ctx, "steps", suggestion, func(found *Suggestion) string { return found.StepID }, s.Steps)
}
