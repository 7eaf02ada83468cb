package graph_test

const (
	treeNodes    = `[{key: "a", type: ACTION, title: "Restart", nextKey: "b"}, {key: "b", type: SOLUTION, title: "Fixed"}]`
	changedNodes = `[{key: "a", type: ACTION, title: "Reboot", nextKey: "b"}, {key: "b", type: SOLUTION, title: "Fixed"}]`
	// authorOrAdmins change a tree or step; those who see a private one include the author's viewer token.
	authorOrAdmins = authorAsEditor | admins
	private        = authorAnyhow | admins
)

func newTree(visibility string) string {
	return `treeCreate(input: {name: $words, category: $words, visibility: ` + visibility + `, nodes: ` + treeNodes + `}) { tree { id } }`
}

func newStep(visibility string) string {
	return `stepCreate(input: {type: ACTION, title: $words, content: $words, visibility: ` + visibility + `}) { step { id } }`
}

// changedFork forks a tree, and changes the fork.
func (s *scene) changedFork(by callers, parent string) string {
	fork := s.mutate(by, `treeFork(id: `+parent+`, reason: $words) { tree { id } }`)
	return s.after(fork, by, `treeUpdate(id: $it, input: {nodes: `+changedNodes+`})`)
}

func (s *scene) newRun(by callers) string {
	return s.mutate(by, `runStart(treeId: $tree) { run { id } }`)
}

func treeFixtures() map[string]fixture {
	return map[string]fixture{
		"tree":        made(members, author, newTree("TEAM")),
		"privateTree": made(private, author, newTree("PRIVATE")),
		"publicTree":  made(signedIn, author, newTree("PUBLIC")),
		"privateCategory": record(private, func(s *scene) string {
			return s.read(author, `tree(id: $privateTree) { category }`)
		}),
		"binnedTree": record(authorOrAdmins, func(s *scene) string {
			return s.after(s.mutate(author, newTree("TEAM")), author, `treeDelete(id: $it)`)
		}),
		"fork":          record(private, func(s *scene) string { return s.changedFork(author, "$publicTree") }),
		"outsidersFork": record(outsider, func(s *scene) string { return s.changedFork(outsider, "$publicTree") }),
		"proposal": record(editor|authorOrAdmins, func(s *scene) string {
			return s.mutate(editor, `treeProposalCreate(forkId: "`+s.changedFork(editor, "$tree")+`") { proposal { id } }`)
		}),
		"outsidersProposal": made(outsider|authorOrAdmins, outsider, `treeProposalCreate(forkId: $outsidersFork) { proposal { id } }`),
		"treeFile":          value(func(*scene) string { return `{"name": "A", "nodes": [{"key": "a", "type": "solution", "title": "A"}]}` }),

		"step":        made(members, author, newStep("TEAM")),
		"privateStep": made(private, author, newStep("PRIVATE")),
		"publicStep":  made(signedIn, author, newStep("PUBLIC")),
		"recurringStep": record(editors, func(s *scene) string {
			typed := s.get("fresh")
			for range 2 {
				s.after(s.newRun(author), author, `runStepInsert(id: $it, input: {type: ACTION, content: "`+typed+`"})`)
			}
			return s.clients[author].Must(`{ recurringSteps { key content } }`).Get(`#(content="` + typed + `").key`).String()
		}),

		"run": record(private, func(s *scene) string {
			return s.after(s.newRun(author), author, `runAdvance(id: $it, fromNodeKey: "a", notes: $words)`)
		}),
		"newRun": record(private, func(s *scene) string { return s.newRun(author) }),
		"endedRun": record(private, func(s *scene) string {
			return s.after(s.newRun(author), author, `runComplete(id: $it, outcome: RESOLVED)`)
		}),
		"publicTreesRun": record(private, func(s *scene) string {
			run := s.mutate(author, `runStart(treeId: $publicTree) { run { id } }`)
			s.after(run, author, `runStepInsert(id: $it, input: {stepId: $publicStep, notes: $words})`)
			return s.after(run, author, `runStepInsert(id: $it, input: {stepId: $privateStep})`)
		}),
		"outsidersRun": made(outsider, outsider, `runStart(treeId: $publicTree) { run { id } }`),
		"viewersRun":   made(viewer|admins, viewer, `runStart(treeId: $publicTree) { run { id } }`),
		"customStep":   made(private, author, `runStepInsert(id: $run, input: {stepId: $step}) { run { customSteps { id } } }`),
		"myRun": mine(func(s *scene) string {
			return s.mutate(s.caller.user(), `runStart(treeId: $publicTree) { run { id } }`)
		}),
	}
}

