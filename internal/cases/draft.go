package cases

import (
	"context"
	"time"

	"github.com/lockstep/lockstep/ent"
	"github.com/lockstep/lockstep/ent/escalationdraft"
	"github.com/lockstep/lockstep/ent/predicate"
	"github.com/lockstep/lockstep/ent/schema"
	"github.com/lockstep/lockstep/internal/cases/assist"
	"github.com/lockstep/lockstep/internal/platform/db"
)

// standInTime is how long a rules-made draft stands before the model is tried again.
const standInTime = time.Minute

// Draft is an assessment in words for an audience.
type Draft struct {
	CaseID      string
	Text        string
	GeneratedBy schema.GeneratedBy
}

// Draft words an escalation for an audience. Ticket notes are the stored prose.
// The others are written on the first request, by one call however many ask at once.
func (s *Service) Draft(ctx context.Context, id string, audience assist.Audience) (Draft, error) {
	e, err := visiblePart(ctx, s.DB.CaseEscalation.Query(), "escalation", id)
	if err == nil {
		e, err = s.awaitAssessment(ctx, e)
	}
	if err != nil {
		return Draft{}, err
	}
	if audience == assist.TicketNotes {
		return Draft{CaseID: e.CaseID, Text: e.SummaryProse, GeneratedBy: e.GeneratedBy}, nil
	}
	row, err := s.awaitDraft(ctx, e, audience)
	if err != nil {
		return Draft{}, err
	}
	return Draft{CaseID: e.CaseID, Text: row.Text, GeneratedBy: row.GeneratedBy}, nil
}

func (s *Service) awaitDraft(ctx context.Context, e *Escalation, audience assist.Audience) (*ent.EscalationDraft, error) {
	for {
		row, err := s.currentDraft(ctx, e, audience)
		if err != nil || row != nil && row.Text != "" {
			return row, err
		}
		if row == nil {
			c, reserved, err := s.reserveDraft(ctx, e, audience)
			if err != nil {
				return nil, err
			}
			if reserved != nil {
				return s.writeDraft(ctx, c, e, reserved)
			}
		}
		if err := pause(ctx); err != nil {
			return nil, err
		}
	}
}

// currentDraft returns a draft that stands or is being written, or nil.
func (s *Service) currentDraft(ctx context.Context, e *Escalation, audience assist.Audience) (*ent.EscalationDraft, error) {
	return db.Optional(s.DB.EscalationDraft.Query().Where(draftOf(e, audience),
		escalationdraft.Or(escalationdraft.ExpiresAtIsNil(), escalationdraft.ExpiresAtGT(s.Clock.Now()))).Only(ctx))
}

func draftOf(e *Escalation, audience assist.Audience) predicate.EscalationDraft {
	return escalationdraft.And(escalationdraft.EscalationID(e.ID), escalationdraft.Audience(string(audience)))
}

// reserveDraft returns an empty draft for this request to write, or nil if another came first.
func (s *Service) reserveDraft(ctx context.Context, e *Escalation, audience assist.Audience) (c *Case, reserved *ent.EscalationDraft, err error) {
	c, err = s.locked(ctx, e.CaseID, func(ctx context.Context, _ *Case) error {
		reserved = nil // The transaction may be run again.
		if taken, err := s.currentDraft(ctx, e, audience); err != nil || taken != nil {
			return err
		}
		if _, err := s.DB.EscalationDraft.Delete().Where(draftOf(e, audience)).Exec(ctx); err != nil {
			return err
		}
		reserved, err = s.DB.EscalationDraft.Create().SetEscalationID(e.ID).SetAudience(string(audience)).
			SetExpiresAt(s.Clock.Now().Add(s.config.ForegroundTimeout + grace)).Save(ctx)
		return err
	})
	return c, reserved, err
}

func (s *Service) writeDraft(ctx context.Context, c *Case, e *Escalation, row *ent.EscalationDraft) (*ent.EscalationDraft, error) {
	// Other requests may be waiting for this one.
	ctx, cancel := context.WithTimeout(context.WithoutCancel(ctx), s.config.ForegroundTimeout+grace)
	defer cancel()
	audience, update := assist.Audience(row.Audience), s.DB.EscalationDraft.Update().Where(escalationdraft.ID(row.ID))
	if model := s.config.Model; model != nil {
		if text, ok := askModel(ctx, s, c, func(ctx context.Context) (string, error) { return model.Draft(ctx, e.SummaryProse, audience) }); ok {
			row.Text, row.GeneratedBy = text, byModel
			return row, update.SetText(text).SetGeneratedBy(byModel).ClearExpiresAt().Exec(ctx)
		}
	}
	b, err := s.brief(ctx, c)
	if err != nil {
		return nil, err
	}
	row.Text, row.GeneratedBy = assist.RulesDraft(b, audience), byRules
	return row, update.SetText(row.Text).SetGeneratedBy(byRules).SetExpiresAt(s.Clock.Now().Add(standInTime)).Exec(ctx)
}
