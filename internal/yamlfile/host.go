package yamlfile

import (
	"net"
	"net/netip"
	"regexp"
	"strconv"
	"strings"
)

// The last label starts with a letter, so that a mistyped IPv4 address is no name.
var dnsName = regexp.MustCompile(`^([A-Za-z0-9_][A-Za-z0-9_-]{0,62}\.)*[A-Za-z][A-Za-z0-9_-]{0,62}\.?$`)

// HostPort reads an IPv4 address, an IPv6 address in brackets or a DNS name,
// with an optional port. The host has no brackets, and the port is 0 if not given.
func (n Node) HostPort() (host string, port int) {
	text, ok := n.Verbatim()
	if !ok {
		return "", 0
	}
	text = strings.TrimSpace(text)
	host, digits, err := net.SplitHostPort(text)
	switch {
	case strings.Contains(text, "@"): // it may hold a password, so it is not quoted
		n.Errorf("give only the address and port, with no user or password")
		return "", 0
	case err == nil:
		number, err := strconv.ParseUint(digits, 10, 16)
		port, ok = int(number), err == nil && number > 0
	case strings.HasPrefix(text, "[") && strings.HasSuffix(text, "]"):
		host = text[1 : len(text)-1]
	default:
		host, ok = text, !strings.Contains(text, ":") // in ::1:5060 the port cannot be told apart
	}
	if addr, err := netip.ParseAddr(host); ok && err == nil && addr.Zone() == "" {
		return addr.Unmap().String(), port
	}
	if ok && len(host) <= 253 && dnsName.MatchString(host) {
		return host, port
	}
	n.Errorf(`%q is not an address with an optional port from 1 to 65535, like 192.0.2.1:5060, "[2001:db8::1]" or pbx.example.org`, text)
	return "", 0
}
