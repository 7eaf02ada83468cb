package event_test

import (
	"bufio"
	"bytes"
	"context"
	"encoding/json"
	"io"
	"net/http"
	"strings"
	"testing"

	"github.com/stretchr/testify/require"
	"github.com/tidwall/gjson"

	"github.com/lockstep/lockstep/internal/apptest"
)

// eventSource reads server-sent events.
type eventSource struct {
	t     *testing.T
	lines *bufio.Reader
	close func()
}

func (tm team) openEventSource(c *client, variables vars) *eventSource {
	body, err := json.Marshal(vars{"query": watchAll, "variables": variables})
	require.NoError(tm.t, err)
	ctx, cancel := context.WithTimeout(tm.t.Context(), apptest.Patience)
	request, err := http.NewRequestWithContext(ctx, http.MethodPost, tm.URL+"/graphql", bytes.NewReader(body))
	require.NoError(tm.t, err)
	request.Header = http.Header{"Authorization": {"Bearer " + c.Token}, "Accept": {"text/event-stream"}, "Content-Type": {"application/json"}}
	request.Close = true
	answer, err := http.DefaultClient.Do(request) //nolint:bodyclose // The context closes it.
	require.NoError(tm.t, err)
	require.Contains(tm.t, answer.Header.Get("Content-Type"), "text/event-stream")
	return &eventSource{t: tm.t, lines: bufio.NewReader(answer.Body), close: cancel}
}

// message returns the next one's name and data, or "" at a clean end.
func (s *eventSource) message() (name string, data value) {
	for {
		line, err := s.lines.ReadString('\n')
		if err != nil {
			require.ErrorIs(s.t, err, io.EOF)
			return "", value{}
		}
		switch field, text, _ := strings.Cut(strings.TrimSpace(line), ":"); field {
		case "event":
			name = strings.TrimSpace(text)
		case "data":
			return name, gjson.Parse(text)
		}
	}
}

func (s *eventSource) expect(want string) value {
	s.t.Helper()
	name, data := s.message()
	require.Equal(s.t, want, name, data.Raw)
	return data
}

func (s *eventSource) Next() value { return s.expect("next").Get("data.accountEvents") }

func (s *eventSource) requireFinalError(code string) {
	s.t.Helper()
	require.Equal(s.t, code, s.expect("next").Get("errors.0.extensions.code").String())
	s.expect("complete")
}

func TestServerSentEventsFollowTheSameRules(t *testing.T) {
	t.Parallel()
	tm := newTeam(t)
	bob := tm.ann.Invite("Bob", "VIEWER")
	start := vars{"after": cursorOf(tm.ann)}
	replayed := tm.record("item.updated", "line\n\nevent: complete\n", 2)

	anns, bobs := tm.openEventSource(tm.ann, start), tm.openEventSource(bob, start)
	for _, events := range []*eventSource{anns, bobs} {
		requireSubjects(t, events, replayed...)
		require.Equal(t, live, events.Next().Get("type").String())
	}
	bob.Must(`mutation { signOut { userErrors { code } } }`)
	requireSubjects(t, anns, createItem(tm.ann, "P-1"))
	bobs.requireFinalError("UNAUTHENTICATED")
	tm.openEventSource(tm.ann, vars{"after": "?"}).requireFinalError("INVALID")

	tm.Stop()
	anns.expect("") // No 'complete', so that the client reconnects.
}
