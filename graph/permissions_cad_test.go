package graph_test

import (
	"github.com/lockstep/lockstep/internal/format/fcstd/fcstdtest"
)

var bracket = fcstdtest.New("Bracket").AddBody("Body").AddPad("Body", "Sketch", "Pad", 10)

// cadFile uploads a FreeCAD file that nobody else has, and returns its hash.
func (s *scene) cadFile(by callers) string {
	return s.clients[by].PutFile(bracket.SetLabel("Body", s.get("fresh")).Bytes())
}

func (s *scene) push(context, file string) string {
	return s.mutate(author, `checkpointPush(input: {partNumber: $part, context: `+context+`, fileHash: `+file+`}) { checkpoint { id } }`)
}

func cadFixtures() map[string]fixture {
	return map[string]fixture{
		"desk":   record(members, func(s *scene) string { return registerDesk(s.clients[author]) }), // Not the agent's.
		"myDesk": mine(func(s *scene) string { return s.desk(s.caller) }),
		"myFile": mine(func(s *scene) string { return s.cadFile(s.caller.user()) }),
		"upload": record(authorAnyhow, func(s *scene) string { return s.cadFile(author) }),

		"part":         made(members, author, `itemCreate(input: {partNumber: $fresh}) { item { partNumber } }`),
		"item":         record(members, func(s *scene) string { return s.read(author, `item(partNumber: $part) { id }`) }),
		"revisionFile": record(members, func(s *scene) string { return s.cadFile(author) }),
		"revision":     made(members, author, `revisionCommit(input: {partNumber: $part, fileHash: $revisionFile}) { revision { id } }`),
		"head":         record(members, func(s *scene) string { s.get("revision"); return s.push("MANUAL", "$revisionFile") }),
		"headPart":     record(members, func(s *scene) string { s.get("head"); return s.get("part") }),
		"checkpoint":   record(members, func(s *scene) string { s.get("head"); return s.push("SKETCH_CLOSE", "$revisionFile") }),
		"autosaveFile": record(authorAnyhow|admins, func(s *scene) string { return s.cadFile(author) }),
		"autosave":     record(authorAnyhow|admins, func(s *scene) string { s.get("head"); return s.push("AUTOSAVE", "$autosaveFile") }),

		"lock": made(members, author,
			`editSessionAcquire(input: {partNumber: $headPart, workstationId: $desk, contextLevel: SKETCH, objectId: "Sketch"}) { session { id } }`),
		"handoff": record(members, func(s *scene) string {
			return s.mutate(editor, `handoffRequest(sessionId: $lock, workstationId: "`+s.desk(editor)+`") { handoff { id } }`)
		}),
		"bystandersLock": record(members, func(s *scene) string {
			return s.mutateAs(s.bystander, `editSessionAcquire(input: {partNumber: $headPart, workstationId: "`+registerDesk(s.bystander)+
				`", contextLevel: SKETCH, objectId: "Other"}) { session { id } }`)
		}),
		"partSubscription": made(author|script, author,
			`partSubscriptionCreate(input: {workstationId: $desk, type: CATEGORY, target: $words}) { partSubscription { id } }`),
	}
}

