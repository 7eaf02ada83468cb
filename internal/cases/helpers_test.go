package cases_test

import (
	"fmt"
	"maps"
	"testing"
	"time"

	"github.com/lockstep/lockstep/internal/app"
	"github.com/lockstep/lockstep/internal/apptest"
	"github.com/lockstep/lockstep/internal/platform/job"
	"github.com/lockstep/lockstep/internal/platform/llm/llmtest"
)

type (
	vars   = apptest.Vars
	value  = apptest.Value
	client = apptest.Client
)

const (
	errs = ` userErrors { code message field } `

	exchangeFields = `id caseId question status failure kind answer generatedBy droppedCitationCount
		citations { line text attachment { name } } related { id kind title fixTitle }`
	fixFields        = `id title status pendingReason outcomeReason appliedAt verifiedAt supersededAt nextStatuses generatedBy`
	escalationFields = `id reason status escalatedBy { name } claimedBy { name }
		assessment { summaryProse whatWeKnow likelyCause suggestedSteps confidence generatedBy }`
	attachmentFields = `id name kind status notice lineCount file { hash size downloadUrl }
		patterns(first: 100) { totalCount nodes { template count level firstAt lastAt isProblem hasStackTrace lines(limit: 2000) } }`

	// screen is all that a client shows of a case.
	screen = `id title status priority summary origin solvedAt owner { name } collaborators { name } escalatedTo { name }
		conversationCount attachmentCount canUpload needsMoreInfo availableActions recommendedActions resolutionNote
		progress { stage doneTaskCount taskCount pendingExchangeCount }
		openQuestions { id text caseId } openTasks { id text case { id } } findings { id text generatedBy author { name } }
		fixes { ` + fixFields + ` } escalation { ` + escalationFields + ` }
		conversation { nodes { ` + exchangeFields + ` } } attachments { nodes { id name uploader { name } } }
		timeline(first: 100) { nodes { id type actor { name } details } }`

	watchCase = `subscription($id: ID!, $after: String) {
		caseEvents(caseId: $id, after: $after) { type cursor ... on ChangeEvent { subjectId caseId casePartId } } }`
)

// dbLog fails on lines 4 and 6, and on line 7 for another reason.
const dbLog = `2026-03-02 09:14:01.120 UTC [81] LOG:  database system is ready to accept connections
2026-03-02 09:15:10.004 UTC [90] LOG:  connection received: host=10.0.0.4 port=51122
2026-03-02 09:15:11.310 UTC [91] LOG:  connection received: host=10.0.0.9 port=40018
2026-03-02 09:15:11.312 UTC [91] FATAL:  sorry, too many clients already
2026-03-02 09:15:14.870 UTC [92] LOG:  connection received: host=10.0.0.9 port=40020
2026-03-02 09:15:14.871 UTC [92] FATAL:  sorry, too many clients already
2026-03-02 09:16:00.000 UTC [90] ERROR:  relation "café_orders" does not exist at character 15
2026-03-02 09:16:00.000 UTC [90] STATEMENT:  select * from café_orders
`

// team is an account with a member in each role that matters to cases.
type team struct {
	*apptest.Server
	t *testing.T
	// Ann is a viewer, Bob and Eve are editors, and Olga owns the account.
	ann, bob, eve, olga *client
	model               *llmtest.Server
}

func newTeam(t *testing.T, options ...apptest.Option) *team {
	t.Helper()
	s := apptest.Start(t, options...)
	olga := s.SignUp("Olga")
	return &team{Server: s, t: t, olga: olga, ann: olga.Invite("Ann", "VIEWER"), bob: olga.Invite("Bob", "EDITOR"), eve: olga.Invite("Eve", "EDITOR")}
}

// newModelTeam is a team whose server has a model, which the test scripts.
func newModelTeam(t *testing.T, provider string, options ...apptest.Option) *team {
	t.Helper()
	model := llmtest.New(t)
	tm := newTeam(t, append([]apptest.Option{func(c *app.Config) {
		c.LLMProvider, c.LLMURL, c.LLMAPIKey, c.LLMModel, c.LLMCheapModel = provider, model.URL, llmtest.APIKey, "main", "cheap"
		c.LLMForegroundTimeout = apptest.Patience
	}}, options...)...)
	tm.model = model
	return tm
}

// call runs a mutation with arguments written as GraphQL, in which %q quotes a value.
func call(c *client, selection, mutation string, args ...any) *apptest.Response {
	return c.Do("mutation { " + fmt.Sprintf(mutation, args...) + " { " + selection + errs + "} }")
}

// change runs a mutation whose payload has the case, and selects all of that.
func change(c *client, mutation string, args ...any) *apptest.Response {
	return call(c, "case { "+screen+" }", mutation, args...)
}

