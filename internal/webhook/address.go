package webhook

import (
	"errors"
	"net/netip"
	"slices"
	"syscall"
)

// errPrivateAddress names no address, so that an account learns nothing of the operator's network.
var errPrivateAddress = errors.New("the host has a private address, which the operator has not allowed with --webhook-allowed-networks")

var (
	globalIPv6 = netip.MustParsePrefix("2000::/3")
	// nat64 addresses lead to the IPv4 address in their last four bytes.
	nat64 = netip.MustParsePrefix("64:ff9b::/96")
	// notPublic are the networks that netip counts as global and not private, but that are not the internet.
	notPublic = []netip.Prefix{
		netip.MustParsePrefix("0.0.0.0/8"),        // This host
		netip.MustParsePrefix("100.64.0.0/10"),    // Carriers' NAT, VPNs, and some clouds' metadata
		netip.MustParsePrefix("168.63.129.16/32"), // Azure's host services
		netip.MustParsePrefix("192.0.0.0/24"),     // Protocol assignments
		netip.MustParsePrefix("192.0.2.0/24"),     // Documentation
		netip.MustParsePrefix("192.88.99.0/24"),   // 6to4 relays
		netip.MustParsePrefix("198.18.0.0/15"),    // Benchmarking
		netip.MustParsePrefix("198.51.100.0/24"),  // Documentation
		netip.MustParsePrefix("203.0.113.0/24"),   // Documentation
		netip.MustParsePrefix("240.0.0.0/4"),      // Reserved
		netip.MustParsePrefix("2001::/23"),        // Protocol assignments, Teredo among them
		netip.MustParsePrefix("2001:db8::/32"),    // Documentation
		netip.MustParsePrefix("2002::/16"),        // 6to4, which wraps any IPv4 address
		netip.MustParsePrefix("3fff::/20"),        // Documentation
	}
)

// AllowedNetworks are where webhooks may go besides the public internet.
type AllowedNetworks []netip.Prefix

// Admit reports whether a webhook may be sent to the address.
func (allowed AllowedNetworks) Admit(address netip.Addr) bool {
	address = address.Unmap().WithZone("")
	if nat64.Contains(address) {
		address = netip.AddrFrom4([4]byte(address.AsSlice()[12:]))
	}
	return isPublic(address) || within(allowed, address)
}

// checkDial sees each address that a name resolves to just before it is
// connected to, so no answer from DNS can differ from what was checked.
func (allowed AllowedNetworks) checkDial(_, hostPort string, _ syscall.RawConn) error {
	if target, err := netip.ParseAddrPort(hostPort); err != nil || !allowed.Admit(target.Addr()) {
		return errPrivateAddress
	}
	return nil
}

func isPublic(address netip.Addr) bool {
	return address.IsGlobalUnicast() && !address.IsPrivate() && !within(notPublic, address) &&
		(address.Is4() || globalIPv6.Contains(address))
}

func within(networks []netip.Prefix, address netip.Addr) bool {
	return slices.ContainsFunc(networks, func(network netip.Prefix) bool { return network.Contains(address) })
}
