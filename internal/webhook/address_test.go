package webhook_test

import (
	"net/http"
	"net/netip"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/lockstep/lockstep/internal/app"
	"github.com/lockstep/lockstep/internal/webhook"
)

// Nothing is dialled here.
func TestWhichAddressesAreAdmitted(t *testing.T) {
	admits := func(allowed webhook.AllowedNetworks, want bool, addresses string) {
		for address := range strings.FieldsSeq(addresses) {
			assert.Equal(t, want, allowed.Admit(netip.MustParseAddr(address)), address)
		}
	}
	admits(nil, true, `1.1.1.1 9.255.255.255 11.0.0.0 100.63.255.255 100.128.0.0 172.15.255.255 172.32.0.0 223.255.255.255
		2606:4700::1111 2001:200::1 ::ffff:1.1.1.1 64:ff9b::101:101`)
	admits(nil, false, `0.0.0.0 0.1.2.3 10.0.0.1 100.64.0.1 100.100.100.200 127.0.0.1 127.255.0.1 168.63.129.16 169.254.169.254
		172.16.0.1 172.31.255.255 192.0.0.192 192.0.2.1 192.88.99.1 192.168.1.1 198.19.0.1 198.51.100.1 203.0.113.1 224.0.0.1
		240.0.0.1 255.255.255.255 :: ::1 ::127.0.0.1 ::ffff:127.0.0.1 ::ffff:10.0.0.1 ::ffff:0:10.0.0.1 64:ff9b::a00:1 64:ff9b:1::1
		100::1 2001::1 2001:db8::1 2001:db8::1%eth0 2002:7f00:1:: 3fff::1 fc00::1 fd00:ec2::254 fe80::1 fe80::1%eth0 fec0::1 ff02::1`)

	office := webhook.AllowedNetworks{netip.MustParsePrefix("10.1.0.0/16"), netip.MustParsePrefix("fd12::/16")}
	admits(office, true, `10.1.2.3 ::ffff:10.1.2.3 fd12::1 1.1.1.1`)
	admits(office, false, `10.2.0.1 127.0.0.1 169.254.169.254 fd13::1`)
	assert.False(t, office.Admit(netip.Addr{}))
}

func TestTheAddressIsCheckedWhenItIsDialled(t *testing.T) {
	f := setUp(t, "item.*")
	byName := strings.Replace(f.URL, "127.0.0.1", "localhost", 1)
	f.ada.Must(create, vars{"in": vars{"name": "By name", "url": byName, "types": []string{"item.*"}}})
	f.createItem("P-1")
	f.settle()
	require.Len(t, f.all(), 2, "the operator allows it")

	f.server.Stop()
	f.moveTo(f.server.Node(func(c *app.Config) { c.WebhookAllowedNetworks = nil }))
	f.createItem("P-2")
	f.settle()
	require.Len(t, f.all(), 2)
	log := f.ada.Must(`{ webhooks { nodes { deliveries(first: 1) { nodes { attempts { error } } } } } }`).Get("nodes").Array()
	require.Len(t, log, 2)
	for _, hook := range log {
		require.Equal(t, "the host has a private address, which the operator has not allowed with --webhook-allowed-networks",
			hook.Get("deliveries.nodes.0.attempts.0.error").String())
	}

	for _, url := range []string{f.URL, byName, strings.Replace(f.URL, "127.0.0.1", "[::ffff:7f00:1]", 1)} {
		refused := f.ada.Do(create, vars{"in": vars{"name": "Inside", "url": url}}).RequireUserError("INVALID")
		require.Contains(t, refused.Get("userErrors.0.message").String(), "--webhook-allowed-networks")
		f.ada.Do(update, vars{"id": f.id, "in": vars{"url": url}}).RequireUserError("INVALID")
	}
}

func TestARedirectIsNotFollowed(t *testing.T) {
	f := setUp(t, "item.*")
	elsewhere := newReceiver(t)
	f.handle(http.RedirectHandler(elsewhere.URL, http.StatusTemporaryRedirect).ServeHTTP)
	f.createItem("P-1")
	f.settle()
	require.Empty(t, elsewhere.all())
	require.Contains(t, f.read().Get("deliveries.nodes.0.attempts.0.error").String(), "redirects are not followed")
}
