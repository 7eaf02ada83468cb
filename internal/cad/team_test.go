package cad_test

import (
	"maps"
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/lockstep/lockstep/internal/app"
	"github.com/lockstep/lockstep/internal/apptest"
	"github.com/lockstep/lockstep/internal/format/fcstd/fcstdtest"
)

type (
	vars  = apptest.Vars
	value = apptest.Value
)

const (
	// part is the item that most tests work on.
	part = "BRK-100"

	errorFields = `userErrors { code message field }`
	eventFields = `type cursor actor { name }
		... on EditEvent { sessionId holder { name } partNumber contextLevel objectId interference releaseCause resolvedSessionId handoffId handoffAnswer message }
		... on SyncEvent { part: partNumber versionId itemCount }
		... on ChangeEvent { subjectId }`
	pushFields = `checkpoint { id state expiresAt } subscribersNotified dagSynced sessionReleased ` + errorFields
)

var (
	strs = apptest.Strings

	// bracket has two Bodies: Sketch → Pad → Pad001 ← Sketch001 in one, and Sketch002 → Pad002 in the other.
	bracket = fcstdtest.New("bracket").
		AddBody("Body").AddPad("Body", "Sketch", "Pad", 10).AddPad("Body", "Sketch001", "Pad001", 4).
		AddBody("Body001").AddPad("Body001", "Sketch002", "Pad002", 20)
)

// engineer is a user at one workstation.
type engineer struct {
	*apptest.Client
	desk string
	t    testing.TB
}

// team is an account with an item that has no file yet.
type team struct {
	*apptest.Server
	admin, alice, bob engineer
}

func newTeam(t testing.TB, options ...apptest.Option) team {
	t.Helper()
	server := apptest.Start(t, options...)
	owner := server.SignUp("Olive")
	tm := team{Server: server, admin: atDesk(t, owner, "desk")}
	tm.alice, tm.bob = tm.hire("Alice", "EDITOR"), tm.hire("Bob", "EDITOR")
	tm.alice.createItem(vars{"partNumber": part}).Must()
	return tm
}

func module(change func(*app.CADModule)) apptest.Option {
	return func(c *app.Config) { change(&c.Modules.Subscriptions) }
}

func (tm team) hire(name, role string) engineer {
	return atDesk(tm.admin.t, tm.admin.Invite(name, role), "desk")
}

func atDesk(t testing.TB, c *apptest.Client, fingerprint string) engineer {
	t.Helper()
	registered := c.Must(`mutation($name: String!, $print: String!) { workstationRegister(name: $name, fingerprint: $print) { workstation { id } `+errorFields+` } }`,
		vars{"name": c.Name + "'s " + fingerprint, "print": fingerprint})
	return engineer{Client: c, desk: registered.Get("workstation.id").String(), t: t}
}

func (e engineer) on(node *apptest.Server) engineer {
	e.Client = e.On(node)
	return e
}

// with returns an input: the defaults, changed by any more.
func with(defaults vars, more []vars) vars {
	for _, each := range more {
		maps.Copy(defaults, each)
	}
	return vars{"in": defaults}
}

func (e engineer) createItem(in vars) *apptest.Response {
	return e.Do(`mutation($in: ItemCreateInput!) { itemCreate(input: $in) { item { id partNumber name path category projects } `+errorFields+` } }`, vars{"in": in})
}

// item returns fields of the usual item.
func (e engineer) item(fields string) value { return e.itemNamed(part, fields) }

func (e engineer) itemNamed(partNumber, fields string) value {
	e.t.Helper()
	return e.Must(`query($p: String!) { item(partNumber: $p) { `+fields+` } }`, vars{"p": partNumber})
}

func (e engineer) head() string { return e.item(`head { id }`).Get("head.id").String() }

func (e engineer) heldLocks() []string {
	return strs(e.item(`editSessions { id }`).Get("editSessions.#.id"))
}

// acquire asks for a lock on an object, or with "" on the whole item.
func (e engineer) acquire(level, object string, more ...vars) *apptest.Response {
	in := vars{"partNumber": part, "workstationId": e.desk, "contextLevel": level}
	if object != "" {
		in["objectId"] = object
	}
	return e.Do(`mutation($in: EditSessionAcquireInput!) { editSessionAcquire(input: $in) {
		session { id dependencyCone baseVersionId } interference conflicts { session { id } sharedNodes message }
		holder { user { name } workstation { name } objectId acquiredAt } `+errorFields+` } }`, with(in, more))
}

func (e engineer) lock(level, object string, more ...vars) string {
	e.t.Helper()
	return e.acquire(level, object, more...).Must().Get("session.id").String()
}

// byID runs a mutation whose only argument is an ID.
func (e engineer) byID(mutation, id string) *apptest.Response {
	return e.Do(`mutation($id: ID!) { `+mutation+`(id: $id) { `+errorFields+` } }`, vars{"id": id})
}

func (e engineer) release(sessionID string) {
	e.t.Helper()
	e.byID("editSessionRelease", sessionID).Must()
}

func (e engineer) push(context string, file []byte, more ...vars) *apptest.Response {
	return e.Upload(`mutation($in: CheckpointPushInput!) { checkpointPush(input: $in) { `+pushFields+` } }`,
		with(vars{"partNumber": part, "workstationId": e.desk, "context": context, "file": nil}, more), "variables.in.file", "file", file)
}

// pushed returns the ID of a checkpoint that must be accepted.
func (e engineer) pushed(context string, file []byte, more ...vars) string {
	e.t.Helper()
	return e.push(context, file, more...).Must().Get("checkpoint.id").String()
}

func (e engineer) commit(file []byte, more ...vars) *apptest.Response {
	return e.Upload(`mutation($in: RevisionCommitInput!) { revisionCommit(input: $in) {
		revision { id number status } keptCopy { id state } `+errorFields+` } }`,
		with(vars{"partNumber": part, "workstationId": e.desk, "file": nil}, more), "variables.in.file", "file", file)
}

func (e engineer) committed(file []byte, more ...vars) string {
	e.t.Helper()
	return e.commit(file, more...).Must().Get("revision.id").String()
}

func (e engineer) checkpoints() []string {
	return strs(e.item(`checkpoints(first: 100) { nodes { id } }`).Get("checkpoints.nodes.#.id"))
}

const (
	itemEvents = `subscription($p: String!, $after: String) { itemEvents(partNumbers: [$p], after: $after) { ` + eventFields + ` } }`
	deskEvents = `subscription($id: ID!, $after: String, $keep: Boolean! = false) {
		workstationEvents(workstationId: $id, after: $after, keepLocks: $keep) { ` + eventFields + ` } }`
)

func (e engineer) watchItem() *apptest.Socket { return e.Watch(itemEvents, vars{"p": part}) }
func (e engineer) watchDesk() *apptest.Socket { return e.Watch(deskEvents, vars{"id": e.desk}) }

// audited returns the newest audit entry with an action.
func (tm team) audited(action string) value {
	tm.admin.t.Helper()
	entry := tm.admin.Must(`query($action: String) { viewer { account { auditLog(action: $action) { nodes { actor { name } subjectId details } } } } }`,
		vars{"action": action}).Get("account.auditLog.nodes.0")
	require.True(tm.admin.t, entry.Exists(), "nothing is audited as %s", action)
	return entry
}

// requireText requires values in JSON, given as pairs of a path and its text.
func requireText(t testing.TB, in value, pairs ...string) {
	t.Helper()
	for i := 0; i < len(pairs); i += 2 {
		require.Equal(t, pairs[i+1], in.Get(pairs[i]).String(), "%s in %s", pairs[i], in.Raw)
	}
}
