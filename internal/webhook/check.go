package webhook

import (
	"net/netip"
	"net/url"
	"regexp"
	"slices"
	"strconv"
	"strings"

	"github.com/lockstep/lockstep/internal/platform/fault"
	"github.com/lockstep/lockstep/internal/platform/input"
)

const (
	maxNameLength = 200
	maxURLLength  = 2000
	maxTypes      = 100
)

var typePattern = regexp.MustCompile(`^([a-z_]{1,50})\.(\*|[a-z0-9_]{1,50})$`)

// checkURL refuses at once what plainly cannot be sent to. What a name resolves to is judged at each attempt.
func (s *Service) checkURL(text string) error {
	const field = "input.url"
	if err := input.Name(field, text, maxURLLength); err != nil {
		return err
	}
	parsed, err := url.Parse(strings.TrimSpace(text))
	if err != nil || parsed.Scheme != "https" && parsed.Scheme != "http" || parsed.Hostname() == "" || !isPort(parsed.Port()) {
		return fault.Invalid(field, "'url' is not a web address. Write it as https://example.com/hooks/lockstep.")
	}
	addresses := addressesWithoutLookup(parsed.Hostname())
	if len(addresses) > 0 && !slices.ContainsFunc(addresses, s.allowed.Admit) {
		return fault.Invalid(field, "%s is a private address. Use a public one, or ask the operator to add it to --webhook-allowed-networks.",
			parsed.Hostname())
	}
	return nil
}

func isPort(text string) bool {
	number, err := strconv.ParseUint(text, 10, 16)
	return text == "" || err == nil && number > 0
}

func addressesWithoutLookup(host string) []netip.Addr {
	if address, err := netip.ParseAddr(host); err == nil {
		return []netip.Addr{address}
	}
	if strings.EqualFold(strings.TrimSuffix(host, "."), "localhost") {
		return []netip.Addr{netip.AddrFrom4([4]byte{127, 0, 0, 1}), netip.IPv6Loopback()}
	}
	return nil
}

// checkTypes catches a mistyped family, which would otherwise be a webhook that stays silent.
func (s *Service) checkTypes(types []string) error {
	const field = "input.types"
	if len(types) > maxTypes {
		return fault.Invalid(field, "'types' has %d entries. Name at most %d, or whole families such as edit.*.", len(types), maxTypes)
	}
	families := s.Events.Families()
	for _, each := range types {
		if parts := typePattern.FindStringSubmatch(each); parts == nil || !slices.Contains(families, parts[1]) {
			return fault.Invalid(field, "%.100q is not a type of event. Write FAMILY.what_happened or FAMILY.*, where the family is one of %s.",
				each, strings.Join(families, ", "))
		}
	}
	return nil
}

// distinct returns the types sorted, each once, and never nil.
func distinct(types []string) []string {
	return append([]string{}, slices.Compact(slices.Sorted(slices.Values(types)))...)
}

func hostOf(text string) string {
	if parsed, err := url.Parse(text); err == nil {
		return parsed.Host
	}
	return ""
}
