package graph_test

import (
	"bufio"
	"context"
	"fmt"
	"io"
	"log/slog"
	"net"
	"net/http"
	"strings"
	"testing"
	"testing/synctest"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
	"github.com/tidwall/gjson"

	"github.com/lockstep/lockstep/internal/app"
	"github.com/lockstep/lockstep/internal/apptest"
	"github.com/lockstep/lockstep/internal/platform/secret"
)

// pipedServer is a server with its default limits, reached through pipes, so that synctest can run its deadlines.
type pipedServer struct {
	t      *testing.T
	app    *app.App
	token  string
	conns  chan net.Conn
	closed <-chan struct{}
}

func (s *pipedServer) Accept() (net.Conn, error) {
	select {
	case conn := <-s.conns:
		return conn, nil
	case <-s.closed:
		return nil, net.ErrClosed
	}
}

func (s *pipedServer) Close() error   { return nil }
func (s *pipedServer) Addr() net.Addr { return &net.TCPAddr{} }

func onFakeTime(t *testing.T, test func(t *testing.T, s *pipedServer)) {
	synctest.Test(t, func(t *testing.T) {
		config := app.DefaultConfig()
		config.Data, config.SelfServe, config.PublicURL, config.TrustedProxies = t.TempDir(), true, "http://example.com", []string{"192.0.2.1"}
		env := app.RealEnvironment(slog.New(slog.NewTextHandler(t.Output(), nil)))
		env.PasswordCost = secret.Cost{MemoryKiB: 8, Passes: 1}
		opened, err := app.Open(t.Context(), config, env)
		require.NoError(t, err)
		s := &pipedServer{t: t, app: opened, conns: make(chan net.Conn), closed: t.Context().Done()}
		served := make(chan error)
		go func() { served <- opened.Serve(t.Context(), s) }()
		t.Cleanup(func() {
			<-served // Its listener may close before it is told to.
			require.NoError(t, opened.Close())
		})
		_, signedUp := s.post(`{"query": "mutation { signUp(input: {email: \"a@example.com\", name: \"Alice\", password: \"` + apptest.Password + `\"}) { tokens { accessToken } } }"}`)
		s.token = gjson.Get(signedUp, "data.signUp.tokens.accessToken").String()
		test(t, s)
	})
}

type proxiedConn struct{ net.Conn }

func (proxiedConn) RemoteAddr() net.Addr { return &net.TCPAddr{IP: net.IPv4(192, 0, 2, 1)} }

// send opens a connection, and writes the pieces with a pause after each.
func (s *pipedServer) send(pause time.Duration, pieces ...string) net.Conn {
	client, server := net.Pipe()
	s.conns <- proxiedConn{server}
	s.t.Cleanup(func() { _ = client.Close() })
	go func() {
		for _, piece := range pieces {
			if _, err := io.WriteString(client, piece); err != nil {
				return
			}
			select {
			case <-time.After(pause):
			case <-s.closed:
			}
		}
	}()
	return client
}

func (s *pipedServer) head(request, contentType string, length int, more ...string) string {
	return fmt.Sprintf("%s HTTP/1.1\r\nHost: example.com\r\nAuthorization: Bearer %s\r\nContent-Type: %s\r\nContent-Length: %d\r\n%s\r\n",
		request, s.token, contentType, length, strings.Join(append(more, ""), "\r\n"))
}

func (s *pipedServer) read(conn net.Conn) (status int, body string) {
	defer conn.Close()
	require.NoError(s.t, conn.SetReadDeadline(time.Now().Add(15*time.Minute)))
	response, err := http.ReadResponse(bufio.NewReader(conn), nil)
	require.NoError(s.t, err)
	defer response.Body.Close()
	text, err := io.ReadAll(response.Body)
	require.NoError(s.t, err)
	return response.StatusCode, string(text)
}

func (s *pipedServer) post(body string, headers ...string) (status int, text string) {
	return s.read(s.send(0, s.head("POST /graphql", jsonType, len(body), headers...)+body))
}

