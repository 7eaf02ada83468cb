package graph_test

import (
	"strings"

	"github.com/lockstep/lockstep/internal/apptest"
)

// caseKind is a case of the author's in one state. Being an admin gives no sight of a case.
type caseKind struct {
	// prefix starts the names of its fixtures, as in $queuedCase and $queuedFix.
	prefix       string
	reads, works callers
	prepare      func(s *scene, caseID string)
}

func caseKinds() []caseKind {
	escalate := func(s *scene, caseID string) string {
		return s.mutate(author, `caseEscalate(id: "`+caseID+`", reason: $words) { escalation { id } }`)
	}
	return []caseKind{
		{prefix: "joint", reads: authorAnyhow | viewer, works: authorAnyhow | viewer, prepare: func(s *scene, caseID string) {
			s.after(caseID, author, `caseCollaboratorAdd(id: $it, userId: "`+s.clients[viewer].ID+`")`)
		}},
		{prefix: "queued", reads: authorAnyhow | editors, works: authorAnyhow, prepare: func(s *scene, caseID string) { escalate(s, caseID) }},
		{prefix: "claimed", reads: authorAnyhow | editor, works: authorAnyhow | editor, prepare: func(s *scene, caseID string) {
			s.after(escalate(s, caseID), editor, `escalationClaim(id: $it)`)
		}},
	}
}

func (k caseKind) name(text string) string { return strings.ReplaceAll(text, "$_", "$"+k.prefix) }

func (k caseKind) addFixtures(to map[string]fixture) {
	to[k.prefix+"Case"] = record(k.reads, func(s *scene) string {
		caseID := s.mutate(author, `caseCreate(input: {title: $words}) { case { id } }`)
		k.prepare(s, caseID)
		return caseID
	})
	to[k.prefix+"Finding"] = made(k.reads, author, k.name(`caseFindingAdd(caseId: $_Case, text: $words) { finding { id } }`))
	to[k.prefix+"Task"] = made(k.reads, author, k.name(`caseTaskAdd(caseId: $_Case, text: $words) { task { id } }`))
	to[k.prefix+"Fix"] = made(k.reads, author, k.name(`fixPropose(caseId: $_Case, title: $words) { fix { id } }`))
	to[k.prefix+"File"] = record(k.reads, func(s *scene) string { return s.clients[author].PutFile([]byte("ERROR " + s.get("words") + "\n")) })
	to[k.prefix+"Attachment"] = made(k.reads, author, k.name(`caseAttach(id: $_Case, name: "a.log", fileHash: $_File) { attachment { id } }`))
	to[k.prefix+"Exchange"] = record(k.reads, func(s *scene) string {
		exchange := s.mutate(author, k.name(`caseAsk(id: $_Case, question: $words) { exchange { id } }`))
		apptest.Eventually(s.t, "the model has failed", func() bool {
			return s.read(author, `node(id: "`+exchange+`") { ... on Exchange { status } }`) == "FAILED"
		})
		return exchange
	})
}

func (k caseKind) rules() []rule {
	rules := []rule{
		{call: `case(id: $_Case)`, may: k.reads},
		{call: `cases`, may: members, lists: []string{k.prefix + "Case"}},
		{call: `caseEvents(caseId: $_Case)`, may: k.reads},
		{call: `attachmentLines(id: $_Attachment)`, may: k.reads},

		{call: `caseUpdate(id: $_Case, input: {priority: HIGH})`, may: k.works},
		{call: `caseAsk(id: $_Case, question: "Why?")`, may: k.works},
		{call: `exchangeRetry(id: $_Exchange, withoutModel: true)`, may: k.works},
		{call: `caseAttach(id: $_Case, name: "a.bin", fileHash: $myFile)`, may: k.works},
		{call: `attachmentRemove(id: $_Attachment)`, may: k.works},
		{call: `caseFindingAdd(caseId: $_Case, text: "A")`, may: k.works},
		{call: `caseFindingRemove(id: $_Finding)`, may: k.works},
		{call: `caseTaskAdd(caseId: $_Case, text: "A")`, may: k.works},
		{call: `caseTaskSetStatus(id: $_Task, status: DONE)`, may: k.works},
		{call: `fixPropose(caseId: $_Case, title: "A")`, may: k.works},
		{call: `fixSetStatus(id: $_Fix, status: DISMISSED)`, may: k.works},
		{call: `caseRunStart(caseId: $_Case, treeId: $tree)`, may: k.works},

		{call: `caseCollaboratorAdd(id: $_Case, userId: $bystander)`, may: authorAnyhow},
		{call: `caseArchive(id: $_Case)`, may: authorAnyhow},
		{call: `casePurge(id: $_Case)`, may: authorAnyhow},
	}
	for i := range rules {
		rules[i].call = k.name(rules[i].call)
	}
	return rules
}

