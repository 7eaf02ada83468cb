package cad

import (
	"context"
	"slices"

	"github.com/lockstep/lockstep/ent"
	"github.com/lockstep/lockstep/ent/itemversion"
	"github.com/lockstep/lockstep/ent/versionmerge"
	"github.com/lockstep/lockstep/internal/format/fcstd"
	"github.com/lockstep/lockstep/internal/format/fcstd/merge"
	"github.com/lockstep/lockstep/internal/platform/db"
	"github.com/lockstep/lockstep/internal/platform/fault"
	"github.com/lockstep/lockstep/internal/platform/list"
	"github.com/lockstep/lockstep/internal/platform/viewer"
)

// maxMergeAttempts bounds the restarts of one push. Each restart means that
// someone else's push went through.
const maxMergeAttempts = 25

// reasonHeadKeptMoving refuses a merge that used up its attempts.
const reasonHeadKeptMoving merge.Reason = "HEAD_KEPT_MOVING"

// mergingPush is a push that is to be merged with the head if that has moved.
type mergingPush struct {
	*Service
	reason itemversion.Context
	origin Origin

	attempts int
	// latest is the outcome of the last attempt, or nil.
	latest *mergeAttempt
}

// mergePlan names all that a merge is made from, besides the pushed file.
type mergePlan struct {
	headID string
	// baseID is the published version that the file started from.
	baseID string
	// earlierID is a merged push from that same base, which the file may continue.
	earlierID string
	// continues is set if the file is known to.
	continues bool
}

// store is called with the item locked. Unless it has a merge with the present
// head at hand, it has one made with the item unlocked, and is then called again.
func (p *mergingPush) store(ctx context.Context, a arrival) (Outcome, error) {
	if !a.verdict.behind {
		return p.checkpoint(ctx, a, p.reason)
	}
	plan, err := p.plan(ctx, a)
	switch {
	case err != nil:
		return Outcome{}, err
	case p.latest != nil && p.latest.plan == plan && len(p.latest.conflicts) > 0:
		return p.refuse(ctx, a, p.latest.conflicts)
	case p.latest != nil && p.latest.plan == plan:
		return p.publishMerged(ctx, a)
	case p.attempts == maxMergeAttempts:
		return p.refuse(ctx, a, []merge.Conflict{{Reason: reasonHeadKeptMoving, Message: "The head moved again during every attempt"}})
	}
	return Outcome{}, unlockedWork(func(ctx context.Context) (err error) {
		p.discardAttempt()
		p.attempts++
		p.latest, err = p.attemptMerge(ctx, a, plan)
		return err
	})
}

// discardAttempt lets the sweep have the last merged file, unless a version refers to it.
func (p *mergingPush) discardAttempt() {
	if p.latest != nil && p.latest.done != nil {
		p.latest.done()
	}
}

func (p *mergingPush) plan(ctx context.Context, a arrival) (mergePlan, error) {
	plan := mergePlan{headID: a.item.HeadID, baseID: a.verdict.base.ID}
	merges := p.DB.VersionMerge.Query().Where(versionmerge.ItemID(a.item.ID), versionmerge.BaseID(plan.baseID))
	if named := p.origin.BaseVersionID; named != nil && *named != plan.baseID {
		isPushed, err := merges.Clone().Where(versionmerge.PushedID(*named)).Exist(ctx)
		if err != nil || isPushed {
			plan.earlierID, plan.continues = *named, true
			return plan, err
		}
	}
	earlier, err := db.Optional(merges.Where(versionmerge.AuthorID(a.verdict.userID), versionmerge.WorkstationID(a.verdict.workstationID)).
		Order(ent.Desc(versionmerge.FieldPosition)).First(ctx))
	if earlier != nil {
		// As everywhere, a workstation has one copy of a file unless it says otherwise.
		plan.earlierID, plan.continues = earlier.PushedID, a.verdict.workstationID != "" && !p.origin.ExactBase
	}
	return plan, err
}

