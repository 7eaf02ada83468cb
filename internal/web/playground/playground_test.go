package playground_test

import (
	"net/http"
	"net/http/httptest"
	"regexp"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/lockstep/lockstep/internal/web/playground"
)

func get(t *testing.T, path string, header http.Header) *httptest.ResponseRecorder {
	t.Helper()
	request := httptest.NewRequestWithContext(t.Context(), http.MethodGet, path, nil)
	request.Header = header
	response := httptest.NewRecorder()
	playground.Handler().ServeHTTP(response, request)
	return response
}

func TestThePageRefersOnlyToFilesThatItServes(t *testing.T) {
	for _, path := range []string{"/playground", "/playground/"} {
		page := get(t, path, nil)
		require.Equal(t, http.StatusOK, page.Code)
		assert.Contains(t, page.Header().Get("Content-Security-Policy"), "default-src 'self'")

		links := regexp.MustCompile(`(?:src|href)="([^d][^"]*)"`).FindAllStringSubmatch(page.Body.String(), -1)
		require.NotEmpty(t, links)
		for _, link := range links {
			assert.Regexp(t, "^/playground/", link[1])
			assert.Equal(t, http.StatusOK, get(t, link[1], nil).Code, link[1])
		}
	}
	assert.Equal(t, http.StatusNotFound, get(t, "/playground/missing.js", nil).Code)
}

func TestTheBundleIsCompressedOnlyForThoseWhoAsk(t *testing.T) {
	plain := get(t, "/playground/graphiql.js", nil)
	assert.Empty(t, plain.Header().Get("Content-Encoding"))
	assert.Contains(t, plain.Body.String(), "graphiql-container")

	packed := get(t, "/playground/graphiql.js", http.Header{"Accept-Encoding": {"gzip, br"}})
	assert.Equal(t, "gzip", packed.Header().Get("Content-Encoding"))
	assert.Less(t, packed.Body.Len(), plain.Body.Len()/2)

	again := get(t, "/playground/graphiql.js", http.Header{"If-None-Match": {plain.Header().Get("ETag")}})
	assert.Equal(t, http.StatusNotModified, again.Code)
}

func TestEveryExampleStartsWithATitleAndASummary(t *testing.T) {
	require.NotEmpty(t, playground.Examples())
	for _, example := range playground.Examples() {
		assert.NotEmpty(t, example.Title, example.Name)
		assert.NotEmpty(t, example.Summary, example.Name)
	}
}
