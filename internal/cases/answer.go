package cases

import (
	"context"
	"errors"

	"github.com/lockstep/lockstep/ent"
	"github.com/lockstep/lockstep/ent/casechange"
	"github.com/lockstep/lockstep/ent/caseexchange"
	"github.com/lockstep/lockstep/ent/caserecord"
	"github.com/lockstep/lockstep/ent/schema"
	"github.com/lockstep/lockstep/internal/cases/assist"
	"github.com/lockstep/lockstep/internal/platform/job"
	"github.com/lockstep/lockstep/internal/platform/list"
	"github.com/lockstep/lockstep/internal/platform/llm"
	"github.com/lockstep/lockstep/internal/platform/optional"
)

const (
	jobAnswer = "case.answer"
	// An error on this attempt or a later one fails the exchange.
	lastAttempt = 4
	// Attempts cut short by a restart count too. Past this many, the question itself is suspected.
	hopelessAttempt = 10

	internalFailure = "the server could not prepare an answer; its log has the cause"
	capReached      = "Your plan's monthly cap on cases with model help is reached."
)

var errNewEvidence = errors.New("a file was attached while the answer was being made")

// composed is an answer that is ready to store.
type composed struct {
	assist.Answer
	by         schema.GeneratedBy
	relatedIDs []string
}

// answer is the job that answers a question. It may run again after a crash,
// so the answer is stored only if the exchange is still pending.
func (s *Service) answer(ctx context.Context, j job.Job) error {
	e, err := s.pendingExchange(j.SubjectID).WithCase().Only(ctx)
	if err != nil || e.Edges.Case == nil {
		return ent.MaskNotFound(err)
	}
	if j.Attempt > hopelessAttempt {
		return s.fail(ctx, e, internalFailure)
	}
	if err = s.attempt(ctx, e, true); errors.Is(err, errNewEvidence) {
		err = s.attempt(ctx, e, false)
	}
	if err == nil || ctx.Err() != nil {
		return err
	}
	return s.retryOrFail(ctx, e, j.Attempt, err)
}

// attempt composes an answer and stores it. Clients often attach a file just after
// asking, so if picky, it won't store a rules-made answer that has missed one.
func (s *Service) attempt(ctx context.Context, e *Exchange, picky bool) error {
	began := e.Edges.Case
	answer, err := s.compose(ctx, began, e)
	if err != nil {
		return err
	}
	return s.whilePending(ctx, e, func(ctx context.Context, c *Case) error {
		missed, err := s.DB.CaseChange.Query().
			Where(casechange.CaseID(c.ID), casechange.NumberGT(began.ChangeCount), casechange.Type(eventAttached)).Exist(ctx)
		if err != nil {
			return err
		}
		if missed && picky && answer.by == byRules {
			return errNewEvidence
		}
		return s.storeAnswer(ctx, c, e, answer)
	})
}

func (s *Service) pendingExchange(id string) *ent.CaseExchangeQuery {
	return s.DB.CaseExchange.Query().Where(caseexchange.ID(id), caseexchange.StatusEQ(caseexchange.StatusPENDING))
}

func (s *Service) whilePending(ctx context.Context, e *Exchange, work edit) error {
	_, err := s.locked(ctx, e.CaseID, func(ctx context.Context, c *Case) error {
		if pending, err := s.pendingExchange(e.ID).Exist(ctx); err != nil || !pending {
			return err
		}
		return work(ctx, c)
	})
	return unlessPurged(err)
}

