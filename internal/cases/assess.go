package cases

import (
	"context"
	"errors"
	"math"
	"time"

	"github.com/lockstep/lockstep/ent/caseescalation"
	"github.com/lockstep/lockstep/ent/schema"
	"github.com/lockstep/lockstep/internal/cases/assist"
	"github.com/lockstep/lockstep/internal/platform/db"
	"github.com/lockstep/lockstep/internal/platform/optional"
	"github.com/lockstep/lockstep/internal/platform/viewer"
)

const (
	// grace is the time for what surrounds a model call that a caller waits for.
	grace = 30 * time.Second
	// pollInterval is how often a request looks for what its twin, on any node, is writing.
	pollInterval = 50 * time.Millisecond
)

// assess stores an assessment unless there is one by then. With no model, or one that fails, rules make it.
func (s *Service) assess(ctx context.Context, c *Case, e *Escalation, model *assist.Model) (*Escalation, error) {
	b, err := s.fullBrief(ctx, c, math.MaxInt32, assist.Turn{Question: e.Reason})
	if err != nil {
		s.Logger.WarnContext(ctx, "a case is assessed without its evidence", "escalation", e.ID, "error", err)
		if b, err = s.brief(ctx, c); err != nil {
			return nil, err
		}
	}
	a, by := assist.RulesAssessment(b, e.Reason), byRules
	if model != nil {
		if made, ok := askModel(ctx, s, c, func(ctx context.Context) (assist.Assessment, error) { return model.Assess(ctx, b, e.Reason) }); ok {
			a, by = made, byModel
		}
	}
	_, err = s.locked(ctx, c.ID, func(ctx context.Context, c *Case) error {
		if e, err = s.DB.CaseEscalation.Get(ctx, e.ID); err != nil || e.AssessedAt != nil {
			return err
		}
		e, err = e.Update().SetAssessedAt(s.Clock.Now()).SetGeneratedBy(by).SetSummaryProse(a.SummaryProse).SetWhatWeKnow(a.WhatWeKnow).
			SetLikelyCause(a.LikelyCause).SetSuggestedSteps(a.SuggestedSteps).SetConfidence(caseescalation.Confidence(a.Confidence)).Save(ctx)
		if err != nil {
			return err
		}
		return s.record(ctx, c, "escalation.assessment_ready", e.ID, details{"generatedBy": by})
	})
	return e, err
}

// askModel makes a call that a caller waits for, if the plan allows it, and reports whether it gave a result.
func askModel[T any](ctx context.Context, s *Service, c *Case, call func(context.Context) (T, error)) (result T, ok bool) {
	allowed, err := s.countModelUse(ctx, c)
	if allowed {
		limited, cancel := context.WithTimeout(ctx, s.config.ForegroundTimeout)
		defer cancel()
		result, err = call(limited)
	}
	if err != nil {
		s.Logger.WarnContext(ctx, "rules stand in for the model", "case", c.ID, "error", err, "cause", errors.Unwrap(err))
	}
	return result, allowed && err == nil
}

// awaitAssessment waits for the request that is assessing, and stands in if that has died.
func (s *Service) awaitAssessment(ctx context.Context, e *Escalation) (*Escalation, error) {
	for e.AssessedAt == nil {
		if e.CreatedAt.Before(s.abandonedBefore()) {
			return s.assessByRules(ctx, e)
		}
		if err := pause(ctx); err != nil {
			return nil, err
		}
		var err error
		if e, err = s.DB.CaseEscalation.Get(ctx, e.ID); err != nil {
			return nil, db.NotFoundAs(err, "escalation")
		}
	}
	return e, nil
}

func pause(ctx context.Context) error {
	select {
	case <-time.After(pollInterval):
		return nil
	case <-ctx.Done():
		return ctx.Err()
	}
}

func (s *Service) abandonedBefore() time.Time {
	return s.Clock.Now().Add(-s.config.ForegroundTimeout - grace)
}

// finishAbandonedAssessments covers for a node that died during its one model call.
func (s *Service) finishAbandonedAssessments(ctx context.Context) error {
	abandoned, err := s.DB.CaseEscalation.Query().
		Where(caseescalation.AssessedAtIsNil(), caseescalation.CreatedAtLT(s.abandonedBefore())).All(viewer.AcrossAccounts(ctx))
	for _, e := range abandoned {
		_, failure := s.assessByRules(viewer.InAccount(ctx, e.AccountID), e)
		err = errors.Join(err, unlessPurged(failure))
	}
	return err
}

func (s *Service) assessByRules(ctx context.Context, e *Escalation) (*Escalation, error) {
	c, err := s.DB.CaseRecord.Get(ctx, e.CaseID)
	if err != nil {
		return nil, db.NotFoundAs(err, "case")
	}
	return s.assess(ctx, c, e, nil)
}

// Assessment hands a case to whoever picks it up.
type Assessment struct {
	SummaryProse   string
	WhatWeKnow     []string
	LikelyCause    *string
	SuggestedSteps []string
	Confidence     caseescalation.Confidence
	GeneratedBy    schema.GeneratedBy
}

// AssessmentOf returns an escalation's assessment, or nil while it is being made.
func AssessmentOf(e *Escalation) *Assessment {
	if e.AssessedAt == nil {
		return nil
	}
	return &Assessment{
		SummaryProse: e.SummaryProse, WhatWeKnow: e.WhatWeKnow, LikelyCause: optional.NonZero(e.LikelyCause),
		SuggestedSteps: e.SuggestedSteps, Confidence: e.Confidence, GeneratedBy: e.GeneratedBy,
	}
}
