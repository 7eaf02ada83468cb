package webhook_test

import (
	"io"
	"net/http"
	"net/http/httptest"
	"slices"
	"sync"
	"testing"
	"time"

	standardwebhooks "github.com/standard-webhooks/standard-webhooks/libraries/go"
	"github.com/stretchr/testify/require"
	"github.com/tidwall/gjson"

	"github.com/lockstep/lockstep/internal/app"
	"github.com/lockstep/lockstep/internal/apptest"
	"github.com/lockstep/lockstep/internal/platform/viewer"
)

type vars = apptest.Vars

const (
	problems = `userErrors { code message field }`
	create   = `mutation($in: WebhookCreateInput!) { webhookCreate(input: $in) { secret webhook { id types } ` + problems + ` } }`
	update   = `mutation($id: ID!, $in: WebhookUpdateInput!) { webhookUpdate(id: $id, input: $in) { webhook { types enabled } ` + problems + ` } }`
	remove   = `mutation($id: ID!) { webhookDelete(id: $id) { deletedId ` + problems + ` } }`
	rotate   = `mutation($id: ID!) { webhookSecretRotate(id: $id) { secret ` + problems + ` } }`
	ping     = `mutation($id: ID!) { webhookPing(id: $id) { delivery { id } ` + problems + ` } }`
	retry    = `mutation($id: ID!) { webhookDeliveryRetry(id: $id) { delivery { status } ` + problems + ` } }`
	read     = `query($id: ID!) { webhook(id: $id) { url enabled disabledReason failingSince creator { id } deliveries { totalCount nodes {
		id type body status attemptCount nextAttemptAt attempts { statusCode responseBody error } } } } }`
)

func allowLoopback(c *app.Config) { c.WebhookAllowedNetworks = []string{"127.0.0.1"} }

// request is what a receiver was sent.
type request struct {
	header http.Header
	body   []byte
}

func (r request) get(path string) string { return gjson.GetBytes(r.body, path).String() }

// signedWith checks a signature with the standard's own library. The tests' clock is not its clock.
func (r request) signedWith(t *testing.T, secret string) bool {
	verifier, err := standardwebhooks.NewWebhook(secret)
	require.NoError(t, err)
	return verifier.VerifyIgnoringTimestamp(r.body, r.header) == nil
}

// receiver is a server on loopback that keeps what it is sent.
type receiver struct {
	*httptest.Server
	mu       sync.Mutex
	requests []request
	respond  http.HandlerFunc
}

func newReceiver(t *testing.T) *receiver {
	r := &receiver{respond: func(http.ResponseWriter, *http.Request) {}}
	r.Server = httptest.NewServer(http.HandlerFunc(func(w http.ResponseWriter, got *http.Request) {
		body, _ := io.ReadAll(got.Body)
		r.mu.Lock()
		r.requests = append(r.requests, request{got.Header, body})
		respond := r.respond
		r.mu.Unlock()
		respond(w, got)
	}))
	t.Cleanup(r.Close)
	return r
}

func (r *receiver) handle(respond http.HandlerFunc) {
	r.mu.Lock()
	defer r.mu.Unlock()
	r.respond = respond
}

func (r *receiver) answer(status int) {
	r.handle(func(w http.ResponseWriter, _ *http.Request) { w.WriteHeader(status) })
}

func (r *receiver) all() []request {
	r.mu.Lock()
	defer r.mu.Unlock()
	return slices.Clone(r.requests)
}

// each returns one value from the body of every request.
func (r *receiver) each(path string) []string {
	values := []string{}
	for _, got := range r.all() {
		values = append(values, got.get(path))
	}
	return values
}

// fixture is an account whose admin, Ada, has a webhook to a receiver.
type fixture struct {
	*receiver
	t          *testing.T
	server     *apptest.Server
	owner, ada *apptest.Client
	id, secret string
}

func setUp(t *testing.T, types ...string) *fixture {
	t.Parallel()
	f := &fixture{t: t, receiver: newReceiver(t), server: apptest.Start(t, allowLoopback)}
	f.owner = f.server.SignUp("Olga")
	f.ada = f.owner.Invite("Ada", "ADMIN")
	made := f.ada.Must(create, vars{"in": vars{"name": "Chat", "url": f.URL + "/hooks/url-secret", "types": types}})
	f.id, f.secret = made.Get("webhook.id").String(), made.Get("secret").String()
	return f
}

func (f *fixture) moveTo(node *apptest.Server) {
	f.server, f.owner, f.ada = node, f.owner.On(node), f.ada.On(node)
}

func (f *fixture) read() apptest.Value { return f.ada.Must(read, vars{"id": f.id}) }

func (f *fixture) set(in vars) apptest.Value { return f.ada.Must(update, vars{"id": f.id, "in": in}) }

func (f *fixture) createItem(partNumber string) string {
	return f.owner.Must(`mutation($p: String!) { itemCreate(input: {partNumber: $p}) { item { id } `+problems+` } }`,
		vars{"p": partNumber}).Get("item.id").String()
}

// settle returns once all that is due has been tried, so that a test can also say what was not sent.
func (f *fixture) settle() {
	f.owner.Must(`{ events { cursor } }`) // Numbers the events that are waiting.
	f.awaitNoJobs()
	f.server.Advance(0)
	f.awaitNoJobs()
}

func (f *fixture) awaitNoJobs() {
	apptest.Eventually(f.t, "no job is left", func() bool {
		return !f.server.App.Platform.DB.Job.Query().ExistX(viewer.AcrossAccounts(f.t.Context()))
	})
}

func (f *fixture) wait(d time.Duration) {
	f.settle()
	f.server.Advance(d)
	f.owner.SignInAgain()
	f.ada.SignInAgain()
	f.settle()
}
