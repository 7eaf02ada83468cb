package cases

import (
	"context"
	"errors"

	"github.com/lockstep/lockstep/ent/caseattachment"
	"github.com/lockstep/lockstep/ent/caseexchange"
	"github.com/lockstep/lockstep/ent/schema"
	"github.com/lockstep/lockstep/internal/platform/batch"
	"github.com/lockstep/lockstep/internal/platform/db"
	"github.com/lockstep/lockstep/internal/platform/fault"
	"github.com/lockstep/lockstep/internal/platform/idempotency"
	"github.com/lockstep/lockstep/internal/platform/input"
	"github.com/lockstep/lockstep/internal/platform/list"
	"github.com/lockstep/lockstep/internal/platform/page"
	"github.com/lockstep/lockstep/internal/platform/viewer"
)

// Question is what someone asks in a case.
type Question struct {
	Text    string
	Context *string
	// Priority raises the case's own if it is higher.
	Priority       *schema.Priority
	IdempotencyKey *string
}

// Ask stores a question. A job answers it, after the case's earlier questions.
func (s *Service) Ask(ctx context.Context, caseID string, q Question) (*Case, *Exchange, error) {
	if err := viewer.Check(ctx, viewer.RoleViewer); err != nil {
		return nil, nil, err
	}
	if err := errors.Join(input.Required("question", q.Text, maxText), input.OptionalText("context", q.Context, maxText)); err != nil {
		return nil, nil, err
	}
	var c *Case
	var exchange *Exchange
	id, err := idempotency.Once(ctx, s.Keys, "caseAsk "+caseID, q.IdempotencyKey, func(ctx context.Context) (id string, err error) {
		c, err = s.change(ctx, caseID, works, func(ctx context.Context, c *Case) (err error) {
			exchange, err = s.ask(ctx, c, q)
			return err
		})
		if err != nil {
			return "", err
		}
		return exchange.ID, nil
	})
	if err != nil || exchange != nil && exchange.ID == id {
		return c, exchange, err
	}
	// A retry, so the first request made the exchange.
	if c, err = s.mustGet(ctx, caseID); err != nil {
		return nil, nil, err
	}
	exchange, err = visiblePart(ctx, s.DB.CaseExchange.Query(), "exchange", id)
	return c, exchange, err
}

func (s *Service) ask(ctx context.Context, c *Case, q Question) (*Exchange, error) {
	counts, err := s.countsOf(ctx, []string{c.ID})
	if err != nil {
		return nil, err
	}
	if counts[c.ID].PendingExchanges >= maxPendingExchanges {
		return nil, full(maxPendingExchanges, "unanswered questions", "Wait for an answer.")
	}
	exchange, err := s.DB.CaseExchange.Create().SetCaseID(c.ID).SetNumber(counts[c.ID].Exchanges + 1).
		SetAskerID(viewer.UserID(ctx)).SetAskedAt(s.Clock.Now()).SetStatus(caseexchange.StatusPENDING).
		SetQuestion(q.Text).SetSearchKey(input.Fold(q.Text)).SetNillableContext(input.UnlessBlank(q.Context)).SetNillablePriority(q.Priority).Save(ctx)
	if err != nil {
		return nil, err
	}
	if c.Untitled {
		c.Title, c.Untitled = titleOf(q.Text), false
	}
	if q.Priority != nil && rank(*q.Priority) < rank(c.Priority) {
		if err := s.setPriority(ctx, c, *q.Priority); err != nil {
			return nil, err
		}
	}
	if err := s.Jobs.Enqueue(ctx, jobAnswer, exchange.ID, c.ID); err != nil {
		return nil, err
	}
	return exchange, s.record(ctx, c, "case.asked", exchange.ID, nil)
}

// Retry asks a failed question again, of the rules alone if the caller has given up on the model.
func (s *Service) Retry(ctx context.Context, id string, withoutModel bool) (*Case, *Exchange, error) {
	exchange, err := visiblePart(ctx, s.DB.CaseExchange.Query(), "exchange", id)
	if err != nil {
		return nil, nil, err
	}
	c, err := s.change(ctx, exchange.CaseID, works, func(ctx context.Context, c *Case) error {
		if exchange, err = s.DB.CaseExchange.Get(ctx, id); err != nil || exchange.Status == caseexchange.StatusPENDING {
			return err
		}
		if exchange.Status == caseexchange.StatusANSWERED {
			return fault.Invalid("id", "This question has its answer. Use caseAsk to ask it again.")
		}
		if exchange, err = exchange.Update().SetStatus(caseexchange.StatusPENDING).ClearFailure().SetRulesOnly(withoutModel).Save(ctx); err != nil {
			return err
		}
		if err := s.Jobs.Enqueue(ctx, jobAnswer, id, c.ID); err != nil {
			return err
		}
		return s.record(ctx, c, "case.answer_retried", id, nil)
	})
	return c, exchange, err
}

// Conversation returns a case's exchanges in the order asked.
func (s *Service) Conversation(ctx context.Context, c *Case, args page.Args) (*page.Connection[*Exchange], error) {
	return page.ReadChildren(ctx, c, s.DB.CaseExchange.Query(), page.Children[*Exchange, int]{
		Name: "case conversation", ParentColumn: caseexchange.FieldCaseID, ParentID: func(e *Exchange) string { return e.CaseID },
		Order: page.Order[*Exchange, int]{Column: caseexchange.FieldNumber, Value: func(e *Exchange) int { return e.Number }, Unique: true},
	}, args)
}

// ExchangesByID returns exchanges by ID.
func (s *Service) ExchangesByID(ctx context.Context, ids []string) ([]*Exchange, error) {
	return visibleParts(ctx, s.DB.CaseExchange.Query(), ids)
}

// Citation is a line that an answer relies on. Its attachment is nil once removed.
type Citation struct {
	Attachment *Attachment
	Line       int
	Text       string
}

// Citations returns the lines that an answer cites.
func (s *Service) Citations(ctx context.Context, e *Exchange) ([]*Citation, error) {
	attachments, err := batch.Load(ctx, "cited attachments", e, func(e *Exchange) string { return e.CaseID },
		func(ctx context.Context, caseIDs []string) (map[string][]*Attachment, error) {
			rows, err := s.DB.CaseAttachment.Query().Where(db.In(caseattachment.FieldCaseID, caseIDs)).All(ctx)
			batch.Note(ctx, rows...)
			byCase := map[string][]*Attachment{}
			for _, a := range rows {
				byCase[a.CaseID] = append(byCase[a.CaseID], a)
			}
			return byCase, err
		})
	byID := list.ByID(attachments)
	return list.Map(e.Citations, func(c schema.Citation) *Citation {
		return &Citation{Attachment: byID[c.AttachmentID], Line: c.Line, Text: c.Text}
	}), err
}
