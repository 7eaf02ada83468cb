package tree_test

import (
	"encoding/binary"
	"os"
	"strings"
	"testing"
	"unicode/utf16"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/lockstep/lockstep/internal/apptest"
)

func TestWhoSeesAndEditsATree(t *testing.T) {
	team := newTeam(t)
	callers := []*apptest.Client{team.author, team.admin, team.editor, team.viewer, team.stranger}
	// For each caller: the code that an edit gets.
	for visibility, edits := range map[string][]string{
		"PRIVATE": {"", "", "NOT_FOUND", "FORBIDDEN", "NOT_FOUND"},
		"TEAM":    {"", "", "FORBIDDEN", "FORBIDDEN", "NOT_FOUND"},
		"PUBLIC":  {"", "", "FORBIDDEN", "FORBIDDEN", "FORBIDDEN"},
	} {
		id := newTree(team.author, vars{"visibility": visibility, "category": visibility})
		readers := map[string]int{"PRIVATE": 2, "TEAM": 4, "PUBLIC": 5}[visibility]
		for i, c := range callers {
			sees, who := i < readers, visibility+" for "+c.Name
			assert.Equal(t, sees, read(c, "tree", id, "id").IsObject(), who)
			assert.Equal(t, sees, read(c, "node", id, "id").IsObject(), who)
			listed := c.Must(`query($c: String) { trees(category: $c) { totalCount nodes { canEdit } } }`, vars{"c": visibility})
			assert.Equal(t, sees, listed.Get("totalCount").Int() == 1, who)
			assert.Equal(t, edits[i] == "", listed.Get("nodes.0.canEdit").Bool(), who)
			assert.Equal(t, sees, c.Do(startRun, vars{"id": id}).UserErrorCode() == "", who)
			assert.Equal(t, edits[i], update(c, id, vars{"name": "Renamed"}).UserErrorCode(), who)
			if edits[i] != "" {
				assert.Equal(t, edits[i], c.Do(deleteTree, vars{"id": id}).UserErrorCode(), who)
			}
		}
	}
	team.viewer.Do(createTree, treeInput()).RequireUserError("FORBIDDEN")
	team.Anonymous().Do(`{ trees { totalCount } }`).RequireError("UNAUTHENTICATED")
}

func TestAPublicTreeHidesItsPeopleAndItsPast(t *testing.T) {
	team := newTeam(t)
	id := newTree(team.author, vars{"nodes": printer("done", "The password is hunter2")})
	update(team.author, id, vars{"nodes": printer(), "visibility": "PUBLIC"}).Must()
	retitle(team.author, id, "done", "Fixed")
	newRun(team.author, id)
	newFork(team.editor, id)

	const fields = `author { name } runs { totalCount } forks { totalCount } stats { runCount }
		versions { totalCount nodes { number author { name } } } atVersion(number: 1) { number }`
	assert.JSONEq(t, `{"author": null, "runs": {"totalCount": 0}, "forks": {"totalCount": 0}, "stats": {"runCount": 0}, "atVersion": null,
		"versions": {"totalCount": 2, "nodes": [{"number": 3, "author": null}, {"number": 2, "author": null}]}}`,
		read(team.stranger, "tree", id, fields).Raw)
	team.stranger.Do(`query($id: ID!) { tree(id: $id) { diff(from: 1) { key } } }`, vars{"id": id}).RequireError("NOT_FOUND")

	atHome := read(team.viewer, "tree", id, fields)
	assert.Equal(t, "Alice", atHome.Get("author.name").String())
	assert.Equal(t, []string{"3", "2", "1"}, list(atHome, "versions.nodes.#.number"))
}

func TestErrorsAndWarningsNameTheNode(t *testing.T) {
	team := newTeam(t)
	broken := append(printer(), vars{"key": "done", "type": "ACTION", "title": "Again", "nextKey": "nowhere"})
	refused := team.author.Do(createTree, treeInput(vars{"nodes": broken})).RequireUserError("INVALID")
	assert.Equal(t, []string{
		`Node "done" appears twice; give each its own key.`, `Node "done" leads to "nowhere", which is not in the tree.`,
	}, list(refused, "userErrors.#.message"))
	assert.Equal(t, []string{"input", "nodes", "4", "nextKey"}, list(refused, "userErrors.1.field"))
	for _, bad := range []vars{{"name": " "}, {"name": "a\x00"}, {"nodes": []vars{}}, {"tags": []string{""}}, {"nodes": printer("done", "\x00")}} {
		team.author.Do(createTree, treeInput(bad)).RequireUserError("INVALID")
	}
	assert.Zero(t, team.author.Must(`{ trees { totalCount } }`).Get("totalCount").Int())

	looping := printer()
	looping[1]["nextKey"] = "power"
	saved := team.author.Must(createTree, treeInput(vars{"nodes": looping}))
	assert.Equal(t, []string{"LOOP", "UNREACHABLE"}, list(saved, "warnings.#.code"))
	assert.Contains(t, saved.Get("warnings.1.message").String(), `"done"`)
}

