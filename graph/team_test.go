package graph_test

import (
	"context"
	"net/http"
	"net/http/httptest"
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/lockstep/lockstep/graph"
	"github.com/lockstep/lockstep/internal/app"
	"github.com/lockstep/lockstep/internal/apptest"
	"github.com/lockstep/lockstep/internal/billing"
	"github.com/lockstep/lockstep/internal/platform/id"
)

type vars = apptest.Vars

var schema = graph.Schema()

// callers is a set of the callers that every permission is tried with.
type callers uint

const (
	anonymous callers = 1 << iota
	// outsider owns another account.
	outsider

	// These four have a role, and no tie to a record unless its fixture gives them one.
	viewer
	editor
	admin
	owner

	// author is the editor who makes the records.
	author
	// script is the author's API token with the viewer role.
	script
	// agent is the token, with the editor role, of one of the author's workstations.
	agent
	// ownerScript is the owner's API token with the owner role.
	ownerScript
)

// A token acts as its user, within its own role.
const (
	authorAsEditor = author | agent
	authorAnyhow   = authorAsEditor | script
	admins         = admin | owner | ownerScript
	editors        = editor | authorAsEditor | admins
	members        = viewer | script | editors
	signedIn       = members | outsider
	everyone       = signedIn | anonymous
	tokens         = script | agent | ownerScript
)

var eachCaller = []callers{anonymous, outsider, viewer, editor, admin, owner, author, script, agent, ownerScript}

func (c callers) has(one callers) bool { return c&one != 0 }

func (c callers) String() string {
	return map[callers]string{
		anonymous: "anonymous", outsider: "outsider", viewer: "viewer", editor: "editor", admin: "admin", owner: "owner",
		author: "author", script: "script", agent: "agent", ownerScript: "ownerScript",
	}[c]
}

// user is the caller whose token this is.
func (c callers) user() callers {
	switch c {
	case script, agent, anonymous: // The anonymous try their luck with the author's things.
		return author
	case ownerScript:
		return owner
	default:
		return c
	}
}

// team is an account with every caller.
type team struct {
	t       *testing.T
	server  *apptest.Server
	clients map[callers]*apptest.Client
	desks   map[callers]string
	// bystander is an editor who plays any second party.
	bystander *apptest.Client
}

func newTeam(t *testing.T, server *apptest.Server) *team {
	boss := server.SignUp("Olive")
	tm := &team{t: t, server: server, desks: map[callers]string{}, bystander: boss.Invite("Bea", "EDITOR"), clients: map[callers]*apptest.Client{
		anonymous: server.Anonymous(), outsider: server.SignUp("Xavier"), owner: boss, admin: boss.Invite("Ada", "ADMIN"),
		editor: boss.Invite("Ed", "EDITOR"), viewer: boss.Invite("Vera", "VIEWER"), author: boss.Invite("Arthur", "EDITOR"),
	}}
	for who, mutation := range map[callers]string{
		script:      `apiTokenCreate(name: "Script", role: VIEWER)`,
		ownerScript: `apiTokenCreate(name: "Script", role: OWNER)`,
		agent:       `workstationTokenCreate(workstationId: "` + tm.desk(author) + `", role: EDITOR)`,
	} {
		withToken := *tm.clients[who.user()]
		withToken.Token = withToken.Must(`mutation { ` + mutation + ` { token userErrors { message } } }`).Get("token").String()
		tm.clients[who] = &withToken
	}
	return tm
}

// desk returns the usual workstation of a caller's user.
func (tm *team) desk(who callers) string {
	if tm.desks[who.user()] == "" {
		tm.desks[who.user()] = registerDesk(tm.clients[who.user()])
	}
	return tm.desks[who.user()]
}

func registerDesk(c *apptest.Client) string {
	return c.Must(`mutation($f: String!) { workstationRegister(name: "Desk", fingerprint: $f) { workstation { id } } }`,
		vars{"f": id.New("pc")}).Get("workstation.id").String()
}

// startServer has a model provider that rejects every call, sells the Pro plan, and sends webhooks to this machine.
func startServer(t *testing.T) *apptest.Server {
	provider := httptest.NewServer(http.HandlerFunc(func(w http.ResponseWriter, _ *http.Request) { w.WriteHeader(http.StatusForbidden) }))
	t.Cleanup(provider.Close)
	server := apptest.Start(t, func(c *app.Config) {
		c.LLMProvider, c.LLMURL, c.LLMModel = "openai", provider.URL, "any"
		c.WebhookAllowedNetworks = []string{"127.0.0.1"}
		c.StripeSecretKey, c.StripeWebhookSecret = "key", "secret"
		c.ConnectStripe = func(string, string) billing.Gateway { return shop{} }
	})
	_, err := server.App.Domains.Billing.SyncPrices(t.Context(), shop{})
	require.NoError(t, err)
	return server
}

// shop stands in for Stripe, as far as opening its pages goes.
type shop struct{ billing.Gateway }

func (shop) Products(context.Context) ([]billing.Product, error) {
	return []billing.Product{{ID: "prod", Name: "Pro"}}, nil
}

func (shop) MonthlyPrices(context.Context, string) ([]billing.Price, error) {
	return []billing.Price{{ID: "price", Cents: 4900, Currency: "USD"}}, nil
}

func (shop) CreateCustomer(context.Context, string, string, string) (string, error) {
	return id.New("cus"), nil
}

func (shop) Subscriptions(context.Context, string) ([]billing.Subscription, error) { return nil, nil }

func (shop) CreateCheckout(context.Context, string, string, string) (billing.Checkout, error) {
	return billing.Checkout{ID: id.New("cs"), URL: "https://pay.example.com"}, nil
}

func (shop) CloseCheckout(context.Context, string) error { return nil }

func (shop) CreatePortal(context.Context, string, string) (string, error) {
	return "https://pay.example.com", nil
}
