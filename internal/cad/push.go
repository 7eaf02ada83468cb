package cad

import (
	"context"
	"errors"

	"github.com/lockstep/lockstep/ent"
	"github.com/lockstep/lockstep/ent/editsession"
	"github.com/lockstep/lockstep/ent/itemversion"
	"github.com/lockstep/lockstep/internal/format/dag"
	"github.com/lockstep/lockstep/internal/format/fcstd/merge"
	"github.com/lockstep/lockstep/internal/platform/blob"
	"github.com/lockstep/lockstep/internal/platform/db"
	"github.com/lockstep/lockstep/internal/platform/event"
	"github.com/lockstep/lockstep/internal/platform/fault"
	"github.com/lockstep/lockstep/internal/platform/idempotency"
	"github.com/lockstep/lockstep/internal/platform/viewer"
)

// closing says what each context of a checkpoint does.
var closing = map[itemversion.Context]struct {
	publishes bool
	releases  editsession.ContextLevel
}{
	itemversion.ContextSKETCH_CLOSE:   {releases: editsession.ContextLevelSKETCH},
	itemversion.ContextBODY_CLOSE:     {publishes: true, releases: editsession.ContextLevelPARTDESIGN},
	itemversion.ContextASSEMBLY_CLOSE: {publishes: true, releases: editsession.ContextLevelASSEMBLY},
	itemversion.ContextMANUAL:         {publishes: true},
	itemversion.ContextAUTOSAVE:       {},
}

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

// Push stores a checkpoint, updates the graph, releases the lock and emits the
// events, all or nothing. A refused file is kept, and comes back with the error.
func (s *Service) Push(ctx context.Context, reason itemversion.Context, delivery Delivery) (Stored, error) {
	if delivery.Merge && closing[reason].publishes {
		push := &mergingPush{Service: s, reason: reason, origin: delivery.Origin}
		defer push.discardAttempt()
		return s.receive(ctx, "checkpointPush", delivery, true, push.store)
	}
	return s.receive(ctx, "checkpointPush", delivery, reason != itemversion.ContextAUTOSAVE,
		func(ctx context.Context, a arrival) (Outcome, error) { return s.checkpoint(ctx, a, reason) })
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

func (s *Service) checkpoint(ctx context.Context, a arrival, reason itemversion.Context) (Outcome, error) {
	rule, accepted := closing[reason], a.verdict.refusal == nil
	version, err := s.createCheckpoint(ctx, a, reason, rule.publishes && accepted)
	if err != nil {
		return Outcome{}, err
	}
	outcome := Outcome{VersionID: version.ID, DagSynced: accepted && a.inside.graph != nil}
	switch {
	case version.State == itemversion.StatePUBLISHED:
		outcome.SubscribersNotified, err = s.publish(ctx, a.item, version, a.inside)
	case rule.publishes:
		outcome.Refusal = a.verdict.refusal
	case outcome.DagSynced:
		if err = s.replaceGraph(ctx, a.item, a.inside.graph); err == nil && reason != itemversion.ContextAUTOSAVE {
			err = s.Events.Record(ctx, graphUpdated(a.item))
		}
	}
	if err != nil {
		return Outcome{}, err
	}
	if named := a.verdict.session; outcome.Refusal == nil && named != nil && named.EndedAt == nil && named.ContextLevel == rule.releases {
		// Read again, as the new graph may have widened its cone.
		if named, err = s.DB.EditSession.Get(ctx, named.ID); err == nil {
			err = s.release(ctx, a.item, named, editsession.ReleaseCauseCHECKPOINT)
		}
		if err != nil {
			return Outcome{}, err
		}
		outcome.SessionReleased = true
	}
	return outcome, s.enforceCap(ctx, version)
}

func (s *Service) createCheckpoint(ctx context.Context, a arrival, reason itemversion.Context, published bool) (*ent.ItemVersion, error) {
	state := itemversion.StatePUBLISHED
	create := s.newVersion(a).SetContext(reason)
	if !published {
		state = a.verdict.keptAs(closing[reason].publishes)
		if a.sent != nil {
			create.SetSentGraph(a.sent)
		}
	}
	if state == itemversion.StatePUBLISHED || state == itemversion.StateUNPUBLISHED {
		create.SetExpiresAt(s.Clock.Now().Add(s.config.CheckpointTTL))
	}
	version, err := create.SetState(state).Save(ctx)
	if err != nil || reason == itemversion.ContextAUTOSAVE {
		return version, err
	}
	return version, s.Events.Record(ctx, versionEvent("checkpoint.pushed", version))
}

func (s *Service) newVersion(a arrival) *ent.ItemVersionCreate {
	return s.DB.ItemVersion.Create().SetItemID(a.item.ID).SetAuthorID(a.verdict.userID).SetWorkstationID(a.verdict.workstationID).
		SetBlobID(a.file.ID).SetFileHash(a.file.Hash).SetFileSize(a.file.Size).SetBaseID(a.verdict.base.ID).SetCreatedAt(s.Clock.Now())
}

func versionEvent(eventType string, version *ent.ItemVersion) event.Draft {
	return event.Draft{Type: eventType, SubjectID: version.ID, Topics: []string{version.ItemID}}
}