func TestVersions(t *testing.T) {
	team := newTeam(t)
	id := newTree(team.author, vars{"description": "For the office", "category": "Printing", "tags": []string{"hp", " HP "}})
	assert.EqualValues(t, 1, update(team.author, id, vars{"name": "Renamed", "nodes": printer(), "description": nil}).Must().Get("tree.version").Int())
	assert.JSONEq(t, `{"name": "Renamed", "description": null, "category": "Printing", "tags": ["hp"]}`,
		read(team.author, "tree", id, "name description category tags").Raw)
	for _, field := range []string{"name", "nodes", "visibility"} {
		update(team.author, id, vars{field: nil}).RequireUserError("INVALID")
	}

	assert.Equal(t, map[string]int{"": 1, "STALE": 7}, apptest.Race(8, func(int) *apptest.Response {
		return update(team.author, id, vars{"nodes": printer("done", "Fixed"), "expectedVersion": 1})
	}))
	assert.JSONEq(t, `{"version": 2, "atVersion": {"nodes": [
			{"title": "Is the display lit?"}, {"title": "Restart the spooler"}, {"title": "Queue cleared"}, {"title": "Plug it in"}]},
		"diff": [{"key": "done", "kind": "CHANGED", "fields": ["TITLE"], "before": {"title": "Queue cleared"}, "after": {"title": "Fixed"}}]}`,
		read(team.viewer, "tree", id, `version atVersion(number: 1) { nodes { title } }
			diff(from: 1, to: 2) { key kind fields before { title } after { title } }`).Raw)
}

const importTree = `mutation($file: Upload!) { treeImport(file: $file) { tree {
	name nodes { key type title body nextKey options { key label nextKey } }
	json: export(format: JSON) yaml: export(format: YAML) mermaid: export(format: MERMAID) } warnings { code }` + problems + `} }`

func TestImportAndExport(t *testing.T) {
	team := newTeam(t)
	upload := func(content string) *apptest.Response {
		return team.author.Upload(importTree, vars{"file": nil}, "variables.file", "tree.txt", []byte(content))
	}
	nested, err := os.ReadFile("../format/decision/testdata/nested.json")
	require.NoError(t, err)
	want := upload(string(nested)).Must().Get("tree")
	assert.Equal(t, "Drucker reagiert nicht – Büro Köln", want.Get("name").String())
	assert.Equal(t, []string{"power", "restart", "done", "plug"}, list(want, "nodes.#.key"))

	for _, file := range []string{string(nested), want.Get("json").String(), want.Get("yaml").String()} {
		windows := "\ufeff" + strings.ReplaceAll(file, "\n", "\r\n")
		var wide []byte
		for _, unit := range utf16.Encode([]rune(windows)) {
			wide = binary.LittleEndian.AppendUint16(wide, unit)
		}
		for _, saved := range []string{file, windows, string(wide)} {
			assert.JSONEq(t, want.Raw, upload(saved).Must().Get("tree").Raw)
		}
	}
	assert.Equal(t, list(want, "nodes.#.title"), list(upload(want.Get("mermaid").String()).Must(), "tree.nodes.#.title"))

	assert.Equal(t, []string{"IGNORED_FIELD"}, list(upload("{id: a, type: solution, title: A, owner: Sam}").Must(), "warnings.#.code"))
	for content, cause := range map[string]string{"{\n\"nodes\": [": "line 2", "{id: a, type: action, title: A, next_node_id: b}": `Node "a"`} {
		assert.Contains(t, upload(content).RequireUserError("INVALID").Get("userErrors.0.message").String(), cause)
	}
}

func TestEventsReachThoseWhoMaySee(t *testing.T) {
	team := newTeam(t)
	const watch = `subscription { accountEvents(types: ["tree.*", "run.*", "step.*"]) { type ... on ChangeEvent { subjectId } } }`
	own, colleague := team.author.Watch(watch), team.editor.Watch(watch)

	secret := newTree(team.author, vars{"visibility": "PRIVATE"})
	newRun(team.author, secret)
	newStep(team.author, vars{"visibility": "PRIVATE"})
	team.author.Must(deleteTree, vars{"id": secret, "permanent": true})
	shared := newTree(team.author)
	retitle(team.author, shared, "done", "Fixed")
	team.author.Must(deleteTree, vars{"id": shared, "permanent": true})

	for _, eventType := range []string{"tree.created", "run.started", "step.created", "tree.deleted"} {
		own.Expect(eventType)
	}
	for _, eventType := range []string{"tree.created", "tree.updated", "tree.deleted"} {
		assert.Equal(t, shared, colleague.Expect(eventType).Get("subjectId").String())
	}
}

func TestStatementsDoNotGrowWithRows(t *testing.T) {
	team := newTeam(t)
	step := newStep(team.author)
	grow := func() {
		id := newTree(team.author)
		newFork(team.editor, id)
		for range 2 {
			run := newRun(team.author, id)
			team.author.Must(`mutation($id: ID!) { shareCreate(input: {targetIds: [$id]}) { share { id } } }`, vars{"id": run})
			typeStep(team.author, run, "Step for "+run)
		}
		insert(team.author, newRun(team.author, id), vars{"stepId": step}).Must()
	}
	count := func(query string) int { return team.CountStatements(func() { team.admin.Must(query) }) }
	queries := []string{
		`{ trees { totalCount nodes { root { key } author { name } stats { runCount } versions { totalCount nodes { number } }
			forks { totalCount nodes { id } } runs { totalCount nodes { id } } proposals { totalCount } atVersion(number: 1) { number } } } }`,
		`{ runs { nodes { tree { name } currentNode { key } answers { notes } customSteps { content } export(format: TEXT)
			suggestedSteps { step { title } } shares { totalCount nodes { url } } } } }`,
	}
	grow()
	few := []int{count(queries[0]), count(queries[1])}
	for range 4 {
		grow()
	}
	assert.Equal(t, few, []int{count(queries[0]), count(queries[1])})
}
