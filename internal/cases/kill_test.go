package cases_test

import (
	"bytes"
	"context"
	"encoding/json"
	"fmt"
	"io"
	"log/slog"
	"net"
	"net/http"
	"os"
	"os/exec"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/lockstep/lockstep/internal/app"
	"github.com/lockstep/lockstep/internal/apptest"
	"github.com/lockstep/lockstep/internal/platform/job"
	"github.com/lockstep/lockstep/internal/platform/llm/llmtest"
	"github.com/lockstep/lockstep/internal/platform/viewer"
)

// configVariable makes the test binary serve, so that a test has a process to kill.
const configVariable = "LOCKSTEP_TEST_SERVE_CONFIG"

func TestMain(m *testing.M) {
	if encoded := os.Getenv(configVariable); encoded != "" {
		fmt.Fprintln(os.Stderr, serve(encoded))
		os.Exit(1)
	}
	m.Run()
}

// serve prints its address, and runs until it is killed or its parent closes standard input.
func serve(encoded string) error {
	var config app.Config
	if err := json.Unmarshal([]byte(encoded), &config); err != nil {
		return err
	}
	ctx, stop := context.WithCancel(context.Background())
	go func() {
		_, _ = io.Copy(io.Discard, os.Stdin)
		stop()
	}()
	listener, err := new(net.ListenConfig).Listen(ctx, "tcp", "127.0.0.1:0")
	if err != nil {
		return err
	}
	config.PublicURL = "http://" + listener.Addr().String()
	node, err := app.Open(ctx, config, app.RealEnvironment(slog.Default()))
	if err != nil {
		return err
	}
	fmt.Fprintln(os.Stdout, config.PublicURL)
	return node.Serve(ctx, listener)
}

// process replaces the team's server with one in a process of its own.
func (tm *team) process() (url string, kill func()) {
	t := tm.t
	tm.Stop()
	config, err := json.Marshal(tm.Config)
	require.NoError(t, err)
	server := exec.CommandContext(t.Context(), os.Args[0])
	server.Env, server.Stderr = append(os.Environ(), configVariable+"="+string(config)), os.Stderr
	_, err = server.StdinPipe()
	require.NoError(t, err)
	output, err := server.StdoutPipe()
	require.NoError(t, err)
	require.NoError(t, server.Start())
	_, err = fmt.Fscanln(output, &url)
	require.NoError(t, err)
	return url + "/graphql", func() {
		require.NoError(t, server.Process.Kill())
		require.Error(t, server.Wait())
	}
}

// restart brings the team's own server back, after a pause.
func (tm *team) restart(pause time.Duration) {
	tm.Clock.Jump(pause)
	tm.Server = tm.Node()
	tm.ann, tm.bob = tm.ann.On(tm.Server), tm.bob.On(tm.Server)
}

// post sends a mutation to a server that may die before it answers.
func post(ctx context.Context, c *client, url, mutation string) error {
	body, err := json.Marshal(vars{"query": "mutation { " + mutation + " {" + errs + "} }"})
	if err != nil {
		return err
	}
	request, err := http.NewRequestWithContext(ctx, http.MethodPost, url, bytes.NewReader(body))
	if err != nil {
		return err
	}
	request.Header = http.Header{"Authorization": {"Bearer " + c.Token}, "Content-Type": {"application/json"}}
	answer, err := http.DefaultClient.Do(request)
	if err != nil {
		return err
	}
	return answer.Body.Close()
}

func TestKillingTheServerMidAnswerLosesNothingAndAnswersOnce(t *testing.T) {
	tm := newModelTeam(t, "anthropic")
	id := open(tm.ann, "Outage")
	cursor := tm.ann.Must(`{ events { cursor } }`).Get("cursor").String()
	tm.model.Script(llmtest.Silence(), says("First answer.", vars{"findings": []string{"A fact"}}), says("Second answer."))

	url, kill := tm.process()
	for _, question := range []string{"First?", "Second?"} {
		require.NoError(t, post(t.Context(), tm.ann, url, fmt.Sprintf(`caseAsk(id: %q, question: %q)`, id, question)))
	}
	tm.model.AwaitCalls(1)
	kill()
	tm.restart(job.Lease)

	events := tm.ann.Subscribe(watchCase, vars{"id": id, "after": cursor})
	answered := []string{events.Until("case.answered").Get("casePartId").String(), events.Until("case.answered").Get("casePartId").String()}
	c := show(tm.ann, id)
	assert.Equal(t, answered, texts(c, "conversation.nodes.#.id"))
	assert.JSONEq(t, `[["First?", "Second?"], ["First answer.", "Second answer."], ["A fact"], 2]`,
		c.Get(`[conversation.nodes.#.question,conversation.nodes.#.answer,findings.#.text,timeline.nodes.#(type=="case.answered")#|#]`).Raw)
	assert.Len(t, tm.model.Calls(), 3)
}

func TestKillingTheServerMidAssessmentLeavesItToRules(t *testing.T) {
	tm := newModelTeam(t, "openai")
	id := open(tm.ann, "Outage")
	tm.model.Script(llmtest.Silence())

	url, kill := tm.process()
	failed := make(chan error)
	go func() {
		failed <- post(t.Context(), tm.ann, url, fmt.Sprintf(`caseEscalate(id: %q, reason: "Stuck")`, id))
	}()
	tm.model.AwaitCalls(1)
	kill()
	require.Error(t, <-failed)
	tm.restart(0)

	assert.Equal(t, []string{"Outage"}, queue(tm.bob))
	tm.Advance(5 * time.Minute)
	assert.Equal(t, "RULES", show(tm.bob, id).Get("escalation.assessment.generatedBy").String())
	assert.Len(t, tm.model.Calls(), 1)
}

func TestAnAnswerThatOutlivesItsLeaseIsNotStoredTwice(t *testing.T) {
	tm := newModelTeam(t, "openai")
	id, gate := open(tm.ann, "Outage"), make(chan struct{})
	tm.model.Script(says("From the stalled attempt.").After(gate), says("From the second attempt."), says("Next."))
	asked := ask(tm.ann, id, "Why?")
	tm.model.AwaitCalls(1)
	apptest.Eventually(t, "another attempt takes over", func() bool {
		// The stalled attempt may renew its lease before it is taken.
		now := tm.Clock.Now()
		j, err := tm.App.Platform.DB.Job.Query().Only(viewer.AcrossAccounts(t.Context()))
		if err != nil || j.Attempts > 1 {
			return true
		}
		if j.DueAt.After(now) {
			tm.Advance(j.DueAt.Sub(now))
		}
		return false
	})
	tm.settled(tm.ann, asked)
	close(gate)
	tm.answer(tm.ann, id, "Next?")
	assert.JSONEq(t, `["From the second attempt.", 2]`, show(tm.ann, id).Get(`[conversation.nodes.0.answer,timeline.nodes.#(type=="case.answered")#|#]`).Raw)
}
