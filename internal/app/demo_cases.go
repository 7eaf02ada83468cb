package app

import (
	"context"
	"fmt"
	"strings"
	"time"

	"github.com/lockstep/lockstep/ent/casefix"
	"github.com/lockstep/lockstep/ent/schema"
	"github.com/lockstep/lockstep/internal/cases"
	"github.com/lockstep/lockstep/internal/platform/blob"
	"github.com/lockstep/lockstep/internal/platform/input"
)

// seedCases gives the sample team a solved case, one that awaits verification and one in the queue.
func (a *App) seedCases(team demoTeam) error {
	_, err := a.Domains.Investigations.CreateTemplate(team.bob, cases.TemplateFields{
		Name:      input.Change[string]{Value: new("Service outage")},
		Priority:  input.Change[schema.Priority]{Value: new(schema.Priority("HIGH"))},
		Tasks:     []string{"Attach the service's log from before the first failure", "List what was deployed or changed that day"},
		Questions: []string{"Who is affected, and since when?"},
	})
	if err != nil {
		return err
	}
	for _, sample := range []demoCase{
		{
			owner: team.alice, title: "Nightly export can't reach the database", question: "Why did the export stop?",
			file: "postgresql.log", log: demoDatabaseLog(a.Platform.Clock.Now().AddDate(0, 0, -9)),
			fix: "Put the export behind the connection pool", status: casefix.StatusAPPLIED_SUCCESS, reason: "Three clean runs in a row",
		},
		{
			owner: team.dave, title: "Cache refuses writes", question: "Sessions are not being saved. What is wrong with the cache?",
			file: "redis.log", log: demoCacheLog(a.Platform.Clock.Now().Add(-3 * time.Hour)),
			fix: "Restart the cache", status: casefix.StatusAPPLIED_FAILED, reason: "The same error came back within a minute",
			escalation: "I have no access to the cache's host",
		},
		{
			owner: team.alice, title: "Checkout fails at peak times", question: "Customers see errors at checkout around noon. Why?",
			file: "postgresql.log", log: demoDatabaseLog(a.Platform.Clock.Now().Add(-2 * time.Hour)),
			fix: "Lower each web server's pool to 20 connections", status: casefix.StatusAPPLIED_PENDING, reason: "Tomorrow's noon peak",
		},
	} {
		if err := sample.seed(a.Domains.Investigations); err != nil {
			return fmt.Errorf("sample case %q: %w", sample.title, err)
		}
	}
	return nil
}

type demoCase struct {
	owner                      context.Context
	title, question, file, log string
	fix, reason, escalation    string
	status                     casefix.Status
}

func (d demoCase) seed(s *cases.Service) error {
	c, err := s.Create(d.owner, cases.Opening{
		Title: &d.title, Question: &d.question,
		Files: []cases.Upload{{Name: d.file, Source: blob.Source{Body: strings.NewReader(d.log)}}},
	})
	if err != nil {
		return err
	}
	_, fix, err := s.ProposeFix(d.owner, c.ID, d.fix, nil)
	if err == nil {
		_, _, err = s.SetFixStatus(d.owner, fix.ID, d.status, &d.reason)
	}
	if err == nil && d.escalation != "" {
		_, err = s.Escalate(d.owner, c.ID, d.escalation)
	}
	return err
}

func demoDatabaseLog(at time.Time) string {
	var log strings.Builder
	line := func(after time.Duration, process int, text string) {
		at = at.Add(after)
		fmt.Fprintf(&log, "%s UTC [%d] %s\n", at.Format("2006-01-02 15:04:05.000"), process, text)
	}
	for n := range 90 {
		line(20*time.Second, 4000+n, fmt.Sprintf("LOG:  connection received: host=10.0.4.%d port=%d", 11+n%6, 50100+7*n))
		if n == 70 {
			for refused := range 14 {
				line(700*time.Millisecond, 5000+refused, "FATAL:  sorry, too many clients already")
			}
			line(time.Second, 4012, "ERROR:  canceling statement due to lock timeout")
			line(0, 4012, "STATEMENT:  UPDATE orders SET state = 'paid' WHERE id = 88213")
		}
	}
	return log.String()
}

func demoCacheLog(at time.Time) string {
	var log strings.Builder
	for n := range 12 {
		result := []string{"* DB saved on disk", "* Background saving terminated with success"}
		if n >= 8 {
			result = []string{"# Write error saving DB on disk: No space left on device", "# Background saving error"}
		}
		for _, text := range append([]string{fmt.Sprintf("* Background saving started by pid %d", 900+n)}, result...) {
			fmt.Fprintf(&log, "812:M %s %s\n", at.Add(time.Duration(n)*5*time.Minute).Format("02 Jan 2006 15:04:05.000"), text)
		}
	}
	return log.String()
}
