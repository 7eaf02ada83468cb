//go:build unix && !race

package faults_test

import (
	"io"
	"net/http"
	"syscall"
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/lockstep/lockstep/internal/apptest"
)

func TestAShutdownFinishesWhatIsUnderWay(t *testing.T) {
	t.Parallel()
	database := startPostgres(t)
	process := serveOn(t, database.address)
	server := process.Served()
	ann := server.SignUp("Ann")
	newItem(ann, "P-1")
	desk := newDesk(ann, "desk")
	events := ann.Watch(watchAll)

	letGo := database.hold(`SELECT FROM items FOR NO KEY UPDATE`)
	overHTTP := inBackground(t, ann, 1, acquire, func(int) vars { return vars{"part": "P-1", "object": "Sketch", "desk": desk} })
	overSocket := ann.Subscribe(acquire, vars{"part": "P-1", "object": "Sketch001", "desk": desk})
	database.awaitSessions(2, `wait_event_type = 'Lock'`)
	finishUpload := beginUpload(t, server, ann, []byte("the first half, the second half"))

	process.Signal(syscall.SIGTERM)
	events.RequireClosed(1012)
	_, err := ann.TryHTTP(t.Context(), http.MethodGet, "/readyz", nil)
	require.Error(t, err, "it still takes requests")

	letGo()
	overHTTP()[0].Must()
	require.NotEmpty(t, overSocket.Next().Get("session.id").String())
	require.Equal(t, "complete", overSocket.Message().Get("type").String())
	overSocket.RequireClosed(1012)
	require.True(t, process.Running())
	require.Equal(t, http.StatusCreated, finishUpload())
	require.NoError(t, process.Wait())
}

func TestADelayedShutdownServesUnreadyUntilASecondSignal(t *testing.T) {
	t.Parallel()
	process := apptest.Serve(t, "--data", t.TempDir(), "--shutdown-delay=1h")
	ann := process.Served().SignUp("Ann")
	events := ann.Watch(watchAll)
	ann.HTTP(http.MethodGet, "/readyz", nil).RequireStatus(http.StatusOK)

	process.Signal(syscall.SIGTERM)
	process.Await("shutting down")
	ann.HTTP(http.MethodGet, "/readyz", nil).RequireStatus(http.StatusServiceUnavailable)
	newItem(ann, "P-1")
	events.Expect("item.created")

	process.Signal(syscall.SIGTERM)
	require.EqualError(t, process.Wait(), "signal: terminated")
}

// beginUpload returns once the server has asked for the file and half of it is sent.
func beginUpload(t *testing.T, server *apptest.Server, c *client, content []byte) (finish func() (status int)) {
	body, sender := io.Pipe()
	request, err := http.NewRequestWithContext(t.Context(), http.MethodPut, server.URL+"/files/"+apptest.Hash(content), body)
	require.NoError(t, err)
	request.Header = http.Header{"Authorization": {"Bearer " + c.Token}, "Expect": {"100-continue"}}
	request.ContentLength = int64(len(content))
	status := make(chan int, 1)
	go func() {
		defer close(status)
		if answer, err := (&http.Transport{ExpectContinueTimeout: apptest.Patience}).RoundTrip(request); err == nil {
			status <- answer.StatusCode
			_ = answer.Body.Close()
		}
	}()
	_, err = sender.Write(content[:len(content)/2])
	require.NoError(t, err)
	return func() int {
		_, err := sender.Write(content[len(content)/2:])
		require.NoError(t, err)
		require.NoError(t, sender.Close())
		return <-status
	}
}
