package blob_test

import (
	"bytes"
	"io"
	"mime"
	"net/http"
	"net/url"
	"os"
	"path/filepath"
	"strings"
	"testing"
	"time"

	"github.com/stretchr/testify/require"

	"github.com/lockstep/lockstep/internal/app"
	"github.com/lockstep/lockstep/internal/apptest"
)

var drawing = []byte("0123456789 a drawing")

func route(content []byte) string { return "/files/" + apptest.Hash(content) }

func serve(t *testing.T, storageURL string) (*apptest.Server, *apptest.Client) {
	server := apptest.Start(t, func(c *app.Config) { c.StorageURL, c.MaxUploadMB = storageURL, 1 })
	return server, server.SignUp("Alice")
}

// attach names a file in a new case, which only its owner and admins see.
func attach(c *apptest.Client, name string, content []byte) *apptest.Response {
	id := c.Must(`mutation { caseCreate(input: {title: "Files"}) { case { id } userErrors { message } } }`).Get("case.id").String()
	return c.Do(`mutation($id: ID!, $name: String, $hash: String) { caseAttach(id: $id, name: $name, fileHash: $hash) {
		attachment { id caseId file { downloadUrl } } userErrors { code message } } }`,
		apptest.Vars{"id": id, "name": name, "hash": apptest.Hash(content)})
}

func requireServed(t *testing.T, c *apptest.Client, content []byte) {
	t.Helper()
	require.Equal(t, string(content), string(c.HTTP(http.MethodGet, route(content), nil).RequireStatus(http.StatusOK).Body))
}

func TestAnUploadIsCheckedAgainstItsHashAndTheLimit(t *testing.T) {
	eachStore(t, func(t *testing.T, storageURL string) {
		server, alice := serve(t, storageURL)
		garbled, largest := []byte("garbled"), randomBytes(1<<20)
		refused := alice.HTTP(http.MethodPut, route(drawing), garbled).RequireStatus(http.StatusBadRequest)
		require.Contains(t, string(refused.Body), apptest.Hash(garbled))
		alice.HTTP(http.MethodPut, "/files/abc", drawing).RequireStatus(http.StatusBadRequest).RequireError("INVALID")
		server.Anonymous().HTTP(http.MethodPut, route(drawing), drawing).RequireStatus(http.StatusUnauthorized)

		// With no stated length, it is refused as it arrives.
		tooLarge := append(bytes.Clone(largest), 0)
		request, err := http.NewRequestWithContext(t.Context(), http.MethodPut, server.URL+route(tooLarge), io.MultiReader(bytes.NewReader(tooLarge)))
		require.NoError(t, err)
		request.Header.Set("X-Session-ID", alice.Token)
		answer, err := http.DefaultClient.Do(request)
		require.NoError(t, err)
		require.NoError(t, answer.Body.Close())
		require.Equal(t, http.StatusRequestEntityTooLarge, answer.StatusCode)
		for _, content := range [][]byte{drawing, garbled, tooLarge} {
			alice.HTTP(http.MethodHead, route(content), nil).RequireStatus(http.StatusNotFound)
		}

		stored := alice.HTTP(http.MethodPut, "/files/"+strings.ToUpper(apptest.Hash(drawing)), drawing).RequireStatus(http.StatusCreated)
		require.JSONEq(t, `{"hash": "`+apptest.Hash(drawing)+`", "size": 20}`, string(stored.Body))
		for _, content := range [][]byte{drawing, {}, largest} {
			alice.PutFile(content)
			requireServed(t, alice, content)
		}
		spooled, err := os.ReadDir(filepath.Join(server.Config.Data, "spool"))
		require.NoError(t, err)
		require.Empty(t, spooled)
	})
}

func TestADownloadServesHeadRangesAndConditions(t *testing.T) {
	eachStore(t, func(t *testing.T, storageURL string) {
		_, alice := serve(t, storageURL)
		alice.PutFile(drawing)
		head := alice.HTTP(http.MethodHead, route(drawing), nil).RequireStatus(http.StatusOK)
		require.Empty(t, head.Body)
		require.Equal(t, "20", head.Header.Get("Content-Length"))
		require.Equal(t, "bytes", head.Header.Get("Accept-Ranges"))
		tag := head.Header.Get("ETag")

		for asked, want := range map[string][2]string{
			"bytes=2-4":    {"234", "bytes 2-4/20"},
			"bytes=13-":    {"drawing", "bytes 13-19/20"},
			"bytes=-3":     {"ing", "bytes 17-19/20"},
			"bytes=19-999": {"g", "bytes 19-19/20"},
		} {
			part := alice.HTTP(http.MethodGet, route(drawing), nil, "Range", asked, "If-Range", tag).RequireStatus(http.StatusPartialContent)
			require.Equal(t, want, [2]string{string(part.Body), part.Header.Get("Content-Range")})
		}
		alice.HTTP(http.MethodGet, route(drawing), nil, "Range", "bytes=20-").RequireStatus(http.StatusRequestedRangeNotSatisfiable)
		alice.HTTP(http.MethodGet, route(drawing), nil, "Range", "bytes=2-4", "If-Range", `"another"`).RequireStatus(http.StatusOK)
		alice.HTTP(http.MethodGet, route(drawing), nil, "If-None-Match", tag).RequireStatus(http.StatusNotModified)
	})
}

