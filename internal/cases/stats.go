package cases

import (
	"context"
	"time"

	"github.com/lockstep/lockstep/ent"
	"github.com/lockstep/lockstep/ent/caserecord"
	"github.com/lockstep/lockstep/ent/schema"
	"github.com/lockstep/lockstep/internal/platform/viewer"
)

// Stats count an account's cases. They name none, so admins get them without seeing the cases.
type Stats struct {
	TotalCount   int
	ByStatus     []*StatusCount
	ByPriority   []*PriorityCount
	WaitingCount int
	// SolvedCount includes the cases archived after they were solved.
	SolvedCount                              int
	MedianSecondsToSolve, MeanSecondsToSolve *float64
}

// StatusCount is how many cases have a status.
type StatusCount struct {
	Status caserecord.Status
	Count  int
}

// PriorityCount is how many cases have a priority.
type PriorityCount struct {
	Priority schema.Priority
	Count    int
}

// Stats returns to an admin the figures of the cases opened in a period, either end of which may be open.
func (s *Service) Stats(ctx context.Context, since, until *time.Time) (*Stats, error) {
	if err := viewer.Check(ctx, viewer.RoleAdmin); err != nil {
		return nil, err
	}
	query := s.DB.CaseRecord.Query()
	if since != nil {
		query.Where(caserecord.CreatedAtGTE(*since))
	}
	if until != nil {
		query.Where(caserecord.CreatedAtLT(*until))
	}
	var groups []struct {
		Status   caserecord.Status
		Priority schema.Priority
		Waiting  bool
		Count    int
	}
	err := query.Clone().GroupBy(caserecord.FieldStatus, caserecord.FieldPriority, caserecord.FieldWaiting).Aggregate(ent.Count()).Scan(ctx, &groups)
	if err != nil {
		return nil, err
	}
	stats, byStatus, byPriority := &Stats{}, map[caserecord.Status]int{}, map[schema.Priority]int{}
	for _, g := range groups {
		stats.TotalCount += g.Count
		byStatus[g.Status] += g.Count
		byPriority[g.Priority] += g.Count
		if g.Waiting {
			stats.WaitingCount += g.Count
		}
	}
	for _, status := range []caserecord.Status{
		caserecord.StatusACTIVE, caserecord.StatusINVESTIGATING, caserecord.StatusSOLVED, caserecord.StatusSTALLED, caserecord.StatusARCHIVED,
	} {
		stats.ByStatus = append(stats.ByStatus, &StatusCount{Status: status, Count: byStatus[status]})
	}
	for _, p := range defaultPriority.Values() {
		stats.ByPriority = append(stats.ByPriority, &PriorityCount{Priority: schema.Priority(p), Count: byPriority[schema.Priority(p)]})
	}
	seconds, err := query.Where(caserecord.SecondsToSolveNotNil()).Order(caserecord.BySecondsToSolve()).
		Select(caserecord.FieldSecondsToSolve).Ints(ctx)
	if n := len(seconds); n > 0 {
		total := 0
		for _, s := range seconds {
			total += s
		}
		stats.SolvedCount = n
		stats.MedianSecondsToSolve, stats.MeanSecondsToSolve = new(float64(seconds[(n-1)/2]+seconds[n/2])/2), new(float64(total)/float64(n))
	}
	return stats, err
}
