package triage

import (
	"context"
	"fmt"
	"strings"
	"time"

	"github.com/lockstep/lockstep/internal/platform/fault"
	"github.com/lockstep/lockstep/internal/triage/posture"
)

const briefedSources = 20

// Briefing is a row with its context in words, for someone who takes up the trouble.
type Briefing struct {
	*Row
	// Title is one line of at most 200 characters, such as "Acme: backup health is stale".
	Title string
	// Text is plain text: the posture, each affected source, and the active review.
	Text string
}

// Brief returns a tenant's row with its context. It fails with NOT_FOUND if the
// caller may not see the tenant. The row need not be a concern.
func (s *Service) Brief(ctx context.Context, tenantID string, family posture.Family) (*Briefing, error) {
	t, err := s.Tenant(ctx, tenantID)
	if err != nil {
		return nil, err
	}
	if t == nil {
		return nil, fault.NotFound("tenant").At("tenantId")
	}
	dossiers, err := s.dossiers(ctx, t)
	if err != nil {
		return nil, err
	}
	row := dossiers[t.ID].row(family, s.Clock.Now())
	title := fmt.Sprintf("%.150s: %s is %s", t.Name, family.Label(), inWords(row.Posture))
	if row.Posture == posture.NoRecentIssues {
		title = fmt.Sprintf("%.150s: %s shows no recent issues", t.Name, family.Label())
	}
	return &Briefing{Row: row, Title: title, Text: row.context()}, nil
}

func (r *Row) context() string {
	lines := []string{"Tenant: " + r.Tenant.Name}
	standing := fmt.Sprintf("Posture of %s at %s: %s", r.Family.Label(), minuteOf(r.At), r.Posture)
	if r.Reason != "" {
		standing += fmt.Sprintf(" (%s)", r.Reason)
	}
	lines = append(lines, standing)
	if len(r.Findings) == 0 {
		lines = append(lines, r.Describe(r.At))
	}
	for _, finding := range r.Findings[:min(len(r.Findings), briefedSources)] {
		lines = append(lines, "- "+finding.Describe(r.At))
	}
	if more := len(r.Findings) - briefedSources; more > 0 {
		lines = append(lines, fmt.Sprintf("- And %d more.", more))
	}
	if r.State != "" {
		lines = append(lines, "Review state: "+inWords(r.State))
	}
	if r.Review != nil {
		lines = append(lines, fmt.Sprintf("Last marked at %s: %s", minuteOf(r.Review.ReviewedAt), inWords(r.Review.Mark)))
		if r.Review.Note != nil {
			lines = append(lines, "Reviewer's note: "+*r.Review.Note)
		}
	}
	return strings.Join(lines, "\n")
}

func inWords[T ~string](code T) string {
	return strings.ToLower(strings.ReplaceAll(string(code), "_", " "))
}

func minuteOf(t time.Time) string { return t.UTC().Format("2006-01-02 15:04 MST") }
