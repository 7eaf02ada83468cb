package promises_test

import (
	"fmt"
	"net/http"
	"net/http/httptest"
	"strings"
	"testing"
	"time"

	"github.com/stretchr/testify/require"

	"github.com/lockstep/lockstep/internal/app"
	"github.com/lockstep/lockstep/internal/apptest"
	"github.com/lockstep/lockstep/internal/billing/stripe"
	"github.com/lockstep/lockstep/internal/billing/stripe/stripetest"
	"github.com/lockstep/lockstep/internal/format/fcstd/fcstdtest"
	"github.com/lockstep/lockstep/internal/platform/db"
)

// awkward is text that a careless copy or migration would change.
const awkward = "Größe 日本語 🔧, 'quoted' \"twice\", back\\slash \\N <b>&"

// sampleTime is in the past, and far from the end of a day, so that no answer depends on when a test runs.
var sampleTime = time.Date(2026, time.March, 10, 10, 0, 0, 0, time.UTC)

// member is one of the demo's team.
type member struct{ *apptest.Client }

func demoMember(server *apptest.Server, name string) member {
	return member{server.SignIn(name+"@example.com", app.DemoPassword)}
}

// do runs a mutation that has to succeed, given as a format, and returns those fields of its payload.
func (m member) do(call, fields string, args ...any) apptest.Value {
	return m.Must("mutation { " + fmt.Sprintf(call, args...) + " { " + fields + " userErrors { code message } } }")
}

// create is do for a mutation whose payload has a record, and returns that record's ID.
func (m member) create(record, call string, args ...any) string {
	return m.do(call, record+" { id }", args...).Get(record + ".id").String()
}

// first returns the ID of a connection's first row.
func (m member) first(connection string) string {
	return m.Must("{ " + connection + " { nodes { id } } }").Get("nodes.0.id").String()
}

func (m member) desk() string {
	return m.create("workstation", `workstationRegister(name: %q, fingerprint: "demo")`, m.Name+"'s desk")
}

// fillWithSamples adds to the demo's data until every table has a row and every type of node is there.
// It returns the team, the owner first, and the time at which its server stopped.
func fillWithSamples(t *testing.T, config app.Config) ([]*apptest.Client, time.Time) {
	shop := stripetest.Start(t)
	config.StripeSecretKey, config.StripeWebhookSecret, config.StripeAPIURL = stripetest.SecretKey, stripetest.WebhookSecret, shop.URL
	config.ConnectStripe, config.DefaultPlan, config.WebhookAllowedNetworks = stripe.Connect, "free", []string{"127.0.0.1"}
	server := apptest.StartOn(t, config, sampleTime)
	require.NoError(t, server.App.SeedDemo(t.Context()))
	alice, bob, dave := demoMember(server, "alice"), demoMember(server, "bob"), demoMember(server, "dave")

	shop.AddPrice(shop.AddProduct("Pro"), 4900, 1, "month")
	_, err := server.App.Domains.Billing.SyncPrices(t.Context(), stripe.Connect(stripetest.SecretKey, shop.URL))
	require.NoError(t, err)
	member{server.SignUp("Buyer")}.do(`checkoutCreate(plan: PRO)`, "url")

	sampleAccount(t, alice)
	sampleCAD(alice, bob, dave)
	sampleTrees(alice, bob)
	sampleCasesAndTriage(alice, bob)

	server.Advance(time.Minute)
	apptest.Eventually(t, "every job is done", func() bool {
		jobs, err := db.Select[int](t.Context(), server.App.Platform.DB, `SELECT count(*) FROM jobs`)
		require.NoError(t, err)
		return jobs[0] == 0
	})
	server.Stop()
	return []*apptest.Client{alice.Client, bob.Client, dave.Client}, server.Clock.Now()
}

func sampleAccount(t *testing.T, alice member) {
	alice.do(`inviteCreate(role: VIEWER, email: "erin@example.com")`, "")
	alice.do(`apiTokenCreate(name: %q, role: EDITOR)`, "", awkward)
	alice.do(`loginPolicyUpdate(input: {idleMinutes: 600})`, "")
	alice.Do(`mutation { signIn(email: "carol@example.com", password: "a wrong one") { userErrors { code } } }`).RequireUserError("INVALID")

	receiver := httptest.NewServer(http.HandlerFunc(func(http.ResponseWriter, *http.Request) {}))
	t.Cleanup(receiver.Close)
	hook := alice.create("webhook", `webhookCreate(input: {name: "Chat", url: %q, types: ["tree.deleted"]})`, receiver.URL)
	alice.do(`webhookPing(id: %q)`, "", hook)
}

