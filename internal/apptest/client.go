package apptest

import (
	"bytes"
	"context"
	"crypto/sha256"
	"encoding/hex"
	"encoding/json"
	"io"
	"mime/multipart"
	"net/http"
	"strings"
	"testing"

	"github.com/stretchr/testify/require"
)

// Vars are an operation's variables, or an input object.
type Vars = map[string]any

// Client is one caller. It is safe to use from several goroutines.
type Client struct {
	ID, AccountID, Name, Email string
	Token, RefreshToken        string

	server *Server
	t      testing.TB
}

// Do runs an operation and returns the whole answer, errors and all.
func (c *Client) Do(query string, vars ...Vars) *Response {
	c.t.Helper()
	return c.HTTP(http.MethodPost, "/graphql", c.request(query, vars), "Content-Type", "application/json")
}

// Must runs an operation that has to succeed, with no errors and no userErrors, and returns its first field.
func (c *Client) Must(query string, vars ...Vars) Value {
	c.t.Helper()
	return c.Do(query, vars...).Must()
}

// Upload runs an operation with a file at a path such as "variables.in.file".
func (c *Client) Upload(query string, vars Vars, path, fileName string, content []byte) *Response {
	c.t.Helper()
	var body bytes.Buffer
	form := multipart.NewWriter(&body)
	require.NoError(c.t, form.WriteField("operations", string(c.request(query, []Vars{vars}))))
	require.NoError(c.t, form.WriteField("map", `{"0": ["`+path+`"]}`))
	file, err := form.CreateFormFile("0", fileName)
	require.NoError(c.t, err)
	_, err = file.Write(content)
	require.NoError(c.t, err)
	require.NoError(c.t, form.Close())
	return c.HTTP(http.MethodPost, "/graphql", body.Bytes(), "Content-Type", form.FormDataContentType())
}

// PutFile uploads a file ahead of a mutation, and returns its hash.
func (c *Client) PutFile(content []byte) string {
	c.t.Helper()
	c.HTTP(http.MethodPut, "/files/"+Hash(content), content).RequireStatus(http.StatusCreated)
	return Hash(content)
}

// Hash returns the SHA-256 of a file, as the API writes it.
func Hash(content []byte) string {
	sum := sha256.Sum256(content)
	return hex.EncodeToString(sum[:])
}

// HTTP sends any request to a path or URL, with the client's token and pairs of header names and values.
func (c *Client) HTTP(method, target string, body []byte, headers ...string) *Response {
	c.t.Helper()
	ctx, cancel := context.WithTimeout(context.Background(), Patience)
	defer cancel()
	answer := c.open(ctx, method, target, body, headers...)
	defer answer.Body.Close()
	text, err := io.ReadAll(answer.Body)
	require.NoError(c.t, err)
	return &Response{Status: answer.StatusCode, Header: answer.Header, Body: text, t: c.t}
}

func (c *Client) open(ctx context.Context, method, target string, body []byte, headers ...string) *http.Response {
	c.t.Helper()
	if strings.HasPrefix(target, "/") {
		target = c.server.URL + target
	}
	request, err := http.NewRequestWithContext(ctx, method, target, bytes.NewReader(body))
	require.NoError(c.t, err)
	if c.Token != "" {
		request.Header.Set("Authorization", "Bearer "+c.Token)
	}
	for i := 0; i < len(headers); i += 2 {
		request.Header.Set(headers[i], headers[i+1])
	}
	answer, err := c.server.http.Do(request)
	require.NoError(c.t, err)
	return answer
}

func (c *Client) request(query string, vars []Vars) []byte {
	c.t.Helper()
	request := Vars{"query": query}
	if len(vars) > 0 {
		request["variables"] = vars[0]
	}
	encoded, err := json.Marshal(request)
	require.NoError(c.t, err)
	return encoded
}
