package cases

import (
	"cmp"
	"context"
	"slices"
	"strings"

	"github.com/lockstep/lockstep/ent"
	"github.com/lockstep/lockstep/ent/caserecord"
	"github.com/lockstep/lockstep/internal/cases/assist"
	"github.com/lockstep/lockstep/internal/cases/evidence"
	"github.com/lockstep/lockstep/internal/platform/batch"
	"github.com/lockstep/lockstep/internal/platform/input"
	"github.com/lockstep/lockstep/internal/platform/list"
	"github.com/lockstep/lockstep/internal/platform/optional"
	"github.com/lockstep/lockstep/internal/platform/viewer"
)

const (
	maxRelatedOfKind  = 3
	caseCandidates    = 200
	libraryCandidates = 20
)

// findRelated looks, as the asker, for what matches the question and the leading evidence.
func (s *Service) findRelated(ctx context.Context, c *Case, e *Exchange, b *assist.Brief) ([]string, error) {
	asker, err := s.DB.User.Get(ctx, e.AskerID)
	if err != nil {
		return nil, err
	}
	ctx = viewer.With(ctx, viewer.Viewer{AccountID: c.AccountID, UserID: asker.ID, Role: asker.Role})
	topic := topicOf(c, e, b)
	terms := slices.Concat(topic.asked, list.Filter(topic.logged, func(term string) bool { return !slices.Contains(topic.asked, term) }))
	if len(terms) == 0 {
		return nil, nil
	}
	folded := list.Map(terms, input.Fold)
	solved, err := s.solvedCases(ctx, caseCandidates, caserecord.IDNEQ(c.ID), caserecord.Or(list.Map(folded, caserecord.SearchKeyContains)...))
	if err != nil {
		return nil, err
	}
	trees, steps, err := s.others.Library.Related(ctx, terms, libraryCandidates)
	trees = list.Filter(trees, func(t *ent.Tree) bool {
		return topic.fits(heading(t.Name, t.Category, t.Tags), t.LabelWords, t.AllWords)
	})
	steps = list.Filter(steps, func(step *ent.Step) bool {
		return topic.fits(heading(step.Title, step.Category, step.Tags), step.LabelWords, step.AllWords)
	})
	return slices.Concat(best(solved, folded), closest(trees), closest(steps)), err
}

// topic is the words of what was asked, and of the leading evidence.
type topic struct{ asked, logged []string }

func topicOf(c *Case, e *Exchange, b *assist.Brief) topic {
	asked := assist.Shorten(e.Question, maxTitle)
	if !c.Untitled {
		asked += " " + c.Title
	}
	t := topic{asked: evidence.Terms(asked)}
	if i := slices.IndexFunc(b.Excerpts, func(e evidence.Excerpt) bool { return e.Pattern != nil }); i >= 0 {
		t.logged = evidence.Terms(b.Excerpts[i].Pattern.Template)
	}
	return t
}

// fits reports whether a tree or step is about the topic. One word is enough only if
// a person chose it on both sides, as a large tree holds a few of any log's words somewhere.
func (t topic) fits(heading, description, all string) bool {
	holds := func(terms []string) bool {
		inHead, anywhere := evidence.ScoreWords(heading+description, terms), evidence.ScoreWords(all, terms)
		return inHead >= 2 && 3*inHead >= len(terms) || anywhere >= 2 && 3*anywhere >= 2*len(terms)
	}
	return evidence.ScoreWords(heading, t.asked) > 0 || holds(t.asked) || holds(t.logged)
}

func heading(title string, category *string, tags []string) string {
	return input.Words(strings.Join(append([]string{title, optional.Value(category)}, tags...), " "))
}

// closest returns the IDs of the first few of a ranked list.
func closest[T batch.Row](ranked []T) []string {
	return list.Map(ranked[:min(len(ranked), maxRelatedOfKind)], T.NodeID)
}

// best returns the IDs of the few closest to the folded terms. One shared word is chance, unless it is all there is.
func best(candidates []Related, terms []string) []string {
	scores := map[string]int{}
	for _, r := range candidates {
		if score := evidence.Score(r.SearchKey, terms); score >= min(2, len(terms)) {
			scores[r.ID] = score + evidence.Score(input.Fold(r.Title), terms)
		}
	}
	matches := list.Filter(candidates, func(r Related) bool { return scores[r.ID] > 0 })
	slices.SortStableFunc(matches, func(a, b Related) int { return cmp.Compare(scores[b.ID], scores[a.ID]) })
	return list.Map(matches[:min(len(matches), maxRelatedOfKind)], func(r Related) string { return r.ID })
}