func open(c *client, title string) string {
	return call(c, "case { id }", `caseCreate(input: {title: %q})`, title).Must().Get("case.id").String()
}

func show(c *client, id string) value {
	return c.Must(`query($id: ID!) { case(id: $id) { `+screen+` } }`, vars{"id": id})
}

func sees(c *client, id string) bool {
	return c.Must(`query($id: ID!) { node(id: $id) { id } }`, vars{"id": id}).IsObject()
}

func node(c *client, id, typeName, fields string) value {
	return c.Must(`query($id: ID!) { node(id: $id) { ... on `+typeName+` { `+fields+` } } }`, vars{"id": id})
}

func texts(v value, path string) []string { return apptest.Strings(v.Get(path)) }

func upload(c *client, id, name string, content []byte) *apptest.Response {
	return c.Upload(`mutation($id: ID!, $file: Upload) { caseAttach(id: $id, file: $file) {
		case { attachmentCount needsMoreInfo } attachment { `+attachmentFields+` }`+errs+`} }`, vars{"id": id}, "variables.file", name, content)
}

func attach(c *client, id, name, content string) value {
	return upload(c, id, name, []byte(content)).Must().Get("attachment")
}

// ask stores a question and returns the exchange's ID.
func ask(c *client, id, question string) string {
	return c.Must(`mutation($id: ID!, $q: String!) { caseAsk(id: $id, question: $q) { exchange { id }`+errs+`} }`,
		vars{"id": id, "q": question}).Get("exchange.id").String()
}

func exchange(c *client, id string) value { return node(c, id, "Exchange", exchangeFields) }

// settled waits until an exchange is answered or has failed.
func (tm *team) settled(c *client, exchangeID string) (e value) {
	tm.t.Helper()
	apptest.Eventually(tm.t, "the exchange is settled", func() bool {
		e = exchange(c, exchangeID)
		return e.Get("status").String() != "PENDING"
	})
	return e
}

// settledAfterRetries is settled, with the pause after each failed attempt cut
// short. The clock stays within the lease of an attempt that has just begun, as
// ending that would add a model call.
func (tm *team) settledAfterRetries(c *client, exchangeID string) (e value) {
	tm.t.Helper()
	calls, skipped := 0, time.Duration(0)
	apptest.Eventually(tm.t, "the exchange is settled", func() bool {
		if now := len(tm.model.Calls()); now > calls {
			calls, skipped = now, 0
		}
		if calls > 0 && calls < 4 && skipped < min(time.Second<<calls, 2*job.Lease/5) {
			tm.Advance(time.Second / 2)
			skipped += time.Second / 2
		}
		e = exchange(c, exchangeID)
		return e.Get("status").String() != "PENDING"
	})
	return e
}

func (tm *team) answer(c *client, id, question string) value {
	tm.t.Helper()
	return tm.settled(c, ask(c, id, question))
}

func propose(c *client, id, title string) string {
	return call(c, "fix { id }", `fixPropose(caseId: %q, title: %q)`, id, title).Must().Get("fix.id").String()
}

func setFix(c *client, id, status, reason string) *apptest.Response {
	return call(c, "fix { "+fixFields+" } case { "+screen+" }", `fixSetStatus(id: %q, status: %s, reason: %q)`, id, status, reason)
}

func escalation(c *client, mutation string, args ...any) *apptest.Response {
	return call(c, "escalation { "+escalationFields+" } case { "+screen+" }", mutation, args...)
}

func escalate(c *client, id string) string {
	return escalation(c, `caseEscalate(id: %q, reason: "I am stuck")`, id).Must().Get("escalation.id").String()
}

func claim(c *client, id string) *apptest.Response {
	return escalation(c, `escalationClaim(id: %q)`, id)
}

func queue(c *client) []string {
	return texts(c.Must(`{ escalationQueue { nodes { case { title } } } }`), "nodes.#.case.title")
}

// says is a model's answer, with any fields replaced.
func says(answer string, fields ...vars) llmtest.Reply {
	reply := vars{
		"kind": "ANSWER", "answer": answer, "summary": "", "fixTitle": "", "fixDescription": "",
		"citations": []vars{}, "findings": []string{}, "tasks": []string{}, "questions": []string{},
	}
	for _, more := range fields {
		maps.Copy(reply, more)
	}
	return llmtest.JSON(reply)
}

func assesses(prose string) llmtest.Reply {
	return llmtest.JSON(vars{
		"summaryProse": prose, "whatWeKnow": []string{"Connections ran out"}, "likelyCause": "A leak in the pool",
		"suggestedSteps": []string{"Count the connections"}, "confidence": "MEDIUM",
	})
}
