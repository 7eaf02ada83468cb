// Package client talks to a Lockstep server through its public API: GraphQL,
// file transfers and event streams. It also keeps the saved login.
package client

import (
	"bytes"
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"net/http"
	"net/url"
	"regexp"
	"strings"
)

// maxAnswerBytes bounds the memory that one GraphQL answer can take.
const maxAnswerBytes = 64 << 20

// Vars are the variables of an operation.
type Vars map[string]any

// Client calls one server as one caller. It is safe for concurrent use.
type Client struct {
	server      string
	credentials Credentials
	http        *http.Client

	// Progress, if set, is told of each file transfer.
	Progress Progress
}

// Credentials give a client its bearer token.
type Credentials interface {
	// Token returns the token to send, or "" for none.
	Token() string
	// Renew replaces a token that the server has rejected. It reports false if it has no way to.
	Renew(ctx context.Context, rejected string) (bool, error)
}

// Token is a credential that can't be renewed. The empty one is an anonymous caller.
type Token string

// Token implements Credentials.
func (t Token) Token() string { return string(t) }

// Renew implements Credentials.
func (Token) Renew(context.Context, string) (bool, error) { return false, nil }

// New returns a client of the server at a base URL, such as ParseServer returns.
func New(server string, credentials Credentials) *Client {
	return &Client{server: server, credentials: credentials, http: http.DefaultClient}
}

var routeSuffix = regexp.MustCompile(`(/|/graphql|/playground)+$`)

// ParseServer turns an address as people type or paste it into a base URL.
func ParseServer(address string) (string, error) {
	address = strings.TrimSpace(address)
	full := address
	if !strings.Contains(address, "://") {
		full = "https://" + address
	}
	u, err := url.Parse(full)
	if err != nil || u.Hostname() == "" || strings.Contains(u.Host, "%") || (u.Scheme != "http" && u.Scheme != "https") {
		return "", &Error{Code: CodeInvalid, Message: fmt.Sprintf("%q is not a server's address, such as https://lockstep.example.com", address)}
	}
	// A password goes in the clear only to this machine, or when asked for with http://.
	if host := u.Hostname(); full != address && (host == "localhost" || host == "127.0.0.1" || host == "::1") {
		u.Scheme = "http"
	}
	base := url.URL{Scheme: u.Scheme, Host: u.Host, Path: routeSuffix.ReplaceAllString(u.Path, "")}
	return base.String(), nil
}

// Call runs an operation that has one top-level field, and returns that field.
// If the field has userErrors, the first is returned as an *Error, together
// with the rest of the payload.
func Call[T any](ctx context.Context, c *Client, query string, vars Vars) (T, error) {
	return onlyField[T](func(fields any) error { return c.Do(ctx, query, vars, fields) })
}

func onlyField[T any](do func(fields any) error) (T, error) {
	var value T
	var fields map[string]json.RawMessage
	if err := do(&fields); err != nil {
		return value, err
	}
	for _, field := range fields {
		if err := json.Unmarshal(field, &value); err != nil {
			return value, fmt.Errorf("read the server's answer: %w", err)
		}
		var payload struct{ UserErrors []*Error }
		if json.Unmarshal(field, &payload) == nil && len(payload.UserErrors) > 0 {
			return value, payload.UserErrors[0]
		}
	}
	return value, nil
}

// Do runs a query or mutation, and decodes its data into out.
func (c *Client) Do(ctx context.Context, query string, vars Vars, out any) error {
	body, err := json.Marshal(map[string]any{"query": query, "variables": vars})
	if err != nil {
		return err
	}
	return c.post(ctx, "application/json", body, out)
}

func (c *Client) post(ctx context.Context, contentType string, body []byte, out any) error {
	return c.authorized(ctx, func(token string) error {
		header := http.Header{"Content-Type": {contentType}, "Accept": {"application/json"}}
		response, err := c.send(ctx, token, http.MethodPost, "/graphql", header, bytes.NewReader(body))
		if err != nil {
			return err
		}
		defer response.Body.Close()
		content, err := io.ReadAll(io.LimitReader(response.Body, maxAnswerBytes))
		if err != nil {
			return c.unreachable(ctx, err)
		}
		var result result
		if json.Unmarshal(content, &result) != nil || (result.Data == nil && len(result.Errors) == 0) {
			return c.statusError(response, content)
		}
		return result.decode(out)
	})
}

// authorized runs attempt, and once more if that needs a renewed token.
func (c *Client) authorized(ctx context.Context, attempt func(token string) error) error {
	token := c.credentials.Token()
	rejection := attempt(token)
	if Code(rejection) != CodeUnauthenticated {
		return rejection
	}
	renewed, err := c.credentials.Renew(ctx, token)
	if err != nil {
		return err
	}
	if !renewed {
		return rejection
	}
	return attempt(c.credentials.Token())
}

func (c *Client) send(ctx context.Context, token, method, path string, header http.Header, body io.Reader) (*http.Response, error) {
	request, err := http.NewRequestWithContext(ctx, method, c.server+path, body)
	if err != nil {
		return nil, err
	}
	if upload, ok := body.(*upload); ok {
		request.ContentLength = upload.size
	}
	request.Header = header
	if token != "" {
		request.Header.Set("Authorization", "Bearer "+token)
	}
	response, err := c.http.Do(request)
	if urlErr, ok := errors.AsType[*url.Error](err); ok {
		return nil, c.unreachable(ctx, urlErr.Err)
	}
	return response, err
}
