package caller_test

import (
	"net/http"
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/lockstep/lockstep/internal/web/caller"
)

func TestOnlyTrustedProxiesAreBelieved(t *testing.T) {
	proxies, err := caller.ParseProxies([]string{"10.0.0.0/8", " ::1 ", ""})
	require.NoError(t, err)
	for name, c := range map[string]struct {
		peer      string
		forwarded []string
		want      string
	}{
		"a stranger's header":        {"192.0.2.1:80", []string{"198.51.100.1"}, "192.0.2.1"},
		"no header":                  {"10.0.0.1:80", nil, "10.0.0.1"},
		"one proxy":                  {"[::1]:80", []string{"198.51.100.1"}, "198.51.100.1"},
		"the caller's own claim":     {"10.0.0.1:80", []string{"203.0.113.9, 10.0.0.7, 198.51.100.1"}, "198.51.100.1"},
		"two proxies, a line each":   {"10.0.0.1:80", []string{"203.0.113.9", "198.51.100.1", "10.0.0.2"}, "198.51.100.1"},
		"a caller among the proxies": {"10.0.0.1:80", []string{"10.0.0.2"}, "10.0.0.2"},
		"ports":                      {"10.0.0.1:80", []string{"[2001:db8::1]:443,10.0.0.2:80"}, "2001:db8::1"},
		"IPv4 written as IPv6":       {"[::ffff:10.0.0.1]:80", []string{"::ffff:198.51.100.1"}, "198.51.100.1"},
		"no address":                 {"10.0.0.1:80", []string{"203.0.113.9, unknown"}, "10.0.0.1"},
	} {
		request := &http.Request{RemoteAddr: c.peer, Header: http.Header{"X-Forwarded-For": c.forwarded}}
		require.Equal(t, c.want, proxies.Address(request), name)
	}
}