func sampleCAD(alice, bob, dave member) {
	const push = `checkpointPush(input: {partNumber: "LID-300", context: MANUAL, fileHash: %q, baseVersionId: %q, workstationId: %q, merge: true})`
	lid := fcstdtest.New("lid").AddBody("Body").AddPad("Body", "Sketch", "Pad", 10).AddBody("Body001").AddPad("Body001", "Sketch001", "Pad001", 4)
	alice.do(`itemCreate(input: {partNumber: "LID-300", path: "parts/lid.FCStd", name: %q})`, "", awkward)
	base := alice.create("revision", `revisionCommit(input: {partNumber: "LID-300", fileHash: %q, idempotencyKey: "once"})`, alice.PutFile(lid.Bytes()))
	alice.do(push, "", alice.PutFile(lid.SetLength("Pad", 11).Bytes()), base, alice.desk())
	bob.do(push, "", bob.PutFile(lid.SetLength("Pad001", 5).Bytes()), base, bob.desk())

	alice.do(`itemCreate(input: {partNumber: "notes.txt"})`, "")
	alice.do(`checkpointPush(input: {partNumber: "notes.txt", context: MANUAL, fileHash: %q, workstationId: %q})`, "", alice.PutFile([]byte("draft")), alice.desk())
	alice.do(`revisionCommit(input: {partNumber: "notes.txt", fileHash: %q, workstationId: %q, comment: %q})`, "", alice.PutFile(nil), alice.desk(), awkward+"\n\tmore")

	alice.do(`handoffRequest(sessionId: %q, workstationId: %q, message: "When you can")`, "", alice.first("editSessions"), alice.desk())
	dave.do(`syncReport(workstationId: %q, files: [{partNumber: "SFT-200", fileHash: %q}])`, "", dave.desk(), strings.Repeat("ab", 32))
}

func sampleTrees(alice, bob member) {
	fork := bob.create("tree", `treeFork(id: %q, reason: "For the workshop")`, bob.first("trees"))
	bob.do(`treeUpdate(id: %q, input: {nodes: [{key: "only", type: SOLUTION, title: %q}]})`, "", fork, awkward)
	bob.do(`treeProposalCreate(forkId: %q, message: "Shorter")`, "", fork)

	step, run := alice.first("steps"), alice.create("run", `runStart(treeId: %q)`, alice.first(`trees(search: "vpn")`))
	alice.do(`stepRate(id: %q, rating: 4)`, "", step)
	alice.do(`runStepInsert(id: %q, input: {stepId: %q})`, "", run, step)

	alice.do(`shareTemplateCreate(input: {name: "For clients", visibility: PUBLIC, expiresInHours: 48})`, "")
	link := alice.do(`shareCreate(input: {targetIds: [%q], password: "blue heron"})`, "share { url }", run).Get("share.url").String()
	for _, password := range []string{"blue heron", "grey heron"} {
		bob.Do(fmt.Sprintf(`{ sharedView(token: %q, password: %q) { title } }`, link[strings.LastIndex(link, "/")+1:], password))
	}
}

func sampleCasesAndTriage(alice, bob member) {
	tenant := alice.first(`tenants(name: "Birch Logistics")`)
	alice.do(`tenantSetMembers(id: %q, userIds: [%q])`, "", tenant, bob.ID)
	opened := alice.create("case", `caseCreate(input: {templateId: %q, triageRow: {tenantId: %q, family: BACKUP_HEALTH}})`, alice.first("caseTemplates"), tenant)
	alice.do(`caseCollaboratorAdd(id: %q, userId: %q)`, "", opened, bob.ID)
	alice.do(`caseFindingAdd(caseId: %q, text: %q)`, "", opened, awkward)
	alice.do(`caseRunStart(caseId: %q, treeId: %q)`, "", opened, alice.first("trees"))

	escalation := bob.first("escalationQueue")
	bob.do(`escalationClaim(id: %q)`, "", escalation)
	bob.do(`escalationDraft(id: %q, audience: CLIENT_UPDATE)`, "", escalation)
}