// refuse keeps the file as a conflict copy, like any other stale push.
func (p *mergingPush) refuse(ctx context.Context, a arrival, conflicts []merge.Conflict) (Outcome, error) {
	if fcstd.IsPath(a.item.Path) || conflicts[0].Reason != merge.UnknownFormat {
		a.verdict.refusal = fault.New(fault.CodeStale, "%s has changed since the version that your file started from, and the two can't be merged. %s. "+
			"Your file is kept as a conflict copy. Redo the change on the new head, publish the copy over it, or delete the copy.",
			a.item.PartNumber, &merge.ConflictError{Conflicts: conflicts})
	}
	outcome, err := p.checkpoint(ctx, a, p.reason)
	outcome.MergeConflicts = conflicts
	return outcome, err
}

// publishMerged keeps the pushed file and publishes the merged one.
func (p *mergingPush) publishMerged(ctx context.Context, a arrival) (Outcome, error) {
	create := p.newVersion(a).SetContext(p.reason).SetState(itemversion.StateUNPUBLISHED).SetExpiresAt(p.Clock.Now().Add(p.config.CheckpointTTL))
	if a.sent != nil {
		create.SetSentGraph(a.sent)
	}
	pushed, err := create.Save(ctx)
	if err != nil {
		return Outcome{}, err
	}
	newNames := map[string]string{}
	for _, rename := range p.latest.renamed {
		newNames[rename.From] = rename.To
	}
	// First, so that the cap on checkpoints passes over both parents.
	record, err := p.DB.VersionMerge.Create().SetItemID(a.item.ID).SetPosition(a.item.HeadPosition + 1).
		SetHeadID(a.item.HeadID).SetPushedID(pushed.ID).SetBaseID(a.verdict.base.ID).
		SetAuthorID(a.verdict.userID).SetWorkstationID(a.verdict.workstationID).
		SetNewNames(newNames).SetNeedsRecompute(p.latest.needsRecompute).Save(ctx)
	if err != nil {
		return Outcome{}, err
	}

	// The merged file is on no workstation. Were it the pusher's, their locks would
	// move on to it, and their next push would overwrite the colleague's work.
	a.verdict.workstationID, a.verdict.base, a.verdict.refusal = "", headOf(a.item), nil
	a.file, a.inside, a.sent = p.latest.file, p.latest.inside, nil
	outcome, err := p.checkpoint(ctx, a, p.reason)
	if err != nil {
		return Outcome{}, err
	}
	outcome.Merged = true
	return outcome, p.DB.VersionMerge.UpdateOne(record).SetResultID(outcome.VersionID).Exec(ctx)
}

// neededByMerges returns the versions that eviction must pass over: the parents
// of a merged head, and the merged pushes that live locks' files now start from.
func (s *Service) neededByMerges(ctx context.Context, item *ent.Item, live []*ent.EditSession) ([]string, error) {
	merges, err := s.DB.VersionMerge.Query().Where(versionmerge.ItemID(item.ID), versionmerge.Or(
		versionmerge.Position(item.HeadPosition),
		db.In(versionmerge.FieldBaseID, list.Map(live, func(e *ent.EditSession) string { return e.BaseID })),
	)).Order(ent.Desc(versionmerge.FieldPosition)).All(ctx)
	var needed []string
	if len(merges) > 0 && merges[0].Position == item.HeadPosition {
		needed = []string{merges[0].HeadID, merges[0].PushedID}
	}
	for _, held := range live {
		if i := slices.IndexFunc(merges, func(m *ent.VersionMerge) bool {
			return m.BaseID == held.BaseID && m.AuthorID == held.UserID && (m.WorkstationID == held.WorkstationID || m.WorkstationID == "")
		}); i >= 0 {
			needed = append(needed, merges[i].PushedID)
		}
	}
	return needed, err
}

// Merges returns what the merged ones among some checkpoints were made from, by their IDs.
func (s *Service) Merges(ctx context.Context, checkpointIDs []string) (map[string]*ent.VersionMerge, error) {
	if err := s.check(ctx, viewer.RoleViewer); err != nil {
		return nil, err
	}
	merges, err := s.DB.VersionMerge.Query().Where(db.In(versionmerge.FieldResultID, checkpointIDs)).All(ctx)
	byResult := make(map[string]*ent.VersionMerge, len(merges))
	for _, m := range merges {
		byResult[m.ResultID] = m
	}
	return byResult, err
}
