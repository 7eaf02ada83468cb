package tree

import (
	"cmp"
	"context"
	"slices"
	"strings"

	"entgo.io/ent/dialect/sql"

	"github.com/lockstep/lockstep/ent"
	"github.com/lockstep/lockstep/ent/runentry"
	"github.com/lockstep/lockstep/internal/format/decision"
	"github.com/lockstep/lockstep/internal/platform/db"
	"github.com/lockstep/lockstep/internal/platform/fault"
	"github.com/lockstep/lockstep/internal/platform/input"
	"github.com/lockstep/lockstep/internal/platform/list"
	"github.com/lockstep/lockstep/internal/platform/optional"
)

// maxEntries caps a run's answers and custom steps together.
const maxEntries = 500

// Advance answers the node that a run is at, and moves on. Repeating the last answer changes nothing.
func (s *Service) Advance(ctx context.Context, runID, fromNodeKey string, optionKey, notes *string) (*ent.Run, error) {
	return s.withRun(ctx, runID, func(ctx context.Context, r *ent.Run) (*ent.Run, error) {
		if err := cmp.Or(checkOpen(r), input.OptionalText("notes", notes, maxNotesLength)); err != nil {
			return nil, err
		}
		if fromNodeKey != r.CurrentNodeKey {
			last, err := s.lastAnswer(ctx, r)
			if last != nil && last.NodeKey == fromNodeKey && last.OptionKey == optional.Value(optionKey) && optional.Value(last.Notes) == optional.Value(notes) {
				return r, nil
			}
			return nil, cmp.Or(err, movedOn(r))
		}
		node, err := s.CurrentNode(ctx, r)
		if err != nil {
			return nil, err
		}
		next, err := follow(node, optional.Value(optionKey))
		if err != nil {
			return nil, err
		}
		if err := s.addEntry(ctx, r, s.DB.RunEntry.Create().SetOptionKey(optional.Value(optionKey)).SetNillableNotes(notes)); err != nil {
			return nil, err
		}
		return s.saveRun(ctx, "run.advanced", r.Update().SetCurrentNodeKey(next))
	})
}

// follow returns the key of the node that an answer leads to.
func follow(node *decision.Node, optionKey string) (string, error) {
	if option := node.Option(optionKey); option != nil {
		return option.NextKey, nil
	}
	switch {
	case len(node.Options) > 0:
		keys := list.Map(node.Options, func(o decision.Option) string { return o.Key })
		return "", fault.Invalid("optionKey", "Node %q needs one of these options: %s.", node.Key, strings.Join(keys, ", "))
	case node.NextKey == "":
		return "", fault.Invalid("fromNodeKey", "Nothing follows node %q. Complete the run, or step back.", node.Key)
	case optionKey != "":
		return "", fault.Invalid("optionKey", "Node %q is an action and has no options. Leave 'optionKey' out.", node.Key)
	}
	return node.NextKey, nil
}

// StepBack takes back a run's last answer.
func (s *Service) StepBack(ctx context.Context, runID, fromNodeKey string) (*ent.Run, error) {
	return s.withRun(ctx, runID, func(ctx context.Context, r *ent.Run) (*ent.Run, error) {
		last, err := s.lastAnswer(ctx, r)
		switch err = cmp.Or(err, checkOpen(r)); {
		case err != nil:
			return nil, err
		case fromNodeKey != r.CurrentNodeKey:
			return nil, movedOn(r)
		case last == nil:
			return nil, fault.Invalid("fromNodeKey", "The run is at its start, so there is no answer to take back.")
		}
		if err := s.DB.RunEntry.DeleteOne(last).Exec(ctx); err != nil {
			return nil, err
		}
		return s.saveRun(ctx, "run.stepped_back", r.Update().SetCurrentNodeKey(last.NodeKey))
	})
}

func movedOn(r *ent.Run) error {
	return fault.New(fault.CodeStale, "The run is at node %q now. Read it again.", r.CurrentNodeKey).At("fromNodeKey")
}

func (s *Service) lastAnswer(ctx context.Context, r *ent.Run) (*ent.RunEntry, error) {
	return db.Optional(s.DB.RunEntry.Query().Where(runentry.RunID(r.ID), runentry.SourceIsNil()).
		Order(runentry.ByPosition(sql.OrderDesc())).First(ctx))
}

// addEntry appends an answer or custom step at the current node of a locked run.
func (s *Service) addEntry(ctx context.Context, r *ent.Run, row *ent.RunEntryCreate) error {
	positions, err := s.DB.RunEntry.Query().Where(runentry.RunID(r.ID)).Select(runentry.FieldPosition).Ints(ctx)
	if err != nil {
		return err
	}
	if len(positions) >= maxEntries {
		return fault.New(fault.CodeLimitExceeded, "The run has %d answers and custom steps. Complete it and start another.", maxEntries)
	}
	return row.SetRunID(r.ID).SetPosition(slices.Max(append(positions, 0)) + 1).SetNodeKey(r.CurrentNodeKey).
		SetCreatedAt(s.Clock.Now()).Exec(ctx)
}
