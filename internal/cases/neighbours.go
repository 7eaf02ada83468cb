package cases

import (
	"context"

	"github.com/lockstep/lockstep/ent"
	"github.com/lockstep/lockstep/internal/format/report"
)

// Neighbours are the other domains that cases are linked to.
type Neighbours struct {
	Plans   Plans
	Library Library
	Links   Links
	// DescribeRow returns a title and the context of a triage row that the caller may see.
	DescribeRow func(ctx context.Context, row TriageRow) (title, text string, err error)
}

// Plans gives an account's caps.
type Plans interface {
	// LockPlan holds the account's row until the transaction ends. Call it before locking a case.
	LockPlan(ctx context.Context) (*ent.Plan, error)
}

// Library holds trees, steps and runs. Its lookups by ID return what the caller may see.
type Library interface {
	// Related returns the best matches among what every member may see.
	Related(ctx context.Context, words []string, limit int) ([]*ent.Tree, []*ent.Step, error)
	Trees(ctx context.Context, ids []string) ([]*ent.Tree, error)
	Steps(ctx context.Context, ids []string) ([]*ent.Step, error)
	Runs(ctx context.Context, ids []string) ([]*ent.Run, error)
	Report(ctx context.Context, run *ent.Run) (report.Report, error)
	StartRun(ctx context.Context, treeID string, idempotencyKey *string) (*ent.Run, error)
}

// Links holds share links.
type Links interface {
	// Forget takes a record out of its links, in the context's transaction.
	Forget(ctx context.Context, targetID string) error
}
