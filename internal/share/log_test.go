package share_test

import (
	"bytes"
	"context"
	"errors"
	"log/slog"
	"net"
	"net/http"
	"net/url"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/lockstep/lockstep/internal/app"
	"github.com/lockstep/lockstep/internal/format/report"
	"github.com/lockstep/lockstep/internal/share"
)

type brokenTarget struct{ share.Target }

func (brokenTarget) SharedReports(context.Context, []string) (map[string]report.Report, error) {
	return nil, errors.New("the disk is on fire")
}

func TestTokensStayOutOfLogs(t *testing.T) {
	team := newTeam(t)
	l := team.share(nil)

	// A node of its own, whose log can be read and whose links all fail.
	var log bytes.Buffer
	logger := slog.New(slog.NewTextHandler(&log, &slog.HandlerOptions{Level: slog.LevelDebug}))
	ctx, stop := context.WithCancel(t.Context())
	defer stop()
	node, err := app.Open(ctx, team.Config, app.RealEnvironment(logger))
	require.NoError(t, err)
	node.Domains.Links.Accept("run", brokenTarget{})
	listener, err := new(net.ListenConfig).Listen(ctx, "tcp", "127.0.0.1:0")
	require.NoError(t, err)
	served := make(chan error, 1)
	go func() { served <- node.Serve(ctx, listener) }()

	query := url.QueryEscape(`{ sharedView(token: "` + l.token + `") { title } }`)
	paths := []string{"/share/" + l.token, "/share/" + l.token + "/embed", "/oembed?url=" + url.QueryEscape(l.url), "/graphql?query=" + query, "/metrics"}
	for _, path := range paths {
		body := string(team.visitor.HTTP(http.MethodGet, "http://"+listener.Addr().String()+path, nil).Body)
		assert.NotContains(t, body, "on fire")
		assert.NotContains(t, body, l.token)
	}
	stop()
	require.NoError(t, errors.Join(<-served, node.Close()))
	assert.Equal(t, 4, strings.Count(log.String(), "the disk is on fire"))
	assert.NotContains(t, log.String(), l.token)
}
