package caller_test

import (
	"net/http"
	"net/netip"
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/lockstep/lockstep/internal/web/caller"
)

func FuzzForwardedAddress(f *testing.F) {
	f.Add("203.0.113.9, [2001:db8::1%eth0]:80, ::ffff:10.0.0.2")
	proxies, err := caller.ParseProxies([]string{"10.0.0.0/8"})
	require.NoError(f, err)
	addressOf := func(forwarded string) string {
		return proxies.Address(&http.Request{RemoteAddr: "10.0.0.1:1", Header: http.Header{"X-Forwarded-For": {forwarded}}})
	}
	f.Fuzz(func(t *testing.T, claim string) {
		address, err := netip.ParseAddr(addressOf(claim))
		require.NoError(t, err)
		require.Empty(t, address.Zone())
		require.Equal(t, "198.51.100.7", addressOf(claim+", 198.51.100.7"), "what the proxy saw beats any claim")
	})
}