func treeTable() domain {
	return domain{
		fixtures: treeFixtures(),
		rules: []rule{
			{call: `tree(id: $tree)`, may: members},
			{call: `tree(id: $privateTree)`, may: private},
			{call: `tree(id: $publicTree)`, may: signedIn},
			{call: `trees`, may: members, lists: []string{"tree", "privateTree", "publicTree", "fork", "outsidersFork"}},
			{call: `trees(deleted: true)`, may: members, lists: []string{"binnedTree"}},
			{call: `trees(category: $privateCategory)`, may: signedIn, optional: "privateCategory", lists: []string{"privateTree"}},
			{call: `treeCreate(input: {name: "A", nodes: ` + treeNodes + `})`, may: editors},
			{call: `treeImport(file: $treeFile)`, may: editors},
			{call: `treeUpdate(id: $publicTree, input: {name: "B"})`, may: authorOrAdmins},
			{call: `treeUpdate(id: $privateTree, input: {name: "B"})`, may: authorOrAdmins},
			{call: `treeDelete(id: $publicTree)`, may: authorOrAdmins},
			{call: `treeDelete(id: $binnedTree, permanent: true)`, may: authorOrAdmins},
			{call: `treeRestore(id: $binnedTree)`, may: authorOrAdmins},

			{call: `treeFork(id: $publicTree)`, may: editors | outsider},
			{call: `treeFork(id: $privateTree)`, may: authorOrAdmins},
			{call: `treeCategoryFork(category: $privateCategory)`, may: authorOrAdmins},
			{call: `treeMergeParent(id: $fork)`, may: authorOrAdmins},
			{call: `treeAcknowledgeParent(id: $fork)`, may: authorOrAdmins},
			{call: `treeProposalCreate(forkId: $fork)`, may: authorOrAdmins},
			{call: `treeProposalAccept(id: $proposal)`, may: authorOrAdmins},
			{call: `treeProposalAccept(id: $outsidersProposal)`, may: authorOrAdmins},
			{call: `treeProposalDecline(id: $outsidersProposal)`, may: authorOrAdmins},
			{call: `treeProposalWithdraw(id: $proposal)`, may: editor},

			{call: `step(id: $step)`, may: members},
			{call: `step(id: $privateStep)`, may: private},
			{call: `step(id: $publicStep)`, may: signedIn},
			{call: `steps`, may: members, lists: []string{"step", "privateStep", "publicStep"}},
			{call: `stepUses(stepId: $step)`, may: signedIn, optional: "step", lists: []string{"step"}},
			{call: `stepUses(stepId: $publicStep)`, may: signedIn},
			{call: `recurringSteps`, may: editors, lists: []string{"recurringStep"}},
			{call: `stepCreate(input: {type: ACTION, title: "A", content: "A"})`, may: editors},
			{call: `stepUpdate(id: $publicStep, input: {title: "B"})`, may: authorOrAdmins},
			{call: `stepUpdate(id: $privateStep, input: {title: "B"})`, may: authorOrAdmins},
			{call: `stepDelete(id: $publicStep)`, may: authorOrAdmins},
			{call: `stepRate(id: $publicStep, rating: 4)`, may: signedIn},
			{call: `stepRate(id: $privateStep, rating: 4)`, may: private},
			{call: `stepPromote(input: {key: $recurringStep})`, may: editors},

			{call: `run(id: $run)`, may: private},
			{call: `runs`, may: members, lists: []string{"run", "viewersRun", "outsidersRun"}},
			{call: `runs(userId: $author)`, may: signedIn, optional: "author", lists: []string{"run"}},
			{call: `runStart(treeId: $tree)`, may: members},
			{call: `runStart(treeId: $publicTree)`, may: signedIn},
			{call: `runStart(treeId: $privateTree)`, may: private},
			{call: `runAdvance(id: $newRun, fromNodeKey: "a")`, may: authorAnyhow},
			{call: `runStepBack(id: $run, fromNodeKey: "b")`, may: authorAnyhow},
			{call: `runStepInsert(id: $run, input: {type: ACTION, content: "Look"})`, may: authorAnyhow},
			{call: `runStepInsert(id: $myRun, input: {stepId: $privateStep})`, may: private},
			{call: `runStepInsert(id: $myRun, input: {treeId: $privateTree, nodeKey: "a"})`, may: private},
			{call: `runStepRemove(id: $run, customStepId: $customStep)`, may: authorAnyhow},
			{call: `runComplete(id: $run, outcome: RESOLVED)`, may: authorAnyhow},
			{call: `runReopen(id: $endedRun)`, may: authorAnyhow},
			{call: `runSaveAsTree(id: $run)`, may: authorOrAdmins},
			{call: `runDelete(id: $run)`, may: authorAnyhow},
		},
	}
}
