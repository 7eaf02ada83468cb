package posture

import (
	"errors"
	"fmt"
	"strings"
	"time"

	"github.com/robfig/cron/v3"
)

// Schedule says when a source is meant to run.
type Schedule struct {
	starts cron.Schedule
	zone   *time.Location
	grace  time.Duration
}

// ParseSchedule reads a cron expression whose times are in zone. A run is missed
// when no report has finished by grace after its start.
func ParseSchedule(expression string, zone *time.Location, grace time.Duration) (*Schedule, error) {
	if strings.Contains(expression, "TZ=") {
		return nil, errors.New("it names a time zone, but a schedule uses the tenant's")
	}
	starts, err := cron.ParseStandard(expression)
	if err != nil {
		return nil, fmt.Errorf("it is not a cron expression: %w", err)
	}
	if starts.Next(time.Unix(0, 0).UTC()).IsZero() {
		return nil, errors.New("it names a day that never comes")
	}
	return &Schedule{starts: starts, zone: zone, grace: grace}, nil
}

// NextRun returns the first scheduled start after a run, or Never.
func (s *Schedule) NextRun(lastRun time.Time) time.Time {
	next := s.starts.Next(lastRun.In(s.zone))
	if next.IsZero() {
		return Never
	}
	return next.UTC()
}

func (s *Schedule) missedAt(lastRun time.Time) time.Time {
	return earliest(s.NextRun(lastRun).Add(s.grace+tick), Never)
}
