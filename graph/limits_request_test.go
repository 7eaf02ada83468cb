package graph_test

import (
	"fmt"
	"net/http"
	"net/url"
	"os"
	"strings"
	"testing"

	"github.com/gorilla/websocket"
	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/lockstep/lockstep/internal/app"
	"github.com/lockstep/lockstep/internal/apptest"
)

const (
	jsonType    = "application/json"
	formType    = "multipart/form-data; boundary=B"
	simpleQuery = `{"query": "{ viewer { name } }"}`
	importTree  = `{"query": "mutation($f: Upload!) { treeImport(file: $f) { userErrors { code } } }", "variables": {"f": null}}`
	oneFile     = `{"0": ["variables.f"]}`
)

func post(c *apptest.Client, contentType, body string, headers ...string) *apptest.Response {
	return c.HTTP(http.MethodPost, "/graphql", []byte(body), append(headers, "Content-Type", contentType)...)
}

func withVariable(value string) string {
	return `{"query": "{ viewer { name } }", "variables": {"a": ` + value + `}}`
}

func ofSize(bytes int) string { return simpleQuery + strings.Repeat(" ", bytes-len(simpleQuery)) }

// form takes pairs of names and contents.
func form(parts ...string) string {
	text := ""
	for i := 0; i < len(parts); i += 2 {
		text += fmt.Sprintf("--B\r\nContent-Disposition: form-data; name=%q; filename=a\r\n\r\n%s\r\n", parts[i], parts[i+1])
	}
	return text + "--B--\r\n"
}

func TestABadRequestIsRefusedWithItsCause(t *testing.T) {
	server := apptest.Start(t, func(c *app.Config) { c.MaxUploadMB = 1 })
	alice := server.SignUp("Alice")
	whole := form("operations", importTree, "map", oneFile, "0", "content")
	for name, c := range map[string]struct {
		contentType, body string
		status            int
		says              string
	}{
		"no type":        {"", simpleQuery, 415, "Content-Type"},
		"a page's form":  {"text/plain", simpleQuery, 415, "Content-Type"},
		"other charset":  {jsonType + "; charset=utf-16", simpleQuery, 415, "UTF-8"},
		"Latin-1":        {jsonType, withVariable("\"Z\xfcrich\""), 400, "not in UTF-8"},
		"empty":          {jsonType, "", 400, "it is empty"},
		"cut off":        {jsonType, simpleQuery[:20], 400, "unexpected EOF"},
		"a batch":        {jsonType, "[" + simpleQuery + "]", 400, "it is a JSON array"},
		"two requests":   {jsonType, simpleQuery + simpleQuery, 400, "more text follows"},
		"no query":       {jsonType, `{"variables": {}}`, 400, "no 'query'"},
		"text variables": {jsonType, `{"query": "{ a }", "variables": "{}"}`, 400, "unexpected string at 'variables'"},
		"too large":      {jsonType, ofSize(8*mebibyte + 1), 413, "larger than 8 MiB"},
		"deep variables": {jsonType, withVariable(nested(31, "[", "", "]")), 400, "more than 32 deep"},
		"many values":    {jsonType, withVariable("[" + strings.Repeat("0,", 1_000_000) + "0]"), 413, "more than 1000000 values"},
		"many objects":   {jsonType, withVariable("[" + strings.Repeat("{},", 250_000) + "0]"), 413, "250000 objects"},

		"no boundary":       {"multipart/form-data", whole, 400, "'operations' is missing"},
		"file first":        {formType, form("0", "content", "operations", importTree), 400, "'operations' is missing"},
		"cut in operations": {formType, whole[:100], 400, "ends in the middle"},
		"cut in a file":     {formType, whole[:len(whole)-12], 400, "ends in the middle"},
		"large operations":  {formType, form("operations", ofSize(8*mebibyte+1)), 413, "larger than 8 MiB"},
		"no map":            {formType, form("operations", importTree), 400, "'map' is missing"},
		"wrong map":         {formType, form("operations", importTree, "map", `["variables.f"]`), 400, "'map' is not"},
		"no file":           {formType, form("operations", importTree, "map", oneFile), 400, "not those that 'map' names"},
		"no such place":     {formType, form("operations", importTree, "map", `{"0": ["variables.f.0"]}`, "0", ""), 400, "not in the request's variables"},
		"21 files":          {formType, form("operations", importTree, "map", "{"+times(20, `"^": ["variables.f"], `)+oneFile[1:]), 400, "the limit is 20"},
		"21 places":         {formType, form("operations", importTree, "map", `{"0": [`+times(20, `"variables.f", `)+`"a"]}`), 400, "the limit is 20"},
		"a large file":      {formType, form("operations", importTree, "map", oneFile, "0", strings.Repeat("a", mebibyte+1)), 413, "limit of 1 MiB"},
	} {
		var got *apptest.Response
		assert.Less(t, allocated(func() { got = post(alice, c.contentType, c.body) }), 64*mebibyte, name)
		assert.Equal(t, c.status, got.Status, name)
		assert.Equal(t, map[bool]string{false: "INVALID", true: "LIMIT_EXCEEDED"}[c.status == 413], got.ErrorCode(), name)
		assert.Contains(t, got.Get("errors.0.message").String(), c.says, name)
	}
	post(alice, jsonType, simpleQuery, "Content-Encoding", "gzip").RequireStatus(http.StatusUnsupportedMediaType)
	alice.PutFile(make([]byte, mebibyte))
	alice.HTTP(http.MethodPut, "/files/"+noHash, make([]byte, mebibyte+1)).RequireStatus(http.StatusRequestEntityTooLarge)
	post(alice, jsonType, simpleQuery, "X-Padding", strings.Repeat("a", 60<<10)).Must()
	post(alice, jsonType, simpleQuery, "X-Padding", strings.Repeat("a", 80<<10)).RequireStatus(http.StatusRequestHeaderFieldsTooLarge)
	apptest.Eventually(t, "the spool is empty", func() bool {
		left, err := os.ReadDir(server.App.Platform.Files.Spool)
		require.NoError(t, err)
		return len(left) == 0
	})
}

