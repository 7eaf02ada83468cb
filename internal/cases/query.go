package cases

import (
	"context"
	"strings"

	"entgo.io/ent/dialect/sql"

	"github.com/lockstep/lockstep/ent"
	"github.com/lockstep/lockstep/ent/casechange"
	"github.com/lockstep/lockstep/ent/caseexchange"
	"github.com/lockstep/lockstep/ent/caserecord"
	"github.com/lockstep/lockstep/ent/predicate"
	"github.com/lockstep/lockstep/ent/schema"
	"github.com/lockstep/lockstep/internal/platform/db"
	"github.com/lockstep/lockstep/internal/platform/fault"
	"github.com/lockstep/lockstep/internal/platform/input"
	"github.com/lockstep/lockstep/internal/platform/list"
	"github.com/lockstep/lockstep/internal/platform/optional"
	"github.com/lockstep/lockstep/internal/platform/page"
)

// Cases returns those of the cases that the caller may see.
func (s *Service) Cases(ctx context.Context, ids []string) ([]*Case, error) {
	query, err := s.visible(ctx)
	if err != nil {
		return nil, err
	}
	return query.Where(db.In("id", ids)).All(ctx)
}

// Get returns a case, or nil if the caller may not see it.
func (s *Service) Get(ctx context.Context, id string) (*Case, error) {
	return list.First(s.Cases(ctx, []string{id}))
}

func (s *Service) mustGet(ctx context.Context, id string) (*Case, error) {
	c, err := s.Get(ctx, id)
	if err == nil && c == nil {
		return nil, fault.NotFound("case")
	}
	return c, err
}

// Filter narrows a list of cases. With no status, it leaves out the archived.
type Filter struct {
	Status   []caserecord.Status
	Priority []schema.Priority
	Search   *string
}

// List returns the cases that the caller may see, newest first.
func (s *Service) List(ctx context.Context, filter Filter, args page.Args) (*page.Connection[*Case], error) {
	query, err := s.visible(ctx)
	if err != nil {
		return nil, err
	}
	if err := input.OptionalText("search", filter.Search, maxTitle); err != nil {
		return nil, err
	}
	if len(filter.Status) == 0 {
		query.Where(caserecord.StatusNEQ(caserecord.StatusARCHIVED))
	} else {
		query.Where(caserecord.StatusIn(list.Distinct(filter.Status)...))
	}
	if len(filter.Priority) > 0 {
		query.Where(caserecord.PriorityIn(list.Distinct(filter.Priority)...))
	}
	for word := range strings.FieldsSeq(input.Fold(optional.Value(filter.Search))) {
		query.Where(mentions(word))
	}
	return page.Read(ctx, query, page.Newest[*Case](), args)
}

// mentions selects the cases with a folded word in their title, summary or questions.
func mentions(word string) predicate.CaseRecord {
	return caserecord.Or(caserecord.SearchKeyContains(word), func(s *sql.Selector) {
		asked := sql.Dialect(s.Dialect()).Select(caseexchange.FieldCaseID).From(sql.Table(caseexchange.Table))
		caseexchange.SearchKeyContains(word)(asked)
		s.Where(sql.Exists(asked.Where(sql.ColumnsEQ(asked.C(caseexchange.FieldCaseID), s.C(caserecord.FieldID)))))
	})
}

// Timeline returns who changed what in a case, oldest first.
func (s *Service) Timeline(ctx context.Context, c *Case, args page.Args) (*page.Connection[*ent.CaseChange], error) {
	return page.ReadChildren(ctx, c, s.DB.CaseChange.Query(), page.Children[*ent.CaseChange, int]{
		Name: "case timeline", ParentColumn: casechange.FieldCaseID, ParentID: func(e *ent.CaseChange) string { return e.CaseID },
		Order: page.Order[*ent.CaseChange, int]{Column: casechange.FieldNumber, Value: func(e *ent.CaseChange) int { return e.Number }, Unique: true},
	}, args)
}

// TimelineEntries returns entries by ID.
func (s *Service) TimelineEntries(ctx context.Context, ids []string) ([]*ent.CaseChange, error) {
	return visibleParts(ctx, s.DB.CaseChange.Query(), ids)
}
