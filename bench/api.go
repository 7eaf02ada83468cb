package main

import (
	"bytes"
	"context"
	"encoding/json"
	"fmt"
	"net/http"
	"strings"
	"time"

	"github.com/tidwall/gjson"
)

var httpClient = &http.Client{
	Timeout:   2 * time.Minute,
	Transport: &http.Transport{MaxIdleConnsPerHost: 64, DisableCompression: true, ReadBufferSize: 32 << 10},
}

type vars = map[string]any

// send makes one request, and returns the body of a successful answer.
func (s *server) send(ctx context.Context, method, path, token string, body []byte) ([]byte, error) {
	request, err := http.NewRequestWithContext(ctx, method, "http://"+s.address+path, bytes.NewReader(body))
	if err != nil {
		return nil, err
	}
	request.Header.Set("Content-Type", "application/json")
	if token != "" {
		request.Header.Set("Authorization", "Bearer "+token)
	}
	response, err := httpClient.Do(request)
	if err != nil {
		return nil, err
	}
	defer response.Body.Close()
	// Grown by steps, it would cost the load generator more than all else.
	read := bytes.NewBuffer(make([]byte, 0, max(response.ContentLength, 0)+bytes.MinRead))
	_, err = read.ReadFrom(response.Body)
	answer := read.Bytes()
	if err == nil && response.StatusCode/100 != 2 {
		err = fmt.Errorf("%s answered %s: %.500s", s, response.Status, answer)
	}
	return answer, err
}

// post runs an operation, and fails if the answer has errors or userErrors. It
// looks for them without parsing, as the load generator shares the cores.
func (s *server) post(ctx context.Context, token, query string, variables vars) ([]byte, error) {
	body, err := json.Marshal(vars{"query": query, "variables": variables})
	if err != nil {
		return nil, err
	}
	answer, err := s.send(ctx, http.MethodPost, "/graphql", token, body)
	if bytes.Contains(answer, []byte(`rrors":[{`)) {
		err = fmt.Errorf("%s answered %.500s to %s", s, answer, query)
	}
	return answer, err
}

// ask is post that returns the answer's first root field.
func (s *server) ask(ctx context.Context, token, query string, variables vars) (gjson.Result, error) {
	answer, err := s.post(ctx, token, query, variables)
	return gjson.GetBytes(answer, "data.*"), err
}

// script makes a series of calls as one user, and keeps the first error.
type script struct {
	ctx    context.Context
	server *server
	token  string
	err    error
}

func (s *script) ask(query string, variables vars) (answer gjson.Result) {
	if s.err == nil {
		answer, s.err = s.server.ask(s.ctx, s.token, query, variables)
	}
	return answer
}

// mutate runs a mutation, given as its variables and its field, and returns one value of the payload.
func (s *script) mutate(declarations, field, path string, variables vars) string {
	return s.ask(fmt.Sprintf("mutation%s { %s { %s userErrors { message } } }", declarations, field, selection(path)), variables).Get(path).String()
}

// selection turns "item.id" into "item { id }".
func selection(path string) string {
	return strings.ReplaceAll(path, ".", " { ") + strings.Repeat(" }", strings.Count(path, "."))
}
