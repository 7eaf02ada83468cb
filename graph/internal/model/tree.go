package model

import (
	"github.com/lockstep/lockstep/ent"
	runrow "github.com/lockstep/lockstep/ent/run"
	"github.com/lockstep/lockstep/ent/runentry"
	"github.com/lockstep/lockstep/ent/treeproposal"
	"github.com/lockstep/lockstep/internal/format/decision"
	"github.com/lockstep/lockstep/internal/platform/page"
	"github.com/lockstep/lockstep/internal/platform/viewer"
)

// The entities of trees, steps and runs.
type (
	Tree         = ent.Tree
	TreeVersion  = ent.TreeVersion
	TreeProposal = ent.TreeProposal
	Step         = ent.Step
	StepUse      = ent.StepUse
	Run          = ent.Run
)

// The enums of trees, steps and runs.
type (
	Visibility         = viewer.Visibility
	StepType           = decision.Type
	TreeChangeKind     = decision.ChangeKind
	TreeField          = decision.Field
	MergeSide          = decision.Side
	TreeProposalStatus = treeproposal.Status
	StepSource         = runentry.Source
	RunOutcome         = runrow.Outcome
)

// The lists of trees, steps and runs.
type (
	TreeConnection         = page.Connection[*Tree]
	TreeEdge               = page.Edge[*Tree]
	TreeVersionConnection  = page.Connection[*TreeVersion]
	TreeVersionEdge        = page.Edge[*TreeVersion]
	TreeProposalConnection = page.Connection[*TreeProposal]
	TreeProposalEdge       = page.Edge[*TreeProposal]
	StepConnection         = page.Connection[*Step]
	StepEdge               = page.Edge[*Step]
	StepUseConnection      = page.Connection[*StepUse]
	StepUseEdge            = page.Edge[*StepUse]
	RunConnection          = page.Connection[*Run]
	RunEdge                = page.Edge[*Run]
)