func TestADownloadLinkNeedsNoTokenCannotBeAlteredAndExpires(t *testing.T) {
	const name = `Größe "a"; b&c.html`
	server, alice := serve(t, "")
	page, nobody := []byte("<script>alert(1)</script>"), server.Anonymous()
	alice.PutFile(page)
	alice.PutFile(drawing)
	link := attach(alice, name, page).Must().Get("attachment.file.downloadUrl").String()

	answer := nobody.HTTP(http.MethodGet, link, nil).RequireStatus(http.StatusOK)
	require.Equal(t, page, answer.Body)
	require.Equal(t, "application/octet-stream", answer.Header.Get("Content-Type"))
	disposition, parameters, err := mime.ParseMediaType(answer.Header.Get("Content-Disposition"))
	require.NoError(t, err)
	require.Equal(t, []string{"attachment", name}, []string{disposition, parameters["filename"]})
	nobody.HTTP(http.MethodGet, link, nil, "Range", "bytes=1-6").RequireStatus(http.StatusPartialContent)
	nobody.HTTP(http.MethodPut, link, page).RequireStatus(http.StatusUnauthorized)

	parsed, err := url.Parse(link)
	require.NoError(t, err)
	nobody.HTTP(http.MethodGet, route(drawing)+"?"+parsed.RawQuery, nil).RequireStatus(http.StatusNotFound)
	for parameter := range parsed.Query() {
		altered := parsed.Query()
		altered.Set(parameter, altered.Get(parameter)+"0")
		nobody.HTTP(http.MethodGet, parsed.Path+"?"+altered.Encode(), nil).RequireStatus(http.StatusNotFound)
	}

	server.Advance(10 * time.Minute)
	nobody.HTTP(http.MethodGet, server.Node().URL+parsed.RequestURI(), nil).RequireStatus(http.StatusOK)
	server.Advance(5*time.Minute + time.Second)
	require.Contains(t, string(nobody.HTTP(http.MethodGet, link, nil).RequireStatus(http.StatusForbidden).Body), "expired")
}

func TestKnowingAHashGrantsNothing(t *testing.T) {
	server, owner := serve(t, "")
	bob, colleague, outsider := owner.Invite("Bob", "EDITOR"), owner.Invite("Carol", "EDITOR"), server.SignUp("Mallory")
	// The answers are those from before the server had the file.
	before := bob.HTTP(http.MethodGet, route(drawing), nil).RequireStatus(http.StatusNotFound)
	requireRefused := func(c *apptest.Client) {
		t.Helper()
		require.Equal(t, string(before.Body), string(c.HTTP(http.MethodGet, route(drawing), nil).RequireStatus(http.StatusNotFound).Body))
		c.HTTP(http.MethodHead, route(drawing), nil).RequireStatus(http.StatusNotFound)
		c.HTTP(http.MethodPut, route(drawing), []byte("a guess")).RequireStatus(http.StatusBadRequest)
		attach(c, "a.txt", drawing).RequireUserError("NOT_FOUND")
	}
	bob.PutFile(drawing)
	server.Anonymous().HTTP(http.MethodGet, route(drawing), nil).RequireStatus(http.StatusUnauthorized)
	for _, c := range []*apptest.Client{owner, colleague, outsider} {
		requireRefused(c)
	}

	caseID := attach(bob, "a.txt", drawing).Must().Get("attachment.caseId").String()
	requireRefused(colleague)
	invite := apptest.Vars{"id": caseID, "user": colleague.ID}
	bob.Must(`mutation($id: ID!, $user: ID!) { caseCollaboratorAdd(id: $id, userId: $user) { userErrors { message } } }`, invite)
	requireServed(t, colleague, drawing)
	bob.Must(`mutation($id: ID!, $user: ID!) { caseCollaboratorRemove(id: $id, userId: $user) { userErrors { message } } }`, invite)
	requireRefused(colleague)
	requireRefused(outsider)

	outsider.PutFile(drawing)
	attach(outsider, "a.txt", drawing).Must()
}
