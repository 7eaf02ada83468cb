package webhook_test

import (
	"net/http"
	"strings"
	"testing"
	"time"

	"github.com/stretchr/testify/require"

	"github.com/lockstep/lockstep/internal/apptest"
)

func TestAFailureIsTriedTenTimesAndThenOnRequest(t *testing.T) {
	f := setUp(t, "item.*")
	f.handle(func(w http.ResponseWriter, _ *http.Request) {
		http.Error(w, "bad\x00\xff"+strings.Repeat("x", 1000), http.StatusBadRequest)
	})
	f.createItem("P-1")
	f.wait(time.Minute)
	for i, minutes := range []time.Duration{5, 30, 2 * 60, 5 * 60, 10 * 60, 14 * 60, 20 * 60, 24 * 60} {
		f.wait(minutes * time.Minute * 3 / 10)
		require.Len(t, f.all(), i+2, "not before its time")
		f.wait(minutes * time.Minute * 8 / 10)
		require.Len(t, f.all(), i+3)
	}
	hook := f.read()
	failed := hook.Get("deliveries.nodes.0")
	require.Equal(t, "FAILED", failed.Get("status").String())
	require.Equal(t, "null", failed.Get("nextAttemptAt").Raw)
	require.Equal(t, "the receiver answered 400", failed.Get("attempts.9.error").String())
	require.Equal(t, "bad\uFFFD\uFFFD"+strings.Repeat("x", 495), failed.Get("attempts.9.responseBody").String())
	require.NotEmpty(t, hook.Get("failingSince").String())

	f.answer(http.StatusOK)
	f.ada.Must(retry, vars{"id": failed.Get("id").String()})
	f.settle()
	hook = f.read()
	require.Equal(t, "DELIVERED", hook.Get("deliveries.nodes.0.status").String())
	require.EqualValues(t, 11, hook.Get("deliveries.nodes.0.attemptCount").Int())
	require.Equal(t, "null", hook.Get("failingSince").Raw)
	for _, got := range f.all() {
		require.Equal(t, failed.Get("id").String(), got.header.Get("Webhook-Id"))
		require.True(t, got.signedWith(t, f.secret))
	}
	require.Greater(t, f.all()[10].header.Get("Webhook-Timestamp"), f.all()[0].header.Get("Webhook-Timestamp"))
}

func TestARefusedEventDoesNotHoldUpTheNext(t *testing.T) {
	f := setUp(t, "item.*")
	f.answer(http.StatusUnprocessableEntity)
	f.createItem("P-1")
	f.wait(time.Minute)
	f.answer(http.StatusOK)
	f.createItem("P-2")
	f.settle()
	require.Equal(t, []string{"DELIVERED", "PENDING"}, apptest.Strings(f.read().Get("deliveries.nodes.#.status")))
	pending := f.ada.Must(`{ webhooks { nodes { deliveries(status: PENDING) { totalCount } } } }`)
	require.EqualValues(t, 1, pending.Get("nodes.0.deliveries.totalCount").Int())
}

func TestABusyReceiverIsLeftAloneForAsLongAsItAsks(t *testing.T) {
	f := setUp(t, "item.*")
	f.handle(func(w http.ResponseWriter, _ *http.Request) {
		w.Header().Set("Retry-After", "1800")
		w.WriteHeader(http.StatusTooManyRequests)
	})
	first, second := f.createItem("P-1"), f.createItem("P-2")
	f.wait(20 * time.Minute)
	require.Len(t, f.all(), 1)

	f.answer(http.StatusOK)
	f.wait(11 * time.Minute)
	require.ElementsMatch(t, []string{first, first, second}, f.each("data.subjectId"))
}

func TestAReceiverThatIsGoneIsDisabledAndCanCatchUp(t *testing.T) {
	f := setUp(t, "item.*")
	f.answer(http.StatusGone)
	first := f.createItem("P-1")
	f.settle()
	second := f.createItem("P-2")
	f.wait(time.Hour)
	require.Len(t, f.all(), 1)
	require.Equal(t, "GONE", f.read().Get("disabledReason").String())
	f.ada.Do(ping, vars{"id": f.id}).RequireUserError("INVALID")

	moved := newReceiver(t)
	f.set(vars{"url": moved.URL, "enabled": true})
	f.settle()
	require.Equal(t, []string{first, second}, moved.each("data.subjectId"))
}

func TestFiveDaysOfFailureDisableAWebhook(t *testing.T) {
	f := setUp(t, "item.*")
	f.handle(func(http.ResponseWriter, *http.Request) { panic(http.ErrAbortHandler) })
	f.createItem("P-1")
	f.wait(4 * 24 * time.Hour)
	require.True(t, f.read().Get("enabled").Bool())
	f.wait(25 * time.Hour)
	hook := f.read()
	require.Equal(t, "FAILING", hook.Get("disabledReason").String())
	require.JSONEq(t, `{"statusCode": null, "responseBody": null, "error": "the receiver closed the connection without an answer"}`,
		hook.Get("deliveries.nodes.0.attempts.0").Raw)
}
