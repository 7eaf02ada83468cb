package cases

import (
	"context"
	"slices"

	"github.com/lockstep/lockstep/ent"
	"github.com/lockstep/lockstep/ent/casefix"
	"github.com/lockstep/lockstep/ent/caserecord"
	"github.com/lockstep/lockstep/ent/casetask"
	"github.com/lockstep/lockstep/internal/platform/batch"
	"github.com/lockstep/lockstep/internal/platform/db"
	"github.com/lockstep/lockstep/internal/platform/list"
	"github.com/lockstep/lockstep/internal/platform/optional"
	"github.com/lockstep/lockstep/internal/platform/viewer"
)

// Counts are the sizes of a case's lists.
type Counts struct {
	ID               string `sql:"id"`
	Exchanges        int    `sql:"exchanges"`
	PendingExchanges int    `sql:"pending"`
	Attachments      int    `sql:"attachments"`
}

// Counts returns the sizes of a case's lists.
func (s *Service) Counts(ctx context.Context, c *Case) (Counts, error) {
	return batch.Load(ctx, "case counts", c, (*Case).NodeID, s.countsOf)
}

func (s *Service) countsOf(ctx context.Context, ids []string) (map[string]Counts, error) {
	rows, err := db.Select[Counts](ctx, s.DB, `
		SELECT id,
			(SELECT count(*) FROM case_exchanges WHERE case_id = cases.id) AS exchanges,
			(SELECT count(*) FROM case_exchanges WHERE case_id = cases.id AND status = 'PENDING') AS pending,
			(SELECT count(*) FROM case_attachments WHERE case_id = cases.id) AS attachments
		FROM cases WHERE account_id = $1 AND id`+s.DB.InList("$2"), viewer.AccountID(ctx), db.List(ids))
	byID := map[string]Counts{}
	for _, row := range rows {
		byID[row.ID] = row
	}
	return byID, err
}

// NeedsMoreInfo reports whether an unsolved case waits for evidence or for a question's answer.
func (s *Service) NeedsMoreInfo(ctx context.Context, c *Case) (bool, error) {
	questions, err := s.OpenTasks(ctx, c, casetask.KindQUESTION)
	return isOpen(c) && (c.NeedsData || len(questions) > 0), err
}

func isOpen(c *Case) bool {
	return c.Status != caserecord.StatusSOLVED && c.Status != caserecord.StatusARCHIVED
}

// Action is something that a client may offer on a case.
type Action string

// ActionAttach is the action behind canUpload.
const ActionAttach Action = "ATTACH"

// Actions returns what the caller can do with a case now.
func (s *Service) Actions(ctx context.Context, c *Case) ([]Action, error) {
	v, err := viewer.Require(ctx, viewer.RoleViewer)
	if err != nil {
		return nil, err
	}
	invited, err := batch.Many(ctx, "case collaborators", c, func(row *ent.CaseCollaborator) string { return row.CaseID }, s.collaboratorRows)
	if err != nil {
		return nil, err
	}
	counts, err := s.Counts(ctx, c)
	if err != nil {
		return nil, err
	}
	escalation, err := s.OpenEscalation(ctx, c)
	if err != nil {
		return nil, err
	}
	have, archived := accessOf(v, c, invited), c.Status == caserecord.StatusARCHIVED
	working, editor := have >= works && !archived, v.Role.AtLeast(viewer.RoleEditor)
	var actions []Action
	offer := func(possible bool, offered ...Action) {
		if possible {
			actions = append(actions, offered...)
		}
	}
	offer(working && counts.PendingExchanges < maxPendingExchanges, "ASK")
	offer(working && counts.Attachments < maxAttachments, ActionAttach)
	offer(working, "UPDATE", "PROPOSE_FIX", "START_RUN")
	offer(working && isOpen(c), "SOLVE")
	offer(working && !isOpen(c), "REOPEN")
	offer(working && mayEscalate(c, escalation, v.UserID), "ESCALATE")
	offer(editor && c.Waiting && escalation != nil && escalation.EscalatorID != v.UserID, "CLAIM")
	offer(escalation != nil && optional.Value(escalation.ClaimantID) == v.UserID, "RELEASE_CLAIM")
	offer(escalation != nil && (have == owns || have >= works && escalation.EscalatorID == v.UserID), "WITHDRAW_ESCALATION")
	offer(have == owns && editor, "SHARE")
	offer(have == owns && !archived, "INVITE", "ARCHIVE")
	offer(have == owns && archived, "RESTORE")
	offer(have == owns, "PURGE")
	offer(v.Role.AtLeast(viewer.RoleAdmin), "TRANSFER")
	return actions, nil
}

// Stage is how far an investigation has come.
type Stage string

// Progress is where a case stands, derived from its parts.
type Progress struct {
	Stage                Stage
	DoneTaskCount        int
	TaskCount            int
	PendingExchangeCount int
}

// Progress returns where a case stands.
func (s *Service) Progress(ctx context.Context, c *Case) (*Progress, error) {
	counts, err := s.Counts(ctx, c)
	if err != nil {
		return nil, err
	}
	tasks, err := s.Tasks(ctx, c)
	if err != nil {
		return nil, err
	}
	fixes, err := s.Fixes(ctx, c)
	if err != nil {
		return nil, err
	}
	has := func(status casefix.Status) bool {
		return slices.ContainsFunc(fixes, func(f *Fix) bool { return f.Status == status })
	}
	p := &Progress{
		Stage:                "OPENED",
		DoneTaskCount:        len(list.Filter(tasks, func(t *Task) bool { return t.Status == casetask.StatusDONE })),
		TaskCount:            len(list.Filter(tasks, func(t *Task) bool { return t.Status != casetask.StatusDISMISSED })),
		PendingExchangeCount: counts.PendingExchanges,
	}
	switch {
	case has(casefix.StatusAPPLIED_PENDING):
		p.Stage = "VERIFYING"
	case c.SolvedAt != nil:
		p.Stage = "SOLVED"
	case has(casefix.StatusPROPOSED), has(casefix.StatusAPPLIED_PARTIAL):
		p.Stage = "FIXING"
	case counts.Exchanges+counts.Attachments+len(fixes) > 0:
		p.Stage = "DIAGNOSING"
	}
	return p, nil
}
