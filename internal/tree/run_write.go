package tree

import (
	"cmp"
	"context"

	"github.com/lockstep/lockstep/ent"
	runrow "github.com/lockstep/lockstep/ent/run"
	"github.com/lockstep/lockstep/internal/platform/db"
	"github.com/lockstep/lockstep/internal/platform/fault"
	"github.com/lockstep/lockstep/internal/platform/idempotency"
	"github.com/lockstep/lockstep/internal/platform/input"
	"github.com/lockstep/lockstep/internal/platform/optional"
	"github.com/lockstep/lockstep/internal/platform/viewer"
)

const maxNotesLength = 10_000

// StartRun starts the caller's run at the root of a tree's current version.
func (s *Service) StartRun(ctx context.Context, treeID string, idempotencyKey *string) (*ent.Run, error) {
	v, err := viewer.Require(ctx, viewer.RoleViewer)
	if err != nil {
		return nil, err
	}
	return s.once(ctx, "runStart "+treeID, idempotencyKey, func(ctx context.Context) (*ent.Run, error) {
		plan, err := s.plans.LockPlan(ctx)
		if err != nil {
			return nil, err
		}
		t, err := s.lockTree(ctx, v, treeID)
		if err != nil {
			return nil, err
		}
		nodes, err := s.Nodes(ctx, t)
		if err != nil {
			return nil, err
		}
		if err := s.countRun(ctx, plan); err != nil {
			return nil, err
		}
		now := s.Clock.Now()
		r, err := s.DB.Run.Create().SetUserID(v.UserID).SetTreeID(t.ID).SetTreeName(t.Name).SetVersionID(t.VersionID).
			SetTreeVersion(t.Version).SetCurrentNodeKey(nodes[0].Key).SetStartedAt(now).SetUpdatedAt(now).Save(ctx)
		if err != nil {
			return nil, err
		}
		return r, s.announceRun(ctx, "run.started", r)
	})
}

// once does work unless the key has been used, and returns the run as it is now.
func (s *Service) once(ctx context.Context, operation string, key *string, work func(context.Context) (*ent.Run, error)) (*ent.Run, error) {
	var r *ent.Run
	runID, err := idempotency.Once(ctx, s.Keys, operation, key, func(ctx context.Context) (id string, err error) {
		if r, err = work(ctx); err != nil {
			return "", err
		}
		return r.ID, nil
	})
	if err != nil {
		return nil, err
	}
	if r == nil {
		r, err = s.DB.Run.Get(ctx, runID)
	}
	return r, db.NotFoundAs(err, "run")
}

// CompleteRun ends a run. Ending it again in the same way changes nothing.
func (s *Service) CompleteRun(ctx context.Context, runID string, outcome runrow.Outcome, notes *string) (*ent.Run, error) {
	return s.withRun(ctx, runID, func(ctx context.Context, r *ent.Run) (*ent.Run, error) {
		if r.Outcome != nil && *r.Outcome == outcome && optional.Value(r.OutcomeNotes) == optional.Value(notes) {
			return r, nil
		}
		if err := cmp.Or(checkOpen(r), input.OptionalText("notes", notes, maxNotesLength)); err != nil {
			return nil, err
		}
		return s.saveRun(ctx, "run.completed", r.Update().SetOutcome(outcome).SetNillableOutcomeNotes(notes).SetCompletedAt(s.Clock.Now()))
	})
}

// ReopenRun takes back a run's outcome.
func (s *Service) ReopenRun(ctx context.Context, runID string) (*ent.Run, error) {
	return s.withRun(ctx, runID, func(ctx context.Context, r *ent.Run) (*ent.Run, error) {
		if r.Outcome == nil {
			return r, nil
		}
		return s.saveRun(ctx, "run.reopened", r.Update().ClearOutcome().ClearOutcomeNotes().ClearCompletedAt())
	})
}

// DeleteRun deletes a run, takes it out of its links, and returns its ID.
func (s *Service) DeleteRun(ctx context.Context, runID string) (string, error) {
	_, err := s.withRun(ctx, runID, func(ctx context.Context, r *ent.Run) (*ent.Run, error) {
		if err := s.links.Forget(ctx, r.ID); err != nil {
			return nil, err
		}
		if err := s.DB.Run.DeleteOne(r).Exec(ctx); err != nil {
			return nil, err
		}
		return r, s.announceRun(ctx, "run.deleted", r)
	})
	return runID, err
}

// withRun runs work in a transaction that holds one of the caller's own runs.
func (s *Service) withRun(ctx context.Context, runID string, work func(context.Context, *ent.Run) (*ent.Run, error)) (*ent.Run, error) {
	return db.Tx(ctx, s.DB, func(ctx context.Context) (*ent.Run, error) {
		r, err := s.lockOwnRun(ctx, runID)
		if err != nil {
			return nil, err
		}
		return work(ctx, r)
	})
}

func (s *Service) lockOwnRun(ctx context.Context, runID string) (*ent.Run, error) {
	v, err := viewer.Require(ctx, viewer.RoleViewer)
	if err != nil {
		return nil, err
	}
	r, err := s.runs(v).Where(runrow.ID(runID), db.Locked).Only(ctx)
	if err != nil {
		return nil, db.NotFoundAs(err, "run")
	}
	if r.UserID != v.UserID {
		return nil, fault.Forbidden("Only its owner changes or shares a run.")
	}
	return r, nil
}

func checkOpen(r *ent.Run) error {
	if r.Outcome != nil {
		return fault.Invalid("id", "The run has ended. Reopen it to change it.")
	}
	return nil
}

func (s *Service) saveRun(ctx context.Context, eventType string, row *ent.RunUpdateOne) (*ent.Run, error) {
	r, err := row.SetUpdatedAt(s.Clock.Now()).Save(ctx)
	if err != nil {
		return nil, err
	}
	return r, s.announceRun(ctx, eventType, r)
}
