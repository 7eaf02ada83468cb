package graph_test

import "path"

const sharedName = "Printer offline"

func shareTable() domain {
	token := func(share string) fixture {
		return value(func(s *scene) string {
			return path.Base(s.read(author, `node(id: `+share+`) { ... on Share { url } }`))
		})
	}
	return domain{
		fixtures: map[string]fixture{
			"sharedRun": record(private, func(s *scene) string {
				tree := s.mutate(author, `treeCreate(input: {name: "`+sharedName+`", nodes: `+treeNodes+`}) { tree { id } }`)
				return s.mutate(author, `runStart(treeId: "`+tree+`") { run { id } }`)
			}),
			"share":         made(private, author, `shareCreate(input: {targetIds: [$sharedRun]}) { share { id } }`),
			"accountShare":  made(private, author, `shareCreate(input: {targetIds: [$sharedRun], visibility: ACCOUNT}) { share { id } }`),
			"shareTemplate": made(members, author, `shareTemplateCreate(input: {name: $words, visibility: ACCOUNT}) { shareTemplate { id } }`),

			"publicLink":  token("$share"),
			"accountLink": token("$accountShare"),
		},
		rules: []rule{
			{call: `myShares`, may: members},
			{call: `accountShares`, may: admins, lists: []string{"share"}},
			{call: `shareTemplates`, may: members, lists: []string{"shareTemplate"}},
			{call: `shareCreate(input: {targetIds: [$run]})`, may: authorAsEditor},
			{call: `shareCreate(input: {targetIds: [$case]})`, may: authorAsEditor},
			{call: `shareCreate(input: {targetIds: [$queuedCase]})`, may: authorAsEditor},
			{call: `shareCreate(input: {targetIds: [$myRun, $run]})`, may: authorAsEditor},
			{call: `shareCreate(input: {targetIds: [$myRun], templateId: $shareTemplate})`, may: editors},
			{call: `shareRevoke(id: $share)`, may: private}, // Whatever their role now, a creator can end a link.
			{call: `shareTemplateCreate(input: {name: $fresh, visibility: PUBLIC})`, may: editors},
			{call: `shareTemplateDelete(id: $shareTemplate)`, may: authorOrAdmins},
			{call: `sharedView(token: $publicLink)`, may: everyone},
			{call: `sharedView(token: $accountLink)`, may: members, exactly: true},
		},
	}
}