func (s *Service) compose(ctx context.Context, c *Case, e *Exchange) (composed, error) {
	question := turnOf(e)
	b, err := s.fullBrief(ctx, c, e.Number, question)
	if err != nil {
		return composed{}, err
	}
	if e.Priority != nil {
		question.Context += "\nThe priority of this question is " + string(*e.Priority) + "."
	}
	answer := composed{by: byModel}
	if answer.relatedIDs, err = s.findRelated(ctx, c, e, b); err != nil {
		return answer, err
	}
	wanted, allowed := s.config.Model != nil && !e.RulesOnly, false
	if wanted {
		if allowed, err = s.countModelUse(ctx, c); err != nil {
			return answer, err
		}
	}
	if allowed {
		answer.Answer, err = s.config.Model.Answer(ctx, b, question, e.CutOff)
		return answer, err
	}
	answer.Answer, answer.by = assist.RulesAnswer(b, question), byRules
	if wanted {
		answer.Text += " " + capReached
	}
	return answer, nil
}

func (s *Service) storeAnswer(ctx context.Context, c *Case, e *Exchange, a composed) error {
	err := e.Update().SetStatus(caseexchange.StatusANSWERED).ClearFailure().SetAnsweredAt(s.Clock.Now()).
		SetKind(caseexchange.Kind(a.Kind)).SetAnswer(a.Text).SetGeneratedBy(a.by).SetRelatedIds(a.relatedIDs).
		SetCitations(list.Map(a.Citations, func(c assist.Citation) schema.Citation { return schema.Citation(c) })).
		SetDroppedCitationCount(a.Unverified).Exec(ctx)
	if err != nil {
		return err
	}
	if c.Status != caserecord.StatusARCHIVED {
		if err := s.applyAnswer(ctx, c, a); err != nil {
			return err
		}
	}
	return s.record(ctx, c, "case.answered", e.ID, details{"generatedBy": a.by})
}

// applyAnswer adds to the case what an answer brings.
func (s *Service) applyAnswer(ctx context.Context, c *Case, a composed) error {
	c.NeedsData = a.Kind == assist.KindNeedsMoreData || a.Kind == assist.KindClarification
	if a.Summary != "" && (a.by == byModel || c.Summary == nil || c.SummaryByRules) {
		c.Summary, c.SummaryByRules = &a.Summary, a.by == byRules
	}
	if err := s.addFindings(ctx, c, a.Findings, a.by); err != nil {
		return err
	}
	if err := s.addTasks(ctx, c, a.Tasks, a.Questions, &a.by); err != nil || !isOpen(c) {
		return err
	}
	if a.FixTitle != "" {
		if err := s.addFix(ctx, c, a.FixTitle, optional.NonZero(a.FixDescription), a.by); err != nil {
			return err
		}
	}
	return s.setStatus(ctx, c, caserecord.StatusINVESTIGATING)
}

// retryOrFail shows the cause of a failed attempt on the exchange, and decides on another.
func (s *Service) retryOrFail(ctx context.Context, e *Exchange, attempt int, cause error) error {
	message := internalFailure
	failure, fromModel := errors.AsType[*llm.Error](cause)
	if fromModel {
		message = failure.Error()
	}
	if attempt >= lastAttempt || fromModel && !failure.Temporary() {
		s.Logger.WarnContext(ctx, "a question could not be answered", "exchange", e.ID, "error", cause, "cause", errors.Unwrap(cause))
		return s.fail(ctx, e, message)
	}
	err := s.DB.CaseExchange.Update().Where(caseexchange.ID(e.ID), caseexchange.StatusEQ(caseexchange.StatusPENDING)).
		SetFailure(message).SetCutOff(e.CutOff || fromModel && failure.Kind == llm.Truncated).Exec(ctx)
	if fromModel && failure.RetryAfter > 0 {
		cause = &job.RetryAfter{Wait: failure.RetryAfter, Cause: cause}
	}
	return errors.Join(cause, err)
}

func (s *Service) fail(ctx context.Context, e *Exchange, message string) error {
	return s.whilePending(ctx, e, func(ctx context.Context, c *Case) error {
		if err := e.Update().SetStatus(caseexchange.StatusFAILED).SetFailure(message).Exec(ctx); err != nil {
			return err
		}
		return s.record(ctx, c, "case.answer_failed", e.ID, details{"failure": message})
	})
}
