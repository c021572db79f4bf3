package config

import (
	"net"
	"net/netip"
)

// Dialable returns the address at which this machine reaches one of its own
// listeners: loopback, if that listens everywhere.
func Dialable(listener string) string {
	host, port, _ := net.SplitHostPort(listener)
	if addr, err := netip.ParseAddr(host); err == nil && addr.IsUnspecified() {
		return net.JoinHostPort("127.0.0.1", port)
	}
	return listener
}
