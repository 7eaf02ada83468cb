package triage

import (
	"context"
	"fmt"
	"strconv"
	"time"

	"entgo.io/ent/dialect/sql"

	"github.com/lockstep/lockstep/ent"
	"github.com/lockstep/lockstep/ent/tenantoutlook"
	"github.com/lockstep/lockstep/internal/platform/list"
	"github.com/lockstep/lockstep/internal/platform/page"
	"github.com/lockstep/lockstep/internal/triage/posture"
)

// Filter narrows the portfolio's concerns. An empty field matches all.
type Filter struct {
	Family   posture.Family
	States   []posture.State
	Postures []posture.Posture
	Tag      *string
}

// position is a row's place in the order: worst first, then by name. A rank
// belongs to one family, so no two rows share a position.
type position struct {
	Rank    int    `json:"r"`
	NameKey string `json:"n"`
}

// Counts says how many concerns are in each state.
type Counts map[posture.State]int

// Total is how many concerns there are.
func (c Counts) Total() int {
	var total int
	for _, count := range c {
		total += count
	}
	return total
}

// Summary counts the concerns that match the filter, by state.
func (s *Service) Summary(ctx context.Context, filter Filter) (Counts, error) {
	now := s.Clock.Now()
	query, err := s.concerns(ctx, filter, now)
	if err != nil {
		return nil, err
	}
	var groups []struct {
		State string
		Count int
	}
	err = query.Modify(func(s *sql.Selector) {
		s.Select().AppendSelectExprAs(stateAt(now), "state").AppendSelectAs(sql.Count("*"), "count").GroupBy("state")
	}).Scan(ctx, &groups)
	counts := Counts{}
	for _, group := range groups {
		counts[posture.State(group.State)] = group.Count
	}
	return counts, err
}

// Rows returns a page of the concerns that match the filter.
func (s *Service) Rows(ctx context.Context, filter Filter, args page.Args) (*page.Connection[*Row], error) {
	now := s.Clock.Now()
	query, err := s.concerns(ctx, filter, now)
	if err != nil {
		return nil, err
	}
	size, err := args.Size()
	if err != nil {
		return nil, err
	}
	outlooks, err := readPage(ctx, query.Clone().Limit(size+1), args, now)
	if err != nil {
		return nil, err
	}
	dossiers, err := s.readDossiers(ctx, list.Map(outlooks, func(o pageEntry) string { return o.TenantID }))
	if err != nil {
		return nil, err
	}
	cursor := func(o pageEntry) string { return page.EncodeCursor(position{Rank: o.Rank, NameKey: o.NameKey}) }
	count := func(ctx context.Context) (int, error) { return query.Clone().Count(ctx) }
	return page.Map(page.New(outlooks, args, size, cursor, count), func(o pageEntry) *Row {
		return dossiers[o.TenantID].row(posture.Family(o.Family), now)
	}), nil
}

type pageEntry struct {
	TenantID string `sql:"tenant_id"`
	Family   string `sql:"family"`
	NameKey  string `sql:"name_key"`
	Rank     int    `sql:"posture_rank"`
}

func readPage(ctx context.Context, query *ent.TenantOutlookQuery, args page.Args, now time.Time) ([]pageEntry, error) {
	for _, bound := range []struct {
		argument, operator string
		cursor             *string
	}{{"after", ">", args.After}, {"before", "<", args.Before}} {
		if bound.cursor == nil {
			continue
		}
		at, err := page.DecodeCursor[position](bound.argument, *bound.cursor)
		if err != nil {
			return nil, err
		}
		query.Where(func(s *sql.Selector) {
			s.Where(sql.P(func(b *sql.Builder) {
				b.WriteString("(").Join(rankAt(now)).WriteString(", name_key) "+bound.operator+" (").
					Args(at.Rank, at.NameKey).WriteString(")")
			}))
		})
	}
	direction := sql.Asc
	if args.Last != nil {
		direction = sql.Desc
	}
	var entries []pageEntry
	err := query.Modify(func(s *sql.Selector) {
		s.Select(tenantoutlook.FieldTenantID, tenantoutlook.FieldFamily, tenantoutlook.FieldNameKey).
			AppendSelectExprAs(rankAt(now), "posture_rank").
			OrderBy(direction("posture_rank"), direction(tenantoutlook.FieldNameKey))
	}).Scan(ctx, &entries)
	return entries, err
}

// concerns selects the outlooks that show a concern now, of the tenants that the caller may see.
func (s *Service) concerns(ctx context.Context, filter Filter, now time.Time) (*ent.TenantOutlookQuery, error) {
	visible, err := visibleTenants(ctx, tenantoutlook.FieldTenantID)
	if err != nil {
		return nil, err
	}
	query := s.DB.TenantOutlook.Query().
		Where(tenantoutlook.ConcernAtLTE(now.UnixMicro()), visible, tagged(ctx, tenantoutlook.FieldTenantID, filter.Tag))
	if filter.Family != "" {
		query.Where(tenantoutlook.FamilyEQ(tenantoutlook.Family(filter.Family)))
	}
	return query.Where(
		oneOf(stateAt(now), filter.States, func(state posture.State) any { return string(state) }),
		oneOf(rankAt(now), filter.Postures, func(p posture.Posture) any { return p.Rank() }),
	), nil
}

// oneOf requires an expression to equal one of some enum's values, if there are any.
func oneOf[T ~string](expression sql.Querier, values []T, argument func(T) any) func(*sql.Selector) {
	arguments := list.Map(list.Distinct(values), argument)
	return func(s *sql.Selector) {
		if len(arguments) > 0 {
			s.Where(sql.P(func(b *sql.Builder) { b.Join(expression).WriteString(" IN (").Args(arguments...).WriteString(")") }))
		}
	}
}

// rankAt is the rank of a concern's posture, in SQL; see posture.Outlook.
func rankAt(now time.Time) sql.Querier {
	return sql.ExprFunc(func(b *sql.Builder) {
		b.WriteString("CASE WHEN stale_at <= ").Arg(now.UnixMicro()).
			WriteString(" THEN " + strconv.Itoa(posture.Stale.Rank()) + " ELSE concern_rank END")
	})
}

// stateAt is a concern's review state, in SQL; see posture.Outlook.
func stateAt(now time.Time) sql.Querier {
	return sql.ExprFunc(func(b *sql.Builder) {
		b.WriteString(fmt.Sprintf("CASE WHEN mark = '' THEN '%s' WHEN marked_from <= ", posture.NotReviewed)).Arg(now.UnixMicro()).
			WriteString(" AND marked_until > ").Arg(now.UnixMicro()).
			WriteString(fmt.Sprintf(" THEN mark ELSE '%s' END", posture.ChangedSinceReview))
	})
}
