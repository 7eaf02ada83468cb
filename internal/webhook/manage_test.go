package webhook_test

import (
	"strings"
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/lockstep/lockstep/internal/apptest"
)

func TestWhoMayDoWhatToAWebhook(t *testing.T) {
	f := setUp(t, "item.*")
	hook := vars{"id": f.id}
	delivery := vars{"id": f.ada.Must(ping, hook).Get("delivery.id").String()}
	finds := func(c *apptest.Client, id vars) bool {
		return c.Must(`query($id: ID!) { node(id: $id) { id } }`, id).IsObject()
	}
	refuses := func(c *apptest.Client, code string, mutations ...string) {
		for _, mutation := range mutations {
			c.Do(mutation, hook).RequireUserError(code)
		}
		for _, in := range []vars{{"url": f.URL}, {"enabled": true}, {"enabled": false, "types": nil}} {
			c.Do(update, vars{"id": f.id, "in": in}).RequireUserError(code)
		}
	}
	require.True(t, finds(f.ada, hook) && finds(f.ada, delivery))

	editor, stranger, script := f.owner.Invite("Ed", "EDITOR"), f.server.SignUp("Stranger"), f.server.Anonymous()
	script.Token = f.ada.Must(`mutation { apiTokenCreate(name: "ci", role: ADMIN) { token } }`).Get("token").String()
	for _, c := range []*apptest.Client{editor, script} {
		refuses(c, "FORBIDDEN", rotate, ping, remove)
		c.Do(retry, delivery).RequireUserError("FORBIDDEN")
		c.Do(create, vars{"in": vars{"name": "Mine", "url": f.URL}}).RequireUserError("FORBIDDEN")
	}
	editor.Do(read, hook).RequireError("FORBIDDEN")
	editor.Do(`{ webhooks { totalCount } }`).RequireError("FORBIDDEN")
	refuses(stranger, "NOT_FOUND", rotate, ping, remove)
	require.Equal(t, "null", stranger.Must(read, hook).Raw)
	require.False(t, finds(editor, hook) || finds(editor, delivery) || finds(stranger, hook) || finds(stranger, delivery))

	// Even the owner sees only what the owner may, so cannot redirect Ada's events or read their log.
	refuses(f.owner, "FORBIDDEN", rotate, ping)
	f.owner.Do(retry, delivery).RequireUserError("NOT_FOUND")
	require.False(t, finds(f.owner, delivery))
	require.Zero(t, f.owner.Must(read, hook).Get("deliveries.totalCount").Int())
	require.False(t, f.owner.Must(update, vars{"id": f.id, "in": vars{"enabled": false}}).Get("webhook.enabled").Bool())
	f.owner.Must(remove, hook)
	require.False(t, finds(f.ada, hook) || finds(f.ada, delivery))
}

func TestChangesAreAuditedWithoutSecrets(t *testing.T) {
	f := setUp(t, "item.*")
	require.Equal(t, `["edit.*","item.created"]`, f.set(vars{"types": []string{"item.created", "edit.*", "edit.*"}}).Get("webhook.types").Raw)
	require.Equal(t, `[]`, f.set(vars{"types": nil, "enabled": false}).Get("webhook.types").Raw)
	f.ada.Must(rotate, vars{"id": f.id})
	f.ada.Must(remove, vars{"id": f.id})

	log := f.owner.Must(`query($id: ID!) { viewer { account { auditLog(subjectId: $id) { nodes { action details } } } } }`, vars{"id": f.id})
	require.Equal(t, []string{"webhook.deleted", "webhook.secret_rotated", "webhook.disabled", "webhook.updated", "webhook.created"},
		apptest.Strings(log.Get("account.auditLog.nodes.#.action")))
	require.Contains(t, log.Raw, strings.TrimPrefix(f.URL, "http://"))
	require.NotContains(t, log.Raw, "url-secret")
	require.NotContains(t, log.Raw, "whsec_")
}

func TestBadInputIsRefusedByName(t *testing.T) {
	f := setUp(t, "item.*")
	for field, values := range map[string][]any{
		"name":  {" ", "two\nlines", strings.Repeat("n", 201)},
		"url":   {"", "127.0.0.1", "ftp://127.0.0.1", "http://", "http://127.0.0.1:99999", f.URL + "/\x00", f.URL + "/" + strings.Repeat("u", 2000)},
		"types": {[]string{"*"}, []string{"item"}, []string{"items.created"}, []string{"access.changed"}, make([]string, 101)},
	} {
		for _, value := range values {
			in := vars{"name": "Chat", "url": f.URL}
			in[field] = value
			for _, answer := range []*apptest.Response{f.ada.Do(create, vars{"in": in}), f.ada.Do(update, vars{"id": f.id, "in": in})} {
				require.Equal(t, []string{"input", field}, apptest.Strings(answer.RequireUserError("INVALID").Get("userErrors.0.field")))
			}
		}
	}
	require.Equal(t, f.URL+"/hooks/url-secret", f.read().Get("url").String())
}

func TestAnAccountHasTwentyWebhooksAndListsThemInFewStatements(t *testing.T) {
	f := setUp(t, "item.*")
	another := vars{"in": vars{"name": "More", "url": f.URL, "types": []string{"item.*"}}}
	list := func() {
		f.ada.Must(`{ webhooks { nodes { creator { name } deliveries { totalCount nodes { webhook { name } } } } } }`)
	}
	f.ada.Must(ping, vars{"id": f.id})
	forOne := f.server.CountStatements(list)
	for range 19 {
		f.ada.Must(ping, vars{"id": f.ada.Must(create, another).Get("webhook.id").String()})
	}
	f.ada.Do(create, another).RequireUserError("LIMIT_EXCEEDED")
	require.Equal(t, forOne, f.server.CountStatements(list))
}
