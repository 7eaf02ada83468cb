package cad

import (
	"context"

	"github.com/lockstep/lockstep/ent"
	"github.com/lockstep/lockstep/ent/editsession"
	"github.com/lockstep/lockstep/ent/itemversion"
	"github.com/lockstep/lockstep/internal/platform/event"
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
