package graph

import (
	"context"

	"github.com/lockstep/lockstep/ent/casetask"
	"github.com/lockstep/lockstep/graph/generated"
	"github.com/lockstep/lockstep/graph/internal/model"
	"github.com/lockstep/lockstep/internal/cases"
	"github.com/lockstep/lockstep/internal/platform/batch"
	"github.com/lockstep/lockstep/internal/platform/list"
	"github.com/lockstep/lockstep/internal/platform/page"
)

type (
	exchangeResolver    struct{ *Resolver }
	caseFindingResolver struct{ *Resolver }
	caseTaskResolver    struct{ *Resolver }
)

func (r *Resolver) Exchange() generated.ExchangeResolver       { return exchangeResolver{r} }
func (r *Resolver) CaseFinding() generated.CaseFindingResolver { return caseFindingResolver{r} }
func (r *Resolver) CaseTask() generated.CaseTaskResolver       { return caseTaskResolver{r} }

func askPayload(c *model.Case, exchange *model.Exchange, err error) (*model.CaseAskPayload, error) {
	if err != nil {
		mendable, err := userErrors(err)
		return &model.CaseAskPayload{UserErrors: mendable}, err
	}
	return &model.CaseAskPayload{Case: c, Exchange: exchange}, nil
}

func taskPayload(c *model.Case, task *model.CaseTask, err error) (*model.CaseTaskPayload, error) {
	if err != nil {
		mendable, err := userErrors(err)
		return &model.CaseTaskPayload{UserErrors: mendable}, err
	}
	return &model.CaseTaskPayload{Case: c, Task: task}, nil
}

func (r mutationResolver) CaseAsk(ctx context.Context, id, question string, idempotencyKey *string, priority *model.Priority, background *string) (*model.CaseAskPayload, error) {
	return askPayload(r.Investigations.Ask(ctx, id, cases.Question{Text: question, Context: background, Priority: priority, IdempotencyKey: idempotencyKey}))
}

func (r mutationResolver) ExchangeRetry(ctx context.Context, id string, withoutModel bool) (*model.CaseAskPayload, error) {
	return askPayload(r.Investigations.Retry(ctx, id, withoutModel))
}

func (r mutationResolver) CaseFindingAdd(ctx context.Context, caseID, text string) (*model.CaseFindingPayload, error) {
	c, finding, err := r.Investigations.AddFinding(ctx, caseID, text)
	if err != nil {
		mendable, err := userErrors(err)
		return &model.CaseFindingPayload{UserErrors: mendable}, err
	}
	return &model.CaseFindingPayload{Case: c, Finding: finding}, nil
}

func (r mutationResolver) CaseFindingRemove(ctx context.Context, id string) (*model.CasePayload, error) {
	return casePayload(r.Investigations.RemoveFinding(ctx, id))
}

func (r mutationResolver) CaseTaskAdd(ctx context.Context, caseID, text string, kind model.CaseTaskKind) (*model.CaseTaskPayload, error) {
	return taskPayload(r.Investigations.AddTask(ctx, caseID, kind, text))
}

func (r mutationResolver) CaseTaskSetStatus(ctx context.Context, id string, status model.CaseTaskStatus, response *string) (*model.CaseTaskPayload, error) {
	return taskPayload(r.Investigations.SetTaskStatus(ctx, id, status, response))
}

func (r caseResolver) ConversationCount(ctx context.Context, c *model.Case) (int, error) {
	counts, err := r.Investigations.Counts(ctx, c)
	return counts.Exchanges, err
}

func (r caseResolver) Conversation(ctx context.Context, c *model.Case, first *int, after *string, last *int, before *string) (*model.ExchangeConnection, error) {
	return r.Investigations.Conversation(ctx, c, page.Of(first, after, last, before))
}

func (r caseResolver) Findings(ctx context.Context, c *model.Case) ([]*model.CaseFinding, error) {
	return r.Investigations.Findings(ctx, c)
}

func (r caseResolver) Tasks(ctx context.Context, c *model.Case) ([]*model.CaseTask, error) {
	return r.Investigations.Tasks(ctx, c)
}

func (r caseResolver) OpenTasks(ctx context.Context, c *model.Case) ([]*model.CaseTask, error) {
	return r.Investigations.OpenTasks(ctx, c, casetask.KindACTION)
}

func (r caseResolver) OpenQuestions(ctx context.Context, c *model.Case) ([]*model.CaseTask, error) {
	return r.Investigations.OpenTasks(ctx, c, casetask.KindQUESTION)
}

func (r exchangeResolver) Case(ctx context.Context, e *model.Exchange) (*model.Case, error) {
	return loadCase(ctx, r.Resolver, e, func(e *model.Exchange) string { return e.CaseID })
}

func (r exchangeResolver) Asker(ctx context.Context, e *model.Exchange) (*model.User, error) {
	return loadUser(ctx, r.Resolver, e, func(e *model.Exchange) string { return e.AskerID })
}

func (r exchangeResolver) Answer(ctx context.Context, e *model.Exchange) (*string, error) {
	return r.Investigations.AnswerText(ctx, e)
}

func (r exchangeResolver) Citations(ctx context.Context, e *model.Exchange) ([]*model.Citation, error) {
	citations, err := r.Investigations.Citations(ctx, e)
	return list.Map(citations, func(c *cases.Citation) *model.Citation { return (*model.Citation)(c) }), err
}

func (r exchangeResolver) Related(ctx context.Context, e *model.Exchange) ([]*model.RelatedRecord, error) {
	related, err := r.Investigations.Related(ctx, e)
	return list.Map(related, func(found *cases.Related) *model.RelatedRecord {
		return &model.RelatedRecord{ID: found.ID, Kind: model.RelatedKind(found.Kind), Title: found.Title, FixTitle: found.FixTitle}
	}), err
}

func (r caseFindingResolver) Case(ctx context.Context, f *model.CaseFinding) (*model.Case, error) {
	return loadCase(ctx, r.Resolver, f, func(f *model.CaseFinding) string { return f.CaseID })
}

func (r caseFindingResolver) Author(ctx context.Context, f *model.CaseFinding) (*model.User, error) {
	return loadUser(ctx, r.Resolver, f, func(f *model.CaseFinding) string { return batch.Key(f.AuthorID) })
}

func (r caseTaskResolver) Case(ctx context.Context, t *model.CaseTask) (*model.Case, error) {
	return loadCase(ctx, r.Resolver, t, func(t *model.CaseTask) string { return t.CaseID })
}

func (r caseTaskResolver) Author(ctx context.Context, t *model.CaseTask) (*model.User, error) {
	return loadUser(ctx, r.Resolver, t, func(t *model.CaseTask) string { return batch.Key(t.AuthorID) })
}
