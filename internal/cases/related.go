package cases

import (
	"cmp"
	"context"
	"strings"

	"github.com/lockstep/lockstep/ent"
	"github.com/lockstep/lockstep/ent/casefix"
	"github.com/lockstep/lockstep/ent/caserecord"
	"github.com/lockstep/lockstep/ent/predicate"
	"github.com/lockstep/lockstep/internal/platform/batch"
	"github.com/lockstep/lockstep/internal/platform/db"
	"github.com/lockstep/lockstep/internal/platform/list"
	"github.com/lockstep/lockstep/internal/platform/optional"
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
	// SearchKey is a case's title and summary, folded.
	SearchKey string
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
		Where(db.In(casefix.FieldCaseID, list.Map(solved, (*Case).NodeID)), casefix.StatusEQ(casefix.StatusAPPLIED_SUCCESS)).All(ctx)
	worked := map[string]*string{}
	for _, f := range fixes {
		worked[f.CaseID] = &f.Title
	}
	return list.Map(solved, func(c *Case) Related {
		return Related{ID: c.ID, Kind: RelatedCase, Title: c.Title, FixTitle: worked[c.ID], SearchKey: c.SearchKey}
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
	if !optional.Is(e.GeneratedBy, byRules) {
		return optional.NonZero(e.Answer), nil
	}
	related, err := s.Related(ctx, e)
	if err != nil || len(related) == 0 {
		return &e.Answer, err
	}
	labels := map[RelatedKind]string{RelatedTree: "Tree", RelatedStep: "Step", RelatedCase: "Solved case"}
	lines := list.Map(related, func(r *Related) string {
		line := labels[r.Kind] + " “" + r.Title + "”"
		if r.FixTitle != nil {
			line += ", fixed by “" + *r.FixTitle + "”"
		}
		return line
	})
	return new(e.Answer + "\n\nThese match your question and may help:\n- " + strings.Join(lines, "\n- ")), nil
}