func caseTable() domain {
	const joint, queued, claimed = authorAnyhow | viewer, authorAnyhow | editors, authorAnyhow | editor
	d := domain{
		fixtures: map[string]fixture{
			"case": made(authorAnyhow, author,
				`caseCreate(input: {title: $words, templateId: $caseTemplate, triageRow: {tenantId: $tenant, family: BACKUP_HEALTH}}) { case { id } }`),
			"runsCase": made(authorAnyhow, author, `caseCreate(input: {title: $words, runId: $newRun}) { case { id } }`),
			"casesRun": made(private, author, `caseRunStart(caseId: $jointCase, treeId: $tree) { run { id } }`),
			"myCase":   mine(func(s *scene) string { return s.mutate(s.caller.user(), `caseCreate(input: {}) { case { id } }`) }),
			"archivedCase": record(joint, func(s *scene) string {
				caseID := s.mutate(author, `caseCreate(input: {title: $words}) { case { id } }`)
				caseKinds()[0].prepare(s, caseID)
				return s.after(caseID, author, `caseArchive(id: $it)`)
			}),
			"collaborator": record(members, func(s *scene) string {
				s.after(s.get("jointCase"), author, `caseCollaboratorAdd(id: $it, userId: $bystander)`)
				return s.bystander.ID
			}),
			"pendingFix": record(authorAnyhow, func(s *scene) string {
				fix := s.mutate(author, `fixPropose(caseId: $case, title: $words) { fix { id } }`)
				return s.after(fix, author, `fixSetStatus(id: $it, status: APPLIED_PENDING, reason: $words)`)
			}),
			"caseChange":        record(joint, func(s *scene) string { return s.read(author, `case(id: $jointCase) { timeline { nodes { id } } }`) }),
			"queuedEscalation":  record(queued, func(s *scene) string { return s.read(author, `case(id: $queuedCase) { escalation { id } }`) }),
			"claimedEscalation": record(claimed, func(s *scene) string { return s.read(author, `case(id: $claimedCase) { escalation { id } }`) }),
			"caseTemplate":      made(members, author, `caseTemplateCreate(input: {name: $words}) { template { id } }`),
		},
		rules: []rule{
			{call: `caseStats`, may: admins},
			{call: `myPendingFixes`, may: members, lists: []string{"pendingFix"}},
			{call: `caseCreate(input: {})`, may: members},
			{call: `caseCreate(input: {templateId: $caseTemplate})`, may: members},
			{call: `caseCreate(input: {runId: $run})`, may: private},
			{call: `caseCreate(input: {triageRow: {tenantId: $limitedTenant, family: BACKUP_HEALTH}})`, may: inLimitedTenant},
			{call: `caseRunStart(caseId: $myCase, treeId: $privateTree)`, may: private},
			{call: `caseAttach(id: $myCase, name: "a.bin", fileHash: $upload)`, may: authorAnyhow},
			{call: `caseRestore(id: $archivedCase)`, may: authorAnyhow},
			{call: `caseCollaboratorRemove(id: $jointCase, userId: $collaborator)`, may: authorAnyhow, optional: "collaborator"},
			{call: `caseTransfer(id: $case, toUserId: $bystander)`, may: admins},
			{call: `casesTransfer(fromUserId: $member, toUserId: $bystander)`, may: admins},

			{call: `escalationQueue`, may: editors, lists: []string{"queuedEscalation"}},
			{call: `caseEscalate(id: $jointCase, reason: "Stuck")`, may: joint},
			{call: `escalationClaim(id: $queuedEscalation)`, may: editor | admins},
			{call: `escalationRelease(id: $claimedEscalation)`, may: editor},
			{call: `escalationWithdraw(id: $queuedEscalation)`, may: authorAnyhow},
			{call: `escalationWithdraw(id: $claimedEscalation)`, may: authorAnyhow},
			{call: `escalationDraft(id: $claimedEscalation, audience: TICKET_NOTES)`, may: claimed},

			{call: `caseTemplates`, may: members, lists: []string{"caseTemplate"}},
			{call: `caseTemplateCreate(input: {name: $fresh})`, may: editors},
			{call: `caseTemplateUpdate(id: $caseTemplate, input: {title: "B"})`, may: editors},
			{call: `caseTemplateDelete(id: $caseTemplate)`, may: editors},
		},
	}
	for _, kind := range caseKinds() {
		kind.addFixtures(d.fixtures)
		d.rules = append(d.rules, kind.rules()...)
	}
	return d
}