func cadTable() domain {
	// Nobody acts through another's workstation, nor a workstation's token through any but its own.
	const atDesk = author | script
	return domain{
		fixtures: cadFixtures(),
		rules: []rule{
			{call: `item(partNumber: $part)`, may: members},
			{call: `itemByPath(path: $part)`, may: members},
			{call: `items`, may: members, lists: []string{"item"}},
			{call: `itemEvents(partNumbers: [$part])`, may: members},
			{call: `itemCreate(input: {partNumber: $fresh})`, may: editors},
			{call: `itemUpdate(id: $item, input: {name: "Renamed"})`, may: editors},
			{call: `dagSetValidationState(partNumber: $headPart, keys: ["Pad"], state: CLEAN)`, may: editors},

			{call: `workstations`, may: members},
			{call: `workstations(userId: $bystander)`, may: admins | outsider, optional: "bystander"},
			{call: `workstationRegister(name: "Desk", fingerprint: $fresh)`, may: members &^ agent},
			{call: `workstationRemove(id: $desk)`, may: atDesk | admins},
			{call: `workstationHeartbeat(id: $desk)`, may: atDesk},
			{call: `workstationHeartbeat(id: $myDesk, sessionIds: [$lock])`, may: signedIn, optional: "lock"},
			{call: `workstationEvents(workstationId: $myDesk)`, may: members},
			{call: `workstationEvents(workstationId: $desk, keepLocks: true)`, may: atDesk},

			{call: `editSessions`, may: members, lists: []string{"lock"}},
			{call: `editSessions(userId: $author)`, may: signedIn, optional: "author", lists: []string{"lock"}},
			{call: `editSessionAcquire(input: {partNumber: $part, workstationId: $myDesk, contextLevel: SKETCH, objectId: $fresh, baseVersionId: $head})`, may: editors},
			{call: `editSessionAcquire(input: {partNumber: $part, workstationId: $desk, contextLevel: SKETCH})`, may: author},
			{call: `editSessionRelease(id: $lock)`, may: author},
			{call: `editSessionForceRelease(id: $lock, reason: "On leave")`, may: admins},
			{call: `handoffRequest(sessionId: $bystandersLock, workstationId: $myDesk, baseVersionId: $head)`, may: editors},
			{call: `handoffRequest(sessionId: $bystandersLock, workstationId: $desk)`, may: author},
			{call: `handoffAnswer(id: $handoff, answer: DEFER)`, may: author},
			{call: `handoffWithdraw(id: $handoff)`, may: editor},

			{call: `checkpointPush(input: {partNumber: $part, context: SKETCH_CLOSE, fileHash: $myFile, workstationId: $myDesk, baseVersionId: $head})`, may: editors},
			{call: `checkpointPush(input: {partNumber: $part, context: AUTOSAVE, fileHash: $upload})`, may: authorAsEditor},
			{call: `checkpointPush(input: {partNumber: $part, context: AUTOSAVE, fileHash: $myFile, workstationId: $desk})`, may: author},
			{call: `checkpointPush(input: {partNumber: $part, context: SKETCH_CLOSE, fileHash: $myFile, sessionId: $lock})`, may: author},
			{call: `checkpointPush(input: {partNumber: $part, context: AUTOSAVE, fileHash: $myFile, baseVersionId: $autosave})`, may: authorAsEditor | admins},
			{call: `checkpointPublish(id: $checkpoint, expectedHeadId: $head)`, may: authorAsEditor | admins},
			{call: `checkpointDelete(id: $checkpoint)`, may: authorAsEditor | admins},
			{call: `checkpointDelete(id: $autosave)`, may: authorAsEditor | admins},
			{call: `revisionCommit(input: {partNumber: $part, fileHash: $myFile, workstationId: $myDesk, baseVersionId: $head})`, may: editors},
			{call: `revisionCommit(input: {partNumber: $part, fileHash: $myFile, status: RELEASED})`, may: admins},
			{call: `revisionSetStatus(id: $revision, status: REVIEW)`, may: editors},
			{call: `revisionSetStatus(id: $revision, status: RELEASED)`, may: admins},
			{call: `revisionSetStatus(id: $revision, status: OBSOLETE)`, may: admins},
			{call: `revisionRestore(versionId: $revision, expectedHeadId: $head)`, may: editors},
			{call: `revisionRestore(versionId: $autosave, expectedHeadId: $head)`, may: authorAsEditor | admins},
			{call: `versionDiff(fromId: $revision, toId: $head)`, may: members},
			{call: `versionDiff(fromId: $revision, toId: $autosave)`, may: authorAnyhow | admins},

			{call: `partSubscriptionCreate(input: {workstationId: $myDesk, type: ITEM, target: $part})`, may: members},
			{call: `partSubscriptionCreate(input: {workstationId: $desk, type: PROJECT, target: $fresh})`, may: atDesk},
			{call: `partSubscriptionUpdate(id: $partSubscription, input: {paused: true})`, may: atDesk},
			{call: `partSubscriptionDelete(id: $partSubscription)`, may: atDesk},
			{call: `resolvedItems(workstationId: $desk)`, may: atDesk},
			{call: `syncDiff(workstationId: $desk)`, may: atDesk},
			{call: `syncDiff(workstationId: $myDesk)`, may: members},
			{call: `syncReport(workstationId: $myDesk, files: [{partNumber: $part, fileHash: "` + noHash + `", versionId: $head}])`, may: members, optional: "head"},
			{call: `syncReport(workstationId: $desk, files: [])`, may: atDesk},
			{call: `syncAck(workstationId: $myDesk, versionIds: [$head])`, may: members},
			{call: `syncAck(workstationId: $desk, versionIds: [$head])`, may: atDesk},
		},
	}
}

const noHash = "0000000000000000000000000000000000000000000000000000000000000000"
