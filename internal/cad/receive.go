package cad

import (
	"context"
	"errors"

	"github.com/lockstep/lockstep/ent"
	"github.com/lockstep/lockstep/internal/format/dag"
	"github.com/lockstep/lockstep/internal/format/fcstd/merge"
	"github.com/lockstep/lockstep/internal/platform/blob"
	"github.com/lockstep/lockstep/internal/platform/db"
	"github.com/lockstep/lockstep/internal/platform/fault"
	"github.com/lockstep/lockstep/internal/platform/idempotency"
	"github.com/lockstep/lockstep/internal/platform/viewer"
)

// Delivery is a file for an item, as a push or a commit brings it.
type Delivery struct {
	PartNumber     string
	File           blob.Source
	Origin         Origin
	Graph          *dag.Graph
	IdempotencyKey *string
	// Merge asks for a push to be merged with a head that has moved.
	Merge bool
}

// Outcome is what became of a file. It is what a retry gets again.
type Outcome struct {
	VersionID           string
	SubscribersNotified int
	DagSynced           bool
	SessionReleased     bool
	Merged              bool
	MergeConflicts      []merge.Conflict
	// Refusal says why a file that would have been published was only kept.
	Refusal *fault.Error
}

// Stored is an Outcome with its version, which is nil if that has since been removed.
type Stored struct {
	Outcome
	Version *ent.ItemVersion
}

// arrival is a stored file on its way to being a version of a locked item.
type arrival struct {
	item    *ent.Item
	file    blob.File
	inside  contents
	sent    *dag.Graph
	verdict verdict
}

// unlockedWork is returned by a store function that needs something slow done
// first. It is run with the item unlocked, and the file is then judged again.
type unlockedWork func(context.Context) error

func (unlockedWork) Error() string { return "there is work to do with the item unlocked" }

// receive does the slow part, storing and reading the file, before it locks the item and calls store.
func (s *Service) receive(ctx context.Context, operation string, d Delivery, read bool, store func(context.Context, arrival) (Outcome, error)) (Stored, error) {
	if err := s.check(ctx, viewer.RoleEditor); err != nil {
		return Stored{}, err
	}
	if err := checkGraph(d.Graph); err != nil {
		return Stored{}, err
	}
	item, err := s.Item(ctx, d.PartNumber)
	if err != nil {
		return Stored{}, err
	}
	file, done, err := s.Files.Take(ctx, d.File)
	if err != nil {
		return Stored{}, err
	}
	defer done()
	a := arrival{file: file, sent: d.Graph, inside: contents{graph: d.Graph}}
	if read {
		if a.inside, err = s.readContents(ctx, item, file, d.Graph); err != nil {
			return Stored{}, err
		}
	}
	decide := func(ctx context.Context) (_ Outcome, err error) {
		if a.item, err = s.lockItem(ctx, item.ID); err != nil {
			return Outcome{}, err
		}
		if a.verdict, err = s.judge(ctx, a.item, d.Origin); err != nil {
			return Outcome{}, err
		}
		return store(ctx, a)
	}
	for {
		outcome, err := idempotency.Once(ctx, s.Keys, operation+" "+item.ID, d.IdempotencyKey, decide)
		if err == nil {
			return s.stored(ctx, outcome)
		}
		if work, ok := errors.AsType[unlockedWork](err); ok {
			err = work(ctx)
		}
		if err != nil {
			return Stored{}, err
		}
	}
}

func (s *Service) stored(ctx context.Context, outcome Outcome) (Stored, error) {
	version, err := db.Optional(s.DB.ItemVersion.Get(ctx, outcome.VersionID))
	if err == nil && outcome.Refusal != nil {
		err = outcome.Refusal
	}
	return Stored{Outcome: outcome, Version: version}, err
}
