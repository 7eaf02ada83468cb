package graph_test

// inLimitedTenant is the one named member, and the admins.
const inLimitedTenant = authorAnyhow | admins

func triageTable() domain {
	const (
		newTenant = `tenantCreate(name: $words) { tenant { id } }`
		report    = `{kind: BACKUP, result: FAILED, finishedAt: "2024-01-01T00:00:00Z", source: "Nightly"}`
		edits     = inLimitedTenant & editors
	)
	limited := func(s *scene) string {
		return s.after(s.mutate(author, newTenant), admin, `tenantSetMembers(id: $it, userIds: [$author])`)
	}
	newSource := func(s *scene) string {
		return s.mutate(author, `backupSourceCreate(tenantId: $limitedTenant, name: $words) { backupSource { id } }`)
	}
	return domain{
		fixtures: map[string]fixture{
			"tenant":         made(members, author, newTenant),
			"limitedTenant":  record(inLimitedTenant, limited),
			"archivedTenant": record(inLimitedTenant, func(s *scene) string { return s.after(limited(s), author, `tenantArchive(id: $it)`) }),
			"source":         record(inLimitedTenant, newSource),
			"retiredSource":  record(inLimitedTenant, func(s *scene) string { return s.after(newSource(s), author, `backupSourceRetire(id: $it)`) }),
			"report":         made(inLimitedTenant, author, `jobReportsAdd(tenantId: $limitedTenant, reports: [`+report+`]) { tenant { reports { nodes { id } } } }`),
			"review": made(inLimitedTenant, author,
				`triageMark(tenantId: $limitedTenant, family: RECOVERY_EVIDENCE, mark: REVIEWED, note: $words) { row { review { id } } }`),
			"reportFile": value(func(*scene) string {
				return `[{"time": "2024-01-01T00:00:00Z", "id": "abc", "hostname": "a", "paths": ["/"]}]`
			}),
		},
		rules: []rule{
			{call: `tenant(id: $tenant)`, may: members},
			{call: `tenant(id: $limitedTenant)`, may: inLimitedTenant},
			{call: `tenants`, may: members, lists: []string{"tenant", "limitedTenant"}},
			{call: `tenants(archived: true)`, may: members, lists: []string{"archivedTenant"}},
			{call: `triageRows`, may: members, lists: []string{"tenant", "limitedTenant", "review"}},
			{call: `triageSummary(family: BACKUP_HEALTH)`, may: members},

			{call: `tenantCreate(name: $fresh)`, may: editors},
			{call: `tenantUpdate(id: $tenant, input: {tags: ["a"]})`, may: editors},
			{call: `tenantUpdate(id: $limitedTenant, input: {tags: ["a"]})`, may: edits},
			{call: `tenantArchive(id: $limitedTenant)`, may: edits},
			{call: `tenantUnarchive(id: $archivedTenant)`, may: edits},
			{call: `tenantSetMembers(id: $limitedTenant, userIds: [$bystander])`, may: admins},
			{call: `backupSourceCreate(tenantId: $limitedTenant, name: $fresh)`, may: edits},
			{call: `backupSourceUpdate(id: $source, input: {schedule: "0 22 * * *"})`, may: edits},
			{call: `backupSourceRetire(id: $source)`, may: edits},
			{call: `backupSourceReinstate(id: $retiredSource)`, may: edits},
			{call: `jobReportsAdd(tenantId: $limitedTenant, reports: [` + report + `])`, may: edits},
			{call: `jobReportsImport(tenantId: $limitedTenant, file: $reportFile)`, may: edits},

			{call: `triageMark(tenantId: $tenant, family: BACKUP_HEALTH, mark: REVIEWED)`, may: editors},
			{call: `triageMark(tenantId: $limitedTenant, family: BACKUP_HEALTH, mark: REVIEWED)`, may: edits},
			{call: `triageMarkMany(mark: REVIEWED, targets: [{tenantId: $tenant, family: BACKUP_HEALTH}, {tenantId: $limitedTenant, family: BACKUP_HEALTH}])`, may: edits},
			{call: `triageMarkClear(tenantId: $limitedTenant, family: BACKUP_HEALTH)`, may: edits},
		},
	}
}
