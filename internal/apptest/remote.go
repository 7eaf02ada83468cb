package apptest

import (
	"bytes"
	"context"
	"io"
	"net/http"
	"testing"
)

// Remote returns a server that runs in another process. It has only a URL and clients.
func Remote(t testing.TB, url string) *Server {
	s := &Server{URL: url, t: t, http: &http.Client{Transport: &http.Transport{MaxIdleConnsPerHost: 100}}}
	t.Cleanup(s.http.CloseIdleConnections)
	return s
}

// Try is Do for a server that may not answer.
func (c *Client) Try(ctx context.Context, query string, vars ...Vars) (*Response, error) {
	return c.TryHTTP(ctx, http.MethodPost, "/graphql", c.request(query, vars))
}

// TryHTTP is HTTP for a server that may not answer.
func (c *Client) TryHTTP(ctx context.Context, method, path string, body []byte) (*Response, error) {
	request, err := http.NewRequestWithContext(ctx, method, c.server.URL+path, bytes.NewReader(body))
	if err != nil {
		return nil, err
	}
	request.Header = http.Header{"Authorization": {"Bearer " + c.Token}, "Content-Type": {"application/json"}}
	answer, err := c.server.http.Do(request)
	if err != nil {
		return nil, err
	}
	defer answer.Body.Close()
	text, err := io.ReadAll(answer.Body)
	if err != nil {
		return nil, err
	}
	return &Response{Status: answer.StatusCode, Header: answer.Header, Body: text, t: c.t}, nil
}
