package app

import (
	"time"

	"github.com/lockstep/lockstep/internal/format/backups"
	"github.com/lockstep/lockstep/internal/triage"
	"github.com/lockstep/lockstep/internal/triage/posture"
)

type demoTenant struct {
	name, tag string
	// nights gives each source a letter a night, the oldest first; see demoResults.
	nights  map[string]string
	restore backups.Result
	mark    posture.Mark
	note    string
	// sinceMark holds the nights of sources whose reports arrive after the mark.
	sinceMark map[string]string
}

var demoResults = map[rune]backups.Result{'s': backups.Success, 'w': backups.Warning, 'f': backups.Failed}

var demoTenants = []demoTenant{
	{name: "Alder Engineering", tag: "gold", nights: map[string]string{"Nightly / PDM01": "sssssss", "Nightly / DC01": "sswssss"}, restore: backups.Success},
	{name: "Birch Logistics", tag: "gold", nights: map[string]string{"Nightly / SQL01": "sssssss", "Nightly / ERP02": "....fff"}, restore: backups.Success},
	{
		name: "Cedar Dental", tag: "silver", nights: map[string]string{"nas:/srv/xrays": "ssss..."}, restore: backups.Failed,
		mark: posture.MarkFollowUpNeeded, note: "The NAS is off after the move. On site on Thursday.",
	},
	{
		name: "Elm Street School", tag: "silver", nights: map[string]string{"Nightly / FILES01": "sssswww"},
		mark: posture.MarkReviewed, note: "One open file is skipped. Harmless.",
	},
	{
		name: "Hazel Law", tag: "gold", nights: map[string]string{"Nightly / MAIL01": "sssssww"}, restore: backups.Success,
		mark: posture.MarkReviewed, sinceMark: map[string]string{"Nightly / DOCS01": "ssssssw"},
	},
}

func (a *App) seedTriage(team demoTeam) error {
	service, now := a.Domains.Triage, a.Platform.Clock.Now()
	for _, sample := range demoTenants {
		tenant, err := service.CreateTenant(team.alice, triage.TenantSettings{Name: sample.name, Tags: []string{sample.tag}})
		if err != nil {
			return err
		}
		reports := demoBackups(sample.nights, now)
		if sample.restore != "" {
			reports = append(reports, backups.Report{Kind: backups.Restore, Result: sample.restore, FinishedAt: now.AddDate(0, 0, -5)})
		}
		if _, err := service.AddReports(team.alice, tenant.ID, reports); err != nil {
			return err
		}
		if sample.mark == "" {
			continue
		}
		if _, err := service.Mark(team.bob, triage.Target{TenantID: tenant.ID, Family: posture.BackupHealth}, sample.mark, &sample.note); err != nil {
			return err
		}
		if _, err := service.AddReports(team.alice, tenant.ID, demoBackups(sample.sinceMark, now)); err != nil {
			return err
		}
	}
	return nil
}

// demoBackups spells nights out as reports, the last of them an hour old.
func demoBackups(nights map[string]string, now time.Time) []backups.Report {
	var reports []backups.Report
	for source, letters := range nights {
		for i, letter := range letters {
			if result, ran := demoResults[letter]; ran {
				finishedAt := now.Add(-time.Hour).AddDate(0, 0, i+1-len(letters))
				reports = append(reports, backups.Report{Kind: backups.Backup, Result: result, FinishedAt: finishedAt, Source: source})
			}
		}
	}
	return reports
}
