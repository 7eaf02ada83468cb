package client_test

import (
	"bytes"
	"io"
	"net/http"
	"net/http/httptest"
	"strings"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/lockstep/lockstep/internal/client"
)

// The commands' tests use real servers. These stand in for proxies and broken networks.
func clientOf(t *testing.T, handler http.HandlerFunc) *client.Client {
	t.Helper()
	server := httptest.NewServer(handler)
	t.Cleanup(server.Close)
	return client.New(server.URL, client.Token("token"))
}

func TestParseServer(t *testing.T) {
	for typed, want := range map[string]string{
		"http://127.0.0.1:8080":                    "http://127.0.0.1:8080",
		"localhost:8080/":                          "http://localhost:8080",
		"[::1]:8080":                               "http://[::1]:8080",
		"cad.example.com":                          "https://cad.example.com",
		"https://localhost":                        "https://localhost",
		"https://example.com/lockstep/graphql":     "https://example.com/lockstep",
		"http://127.0.0.1:8080/playground#token=x": "http://127.0.0.1:8080",
	} {
		got, err := client.ParseServer(typed)
		require.NoError(t, err, typed)
		assert.Equal(t, want, got)
	}
	for _, typed := range []string{"", "ftp://example.com", "http://", "two words"} {
		_, err := client.ParseServer(typed)
		assert.ErrorContains(t, err, "not a server's address", typed)
	}
}

// A saved address is parsed again by every later command, so it must not drift.
func FuzzParseServer(f *testing.F) {
	for _, typed := range []string{"localhost:8080/", "[::1]:80", "https://example.com/a%20b%3F/graphql", "a.example//graphql/playground/"} {
		f.Add(typed)
	}
	f.Fuzz(func(t *testing.T, typed string) {
		base, err := client.ParseServer(typed)
		if err != nil {
			return
		}
		again, err := client.ParseServer(base)
		require.NoError(t, err)
		assert.Equal(t, base, again)
	})
}

func TestAnswersFromSomethingElse(t *testing.T) {
	for status, temporary := range map[int]bool{http.StatusOK: false, http.StatusNotFound: false, http.StatusBadGateway: true} {
		c := clientOf(t, func(w http.ResponseWriter, _ *http.Request) {
			w.WriteHeader(status)
			_, _ = io.WriteString(w, "<html>Welcome</html>")
		})
		err := c.Do(t.Context(), "{ viewer { id } }", nil, &struct{}{})
		require.ErrorContains(t, err, "not as a Lockstep server does")
		assert.Equal(t, temporary, client.Temporary(err), status)
	}
}

func TestADownloadGoesOnFromWhereItBroke(t *testing.T) {
	const content = "0123456789"
	file := client.File{Hash: "hash", Size: int64(len(content))}
	broken := clientOf(t, func(w http.ResponseWriter, _ *http.Request) {
		w.Header().Set("Content-Length", "10")
		_, _ = io.WriteString(w, content[:4])
	})
	for name, handler := range map[string]http.HandlerFunc{
		"with ranges": func(w http.ResponseWriter, r *http.Request) {
			assert.Equal(t, "bytes=4-", r.Header.Get("Range"))
			http.ServeContent(w, r, "", time.Time{}, strings.NewReader(content))
		},
		"without": func(w http.ResponseWriter, _ *http.Request) { _, _ = io.WriteString(w, content) },
	} {
		var got bytes.Buffer
		err := broken.Download(t.Context(), "a", file, &got, 0)
		require.True(t, client.Temporary(err), err)
		require.NoError(t, clientOf(t, handler).Download(t.Context(), "a", file, &got, int64(got.Len())))
		assert.Equal(t, content, got.String(), name)
	}
}
