package webhook_test

import (
	"fmt"
	"net/http"
	"testing"
	"time"

	standardwebhooks "github.com/standard-webhooks/standard-webhooks/libraries/go"
	"github.com/stretchr/testify/require"

	"github.com/lockstep/lockstep/internal/apptest"
)

func TestAnEventArrivesSignedAndIsLogged(t *testing.T) {
	f := setUp(t, "item.*")
	f.owner.Invite("Unwanted", "VIEWER")
	item := f.createItem("P-1")
	apptest.Eventually(t, "it arrives unprompted", func() bool { return len(f.all()) > 0 })
	f.settle()

	require.Len(t, f.all(), 1)
	got := f.all()[0]
	verifier, err := standardwebhooks.NewWebhook(f.secret)
	require.NoError(t, err)
	require.NoError(t, verifier.Verify(got.body, got.header))
	require.Equal(t, "application/json", got.header.Get("Content-Type"))
	require.JSONEq(t, fmt.Sprintf(`{"type": "item.created", "timestamp": %q, "data": {"accountId": %q, "subjectId": %q, "actorId": %q, "cursor": %q}}`,
		got.get("timestamp"), f.owner.AccountID, item, f.owner.ID, f.owner.Must(`{ events { cursor } }`).Get("cursor").String()), string(got.body))
	sent, err := time.Parse(time.RFC3339, got.get("timestamp"))
	require.NoError(t, err)
	require.WithinDuration(t, f.server.Clock.Now(), sent, time.Hour)

	logged := f.read().Get("deliveries.nodes.0")
	require.Equal(t, got.header.Get("Webhook-Id"), logged.Get("id").String())
	require.Equal(t, string(got.body), logged.Get("body").String())
	require.Equal(t, "DELIVERED", logged.Get("status").String())
	require.JSONEq(t, `[{"statusCode": 200, "responseBody": "", "error": null}]`, logged.Get("attempts").Raw)

	f.wait(31 * 24 * time.Hour)
	require.Zero(t, f.read().Get("deliveries.totalCount").Int(), "the log is pruned")
}

func TestTwoNodesSendEachEventOnceAndInOrder(t *testing.T) {
	f := setUp(t, "item.created")
	nodes := []*apptest.Server{f.server, f.server.Node()}
	f.set(vars{"enabled": false})
	var items []string
	for i := range 120 {
		if i == 105 { // More than one batch is waiting.
			f.set(vars{"enabled": true})
		}
		f.moveTo(nodes[i%2])
		items = append(items, f.createItem(fmt.Sprint("P-", i)))
		if i >= 105 {
			f.server.Advance(0)
		}
	}
	apptest.Eventually(t, "all have arrived", func() bool { return len(f.all()) >= len(items) })
	f.settle()
	require.Equal(t, items, f.each("data.subjectId"))
}

func TestADeliveryCutShortIsSentAgainByTheNextNode(t *testing.T) {
	f := setUp(t, "item.created")
	f.handle(func(_ http.ResponseWriter, r *http.Request) { <-r.Context().Done() })
	first := f.createItem("P-1")
	apptest.Eventually(t, "the request is under way", func() bool { return len(f.all()) == 1 })
	second := f.createItem("P-2")
	f.server.Stop()

	f.answer(http.StatusNoContent)
	f.moveTo(f.server.Node())
	f.settle()
	require.Equal(t, []string{first, first, second}, f.each("data.subjectId"))
	require.Equal(t, f.all()[0].header.Get("Webhook-Id"), f.all()[1].header.Get("Webhook-Id"))
}

func TestOnlyWhatTheCreatorMaySeeAtThatMomentIsSent(t *testing.T) {
	f := setUp(t, "case.*", "item.*")
	f.server.SignUp("Stranger").Must(`mutation { itemCreate(input: {partNumber: "P-1"}) { ` + problems + ` } }`)
	private := f.owner.Must(`mutation { caseCreate(input: {title: "Private"}) { case { id } ` + problems + ` } }`).Get("case.id").String()
	f.settle()
	require.Empty(t, f.all())
	require.Zero(t, f.read().Get("deliveries.totalCount").Int())

	f.answer(http.StatusInternalServerError)
	who := vars{"id": private, "user": f.ada.ID}
	f.owner.Must(`mutation($id: ID!, $user: ID!) { caseCollaboratorAdd(id: $id, userId: $user) { `+problems+` } }`, who)
	f.wait(time.Minute) // After the second failure, no attempt is due until the clock moves.
	require.Equal(t, []string{"case.collaborator_added", "case.collaborator_added"}, f.each("type"))

	f.owner.Must(`mutation($id: ID!, $user: ID!) { caseCollaboratorRemove(id: $id, userId: $user) { `+problems+` } }`, who)
	f.wait(time.Hour)
	require.Len(t, f.all(), 2)
	require.Equal(t, []string{"WITHHELD"}, apptest.Strings(f.read().Get("deliveries.nodes.#.status")))
}

func TestAWebhookStopsWhenItsCreatorIsNoLongerAnAdmin(t *testing.T) {
	for name, mutation := range map[string]string{"demoted": `userSetRole(id: $id, role: EDITOR)`, "deactivated": `userDeactivate(id: $id)`} {
		t.Run(name, func(t *testing.T) {
			f := setUp(t, "item.*", "user.*")
			notices := f.owner.Watch(`subscription { accountEvents(types: ["webhook.*"]) { type actor { id } } }`)
			f.owner.Must(`mutation($id: ID!) { `+mutation+` { `+problems+` } }`, vars{"id": f.ada.ID})
			f.createItem("P-1")
			f.settle()
			require.Empty(t, f.all())
			require.Equal(t, "null", notices.Expect("webhook.disabled").Get("actor").Raw)
			require.Equal(t, "CREATOR_NOT_ADMIN", f.owner.Must(read, vars{"id": f.id}).Get("disabledReason").String())
		})
	}
}

func TestAReceiverIsToldWhenEventsHaveBeenMissed(t *testing.T) {
	f := setUp(t, "item.*")
	f.set(vars{"enabled": false})
	f.createItem("P-1")
	f.wait(8 * 24 * time.Hour)
	f.set(vars{"enabled": true})
	f.settle()
	f.createItem("P-2")
	f.settle()
	require.Equal(t, []string{"stream.resync_required", "item.created"}, f.each("type"))
}

func TestBothSecretsSignForADayAfterRotation(t *testing.T) {
	f := setUp(t, "item.*")
	next := f.ada.Must(rotate, vars{"id": f.id}).Get("secret").String()
	f.ada.Must(ping, vars{"id": f.id})
	f.wait(25 * time.Hour)
	f.ada.Must(ping, vars{"id": f.id})
	f.settle()

	require.Equal(t, []string{"webhook.ping", "webhook.ping"}, f.each("type"))
	during, after := f.all()[0], f.all()[1]
	require.True(t, during.signedWith(t, f.secret))
	require.True(t, during.signedWith(t, next))
	require.False(t, after.signedWith(t, f.secret))
	require.True(t, after.signedWith(t, next))
}