func TestRequestsWithinTheLimitsPass(t *testing.T) {
	alice := apptest.Start(t).SignUp("Alice")
	for _, body := range []string{
		"\xef\xbb\xbf" + simpleQuery + "\r\n",
		ofSize(8 * mebibyte),
		withVariable(nested(30, "[", "", "]")),
		withVariable(`"\"` + strings.Repeat("[,", 1_000) + `\\"`),
	} {
		assert.Equal(t, "Alice", post(alice, jsonType+"; charset=UTF-8", body).Must().Get("name").String())
	}
}

func TestALargeRequestNeedsAToken(t *testing.T) {
	server := apptest.Start(t)
	stranger := server.Anonymous()
	post(stranger, jsonType, ofSize(256<<10)).Must()
	post(stranger, jsonType, ofSize(256<<10+1)).RequireStatus(http.StatusRequestEntityTooLarge).RequireError("LIMIT_EXCEEDED")
	post(stranger, formType, form("operations", importTree)).RequireStatus(http.StatusUnauthorized)
	// A client refreshes its token on this code.
	post(stranger, jsonType, ofSize(4*mebibyte), "Authorization", "Bearer lsa_ended").RequireError("UNAUTHENTICATED")

	for client, limit := range map[*apptest.Client]int{stranger: 256 << 10, server.SignUp("Alice"): 8 * mebibyte} {
		socket := client.Subscribe("{ __typename }")
		socket.Next()
		socket.Message()
		for _, size := range []int{limit - 100, limit} {
			// The server may close before all is written.
			_ = socket.Conn.WriteMessage(websocket.TextMessage, []byte(`{"type": "subscribe", "id": "2", "payload": `+simpleQuery[:len(simpleQuery)-1]+strings.Repeat(" ", size)+"}}"))
			if size < limit {
				socket.Next()
				socket.Message()
			}
		}
		socket.RequireClosed(websocket.CloseMessageTooBig)
	}
}

func TestASocketRunsAHundredOperations(t *testing.T) {
	const watch = "subscription { accountEvents { type } }"
	socket := apptest.Start(t).SignUp("Alice").Watch(watch)
	for i := 2; i <= 101; i++ {
		socket.Send(vars{"type": "subscribe", "id": fmt.Sprint(i), "payload": vars{"query": watch}})
		if i <= 100 {
			socket.Expect("stream.live")
		}
	}
	socket.RequireError("LIMIT_EXCEEDED")
}

func TestGETServesQueriesOnly(t *testing.T) {
	alice := apptest.Start(t).SignUp("Alice")
	get := func(query, variables string) *apptest.Response {
		return alice.HTTP(http.MethodGet, "/graphql?"+url.Values{"query": {query}, "variables": {variables}}.Encode(), nil)
	}
	found := get(`query($id: ID!) { node(id: $id) { id } }`, `{"id": "`+alice.ID+`"}`)
	assert.Equal(t, alice.ID, found.Must().Get("id").String())
	assert.Equal(t, "no-store", found.Header.Get("Cache-Control"))
	assert.Equal(t, "POST", get(`mutation { signOut { deletedId } }`, "").RequireStatus(http.StatusMethodNotAllowed).Header.Get("Allow"))
	get(`{ __typename }`, "[]").RequireStatus(http.StatusBadRequest)
	get("{ item(partNumber: \"\xff\") { id } }", "").RequireStatus(http.StatusBadRequest)
	get(`subscription { accountEvents { type } }`, "").RequireError("INVALID")
	alice.HTTP(http.MethodDelete, "/graphql", nil).RequireStatus(http.StatusMethodNotAllowed)
	assert.Equal(t, "Alice", get(`{ viewer { name } }`, "").Must().Get("name").String(), "the refused mutation ran")
}

func TestATokenCountsInEitherHeaderAndNowhereElse(t *testing.T) {
	server := apptest.Start(t)
	alice, stranger := server.SignUp("Alice"), server.Anonymous()
	name := func(headers ...string) string {
		return post(stranger, jsonType, simpleQuery, headers...).Field().Get("name").String()
	}
	assert.Equal(t, "Alice", name("X-Session-ID", alice.Token))
	assert.Equal(t, "Alice", name("Authorization", "bearer  "+alice.Token))
	assert.Equal(t, "Alice", name("Authorization", "Basic YTpi", "X-Session-ID", alice.Token), "behind a proxy with a password of its own")
	assert.Empty(t, name("X-Session-ID", alice.RefreshToken))
	assert.Empty(t, name("Cookie", "lockstep_share_login="+alice.Token))
	stranger.HTTP(http.MethodGet, "/files/"+alice.PutFile([]byte("a")), nil, "X-Session-ID", alice.Token).RequireStatus(http.StatusOK)
}
