package model

import (
	"github.com/lockstep/lockstep/ent"
	"github.com/lockstep/lockstep/ent/editsession"
	"github.com/lockstep/lockstep/ent/handoff"
	"github.com/lockstep/lockstep/ent/itemversion"
	"github.com/lockstep/lockstep/ent/partsubscription"
	"github.com/lockstep/lockstep/internal/format/dag"
	"github.com/lockstep/lockstep/internal/platform/page"
)

// The entities of the CAD domain.
type (
	Item             = ent.Item
	Workstation      = ent.Workstation
	EditSession      = ent.EditSession
	Handoff          = ent.Handoff
	PartSubscription = ent.PartSubscription
	Dag              = dag.Graph
	DagNode          = dag.Node
	DagEdge          = dag.Edge
)

// The enums of the CAD domain.
type (
	ContextLevel         = editsession.ContextLevel
	ReleaseCause         = editsession.ReleaseCause
	HandoffAnswer        = handoff.Answer
	HandoffState         = handoff.State
	CheckpointContext    = itemversion.Context
	CheckpointState      = itemversion.State
	RevisionStatus       = itemversion.Status
	PartSubscriptionType = partsubscription.Type
	RevisionPolicy       = partsubscription.RevisionPolicy
	DagEdgeType          = dag.EdgeType
	ValidationState      = dag.ValidationState
)

// The lists of the CAD domain.
type (
	ItemConnection             = page.Connection[*Item]
	ItemEdge                   = page.Edge[*Item]
	WorkstationConnection      = page.Connection[*Workstation]
	WorkstationEdge            = page.Edge[*Workstation]
	EditSessionConnection      = page.Connection[*EditSession]
	EditSessionEdge            = page.Edge[*EditSession]
	CheckpointConnection       = page.Connection[*Checkpoint]
	CheckpointEdge             = page.Edge[*Checkpoint]
	RevisionConnection         = page.Connection[*Revision]
	RevisionEdge               = page.Edge[*Revision]
	PartSubscriptionConnection = page.Connection[*PartSubscription]
	PartSubscriptionEdge       = page.Edge[*PartSubscription]
	ResolvedItemConnection     = page.Connection[*ResolvedItem]
	ResolvedItemEdge           = page.Edge[*ResolvedItem]
	SyncChangeConnection       = page.Connection[*SyncChange]
	SyncChangeEdge             = page.Edge[*SyncChange]
)

// Version is a Checkpoint or a Revision.
type Version interface {
	Node
	isVersion()
}

// Checkpoint is a version without a number.
type Checkpoint struct{ *ent.ItemVersion }

// Revision is a version with a number.
type Revision struct{ *ent.ItemVersion }

func (Checkpoint) isVersion() {}
func (Revision) isVersion()   {}

// EditEvent is a change to a lock.
type EditEvent struct {
	*EventHeader
	ItemID            string
	PartNumber        string
	SessionID         string
	HolderID          string
	WorkstationID     string
	ContextLevel      ContextLevel
	ObjectID          *string
	Interference      *Interference
	ReleaseCause      *ReleaseCause
	ResolvedSessionID *string
	HandoffID         *string
	HandoffAnswer     *HandoffAnswer
	Message           *string
}

// SyncEvent is a change in what a workstation's subscriptions resolve to.
type SyncEvent struct {
	*EventHeader
	WorkstationID string
	ItemID        *string
	PartNumber    *string
	VersionID     *string
	ItemCount     int
}

// Interference says how far one lock gets in the way of another.
type Interference string

// SyncAction says what a workstation should do about an item.
type SyncAction string