func TestSlowPeersAreCutOff(t *testing.T) {
	onFakeTime(t, func(t *testing.T, s *pipedServer) {
		trickle := strings.Split(strings.Repeat(" ", 200), "")
		for _, c := range []struct {
			request, contentType string
			status               int
			says                 string
		}{
			{"POST /graphql", jsonType, 400, "too slowly"},
			{"POST /graphql", formType, 400, "too slowly"},
			{"PUT /files/" + noHash, "", 400, "too slowly"},
			{"POST /share/a", "application/x-www-form-urlencoded", 400, "could not be read"},
			{"POST /graphql", "text/plain", 415, "Content-Type"},
			{"GET /healthz", "", 200, "ok"},
		} {
			started := time.Now()
			status, body := s.read(s.send(time.Second, append([]string{s.head(c.request, c.contentType, len(trickle))}, trickle...)...))
			assert.Equal(t, c.status, status, c.request)
			assert.Contains(t, body, c.says, c.request)
			assert.Equal(t, 30*time.Second, time.Since(started), c.request)
		}

		started := time.Now()
		_, err := io.ReadAll(s.send(time.Second, append([]string{"GET /healthz HTTP/1.1\r\nHost: a"}, trickle...)...))
		require.NoError(t, err)
		assert.Equal(t, 10*time.Second, time.Since(started), "slow headers")

		unread := s.send(0, s.head("POST /graphql", jsonType, len(simpleQuery))+simpleQuery)
		time.Sleep(41 * time.Second)
		_, err = unread.Read(make([]byte, 1))
		assert.ErrorIs(t, err, io.EOF, "an answer that nobody reads")
	})
}

func TestSteadyPeersAreNotCutOff(t *testing.T) {
	onFakeTime(t, func(t *testing.T, s *pipedServer) {
		const watch = `{"query": "subscription { accountEvents { type } }"}`
		streams := []net.Conn{
			s.send(0, s.head("POST /graphql", jsonType, len(watch), "Accept: text/event-stream")+watch),
			s.send(0, s.head("GET /graphql?query=subscription{accountEvents{type}}", "", 0, "Accept: text/event-stream")),
		}
		heard := make(chan string, len(streams))
		for _, stream := range streams {
			require.NoError(t, stream.SetReadDeadline(time.Now().Add(2*time.Minute)))
			go func() {
				text, _ := io.ReadAll(stream) // Until the deadline.
				heard <- string(text)
			}()
		}

		piece := strings.Repeat(" ", 32<<10)
		rename := `{"query": "mutation { viewerUpdate(input: {name: \"B\"}) { __typename } }"}`
		status, _ := s.read(s.send(25*time.Second, s.head("POST /graphql", jsonType, 2*len(piece)+len(rename)), piece, piece, rename))
		assert.Equal(t, http.StatusOK, status)
		for range streams {
			assert.Contains(t, <-heard, "user.renamed")
		}
	})
}

func TestAnOperationEndsAfterTenMinutes(t *testing.T) {
	onFakeTime(t, func(t *testing.T, s *pipedServer) {
		// The mutation waits for this transaction.
		require.NoError(t, s.app.Platform.DB.InTx(t.Context(), func(context.Context) error {
			started := time.Now()
			_, body := s.post(`{"query": "mutation { viewerUpdate(input: {name: \"B\"}) { __typename } }"}`)
			assert.Equal(t, 10*time.Minute, time.Since(started))
			assert.Equal(t, "INTERNAL", answer(body).outcome(), body)
			return nil
		}))
	})
}

func TestAFloodIsRefusedAndSparesOtherCallers(t *testing.T) {
	onFakeTime(t, func(t *testing.T, s *pipedServer) {
		token := s.token
		s.token = ""
		flood := func() (served int) {
			for ; served < 2_000; served++ {
				// A new address in one /64 each time.
				if status, body := s.post(simpleQuery, fmt.Sprintf("X-Forwarded-For: 2001:db8::%x", served)); status != http.StatusOK {
					assert.Equal(t, http.StatusTooManyRequests, status)
					assert.Equal(t, "RATE_LIMITED", answer(body).outcome())
					break
				}
			}
			return served
		}
		assert.Equal(t, 1_000, flood())
		time.Sleep(time.Second / 10)
		assert.Equal(t, 50, flood())
		status, _ := s.post(simpleQuery, "X-Forwarded-For: 2001:db8:1::1")
		assert.Equal(t, http.StatusOK, status, "another network")
		s.token = token
		status, _ = s.post(simpleQuery, "X-Forwarded-For: 2001:db8::1")
		assert.Equal(t, http.StatusOK, status, "a user in the same network")
	})
}

func TestAUserHasTwoLargeRequestsServedAtATime(t *testing.T) {
	onFakeTime(t, func(t *testing.T, s *pipedServer) {
		large := ofSize(300 << 10)
		unfinished := s.head("POST /graphql", jsonType, len(large)+1) + large
		first := s.send(0, unfinished)
		s.send(0, unfinished)
		synctest.Wait()
		_, body := s.post(large)
		assert.Equal(t, "RATE_LIMITED", answer(body).outcome())
		_, body = s.post(simpleQuery)
		assert.Equal(t, succeeded, answer(body).outcome(), "a small request")

		time.AfterFunc(time.Second, func() { _ = first.Close() })
		for range 3 {
			_, body = s.post(large)
			assert.Equal(t, succeeded, answer(body).outcome())
		}
	})
}
