package cases

import (
	"cmp"
	"context"
	"slices"
	"strings"

	"github.com/lockstep/lockstep/ent"
	"github.com/lockstep/lockstep/ent/casefix"
	"github.com/lockstep/lockstep/ent/caserecord"
	"github.com/lockstep/lockstep/ent/predicate"
	"github.com/lockstep/lockstep/internal/cases/assist"
	"github.com/lockstep/lockstep/internal/cases/evidence"
	"github.com/lockstep/lockstep/internal/platform/batch"
	"github.com/lockstep/lockstep/internal/platform/db"
	"github.com/lockstep/lockstep/internal/platform/viewer"
)

const (
	maxRelatedOfKind  = 3
	relatedCandidates = 200
)

// RelatedKind is what sort of record matches a question.
type RelatedKind string

// The kinds of related record.
const (
	RelatedTree RelatedKind = "TREE"
	RelatedStep RelatedKind = "STEP"
	RelatedCase RelatedKind = "CASE"
)

// Related is a record that matches a question. An exchange stores only its ID:
// each reader is told of those that they may see themselves, so that inviting
// someone, or escalating, reveals nothing about other records.
type Related struct {
	ID    string
	Kind  RelatedKind
	Title string
	// FixTitle is what solved a case, if a fix did.
	FixTitle *string
	// Text is what is searched beside the title.
	Text string
}

// findRelated looks, as the asker, for what matches the question and the leading evidence.
func (s *Service) findRelated(ctx context.Context, c *Case, e *Exchange, b *assist.Brief) ([]string, error) {
	asker, err := s.DB.User.Get(ctx, e.AskerID)
	if err != nil {
		return nil, err
	}
	ctx = viewer.With(ctx, viewer.Viewer{AccountID: c.AccountID, UserID: asker.ID, Role: asker.Role})
	text := assist.Shorten(e.Question, maxTitle)
	if !c.Untitled {
		text += " " + c.Title
	}
	if i := slices.IndexFunc(b.Excerpts, func(e evidence.Excerpt) bool { return e.Pattern != nil }); i >= 0 {
		text += " " + b.Excerpts[i].Pattern.Template
	}
	terms := evidence.Terms(text)
	if len(terms) == 0 {
		return nil, nil
	}
	solved, err := s.solvedCases(ctx, relatedCandidates, caserecord.IDNEQ(c.ID), caserecord.Or(pluck(terms, caserecord.SearchKeyContains)...))
	if err != nil {
		return nil, err
	}
	trees, steps, err := s.others.Library.Related(ctx, strings.Join(terms, " "), maxRelatedOfKind)
	// A large tree holds a few of any question's words somewhere.
	near := func(heading, all string) bool {
		return evidence.Score(heading, terms) > 0 || 2*evidence.Score(all, terms) > len(terms)
	}
	trees = keep(trees, func(t *ent.Tree) bool { return near(t.Name+t.LabelWords, t.AllWords) })
	steps = keep(steps, func(step *ent.Step) bool { return near(step.Title+step.LabelWords, step.Content) })
	return slices.Concat(best(solved, terms), pluck(trees, (*ent.Tree).NodeID), pluck(steps, (*ent.Step).NodeID)), err
}

// best returns the IDs of the closest few. One shared word is chance, unless it is all there is.
func best(candidates []Related, terms []string) []string {
	scores := map[string]int{}
	for _, r := range candidates {
		if score := evidence.Score(r.Title+"\n"+r.Text, terms); score >= min(2, len(terms)) {
			scores[r.ID] = score + evidence.Score(r.Title, terms)
		}
	}
	matches := keep(candidates, func(r Related) bool { return scores[r.ID] > 0 })
	slices.SortStableFunc(matches, func(a, b Related) int { return cmp.Compare(scores[b.ID], scores[a.ID]) })
	return pluck(matches[:min(len(matches), maxRelatedOfKind)], func(r Related) string { return r.ID })
}

func (s *Service) solvedCases(ctx context.Context, limit int, where ...predicate.CaseRecord) ([]Related, error) {
	query, err := s.visible(ctx)
	if err != nil {
		return nil, err
	}
	solved, err := query.Where(caserecord.SolvedAtNotNil()).Where(where...).Order(ent.Desc(caserecord.FieldID)).Limit(limit).All(ctx)
	if err != nil {
		return nil, err
	}
	fixes, err := s.DB.CaseFix.Query().Order(casefix.ByID()).
		Where(db.In(casefix.FieldCaseID, pluck(solved, (*Case).NodeID)), casefix.StatusEQ(casefix.StatusAPPLIED_SUCCESS)).All(ctx)
	worked := map[string]*string{}
	for _, f := range fixes {
		worked[f.CaseID] = &f.Title
	}
	return pluck(solved, func(c *Case) Related {
		return Related{ID: c.ID, Kind: RelatedCase, Title: c.Title, FixTitle: worked[c.ID], Text: c.SearchKey}
	}), err
}

// Related returns the records that matched a question and that the caller may see.
func (s *Service) Related(ctx context.Context, e *Exchange) ([]*Related, error) {
	key := func(e *Exchange) string { return strings.Join(e.RelatedIds, " ") }
	return batch.Load(ctx, "related records", e, key, func(ctx context.Context, keys []string) (map[string][]*Related, error) {
		byID, err := s.visibleRelated(ctx, strings.Fields(strings.Join(keys, " ")))
		byKey := map[string][]*Related{}
		for _, key := range keys {
			for id := range strings.FieldsSeq(key) {
				if byID[id] != nil {
					byKey[key] = append(byKey[key], byID[id])
				}
			}
		}
		return byKey, err
	})
}

func (s *Service) visibleRelated(ctx context.Context, ids []string) (map[string]*Related, error) {
	solved, err := s.solvedCases(ctx, len(ids), db.In(caserecord.FieldID, ids))
	trees, treesErr := s.others.Library.Trees(ctx, ids)
	steps, stepsErr := s.others.Library.Steps(ctx, ids)
	byID := map[string]*Related{}
	for _, r := range solved {
		byID[r.ID] = &r
	}
	for _, t := range trees {
		byID[t.ID] = &Related{ID: t.ID, Kind: RelatedTree, Title: t.Name}
	}
	for _, step := range steps {
		byID[step.ID] = &Related{ID: step.ID, Kind: RelatedStep, Title: step.Title}
	}
	return byID, cmp.Or(err, treesErr, stepsErr)
}

// AnswerText returns an answer as the caller reads it, or nil if there is none
// yet. A rules-made one ends with the related records.
func (s *Service) AnswerText(ctx context.Context, e *Exchange) (*string, error) {
	if !is(e.GeneratedBy, byRules) {
		return optional(e.Answer), nil
	}
	related, err := s.Related(ctx, e)
	if err != nil || len(related) == 0 {
		return &e.Answer, err
	}
	labels := map[RelatedKind]string{RelatedTree: "Tree", RelatedStep: "Step", RelatedCase: "Solved case"}
	lines := pluck(related, func(r *Related) string {
		line := labels[r.Kind] + " “" + r.Title + "”"
		if r.FixTitle != nil {
			line += ", fixed by “" + *r.FixTitle + "”"
		}
		return line
	})
	return new(e.Answer + "\n\nThese match your question and may help:\n- " + strings.Join(lines, "\n- ")), nil
}
