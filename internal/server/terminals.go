package server

import (
	"context"
	"fmt"
	"io"
	"net"
	"time"

	"tocsin/internal/asterisk"
)

// terminalPorts is where terminals, and Asterisk on their behalf, reach us.
type terminalPorts struct {
	agi     net.Listener
	dc09TCP net.Listener // both nil unless listen.dc09 is set
	dc09UDP net.PacketConn
}

func (s *server) listenForTerminals(access asterisk.Access) (ports terminalPorts, err error) {
	if ports.agi, err = net.Listen("tcp", asterisk.AGIListener(s.cfg, access)); err != nil {
		return ports, fmt.Errorf("listen.agi: %w", err)
	}
	if s.cfg.Listen.DC09 == "" {
		return ports, nil
	}
	if ports.dc09TCP, err = net.Listen("tcp", s.cfg.Listen.DC09); err == nil {
		ports.dc09UDP, err = net.ListenPacket("udp", s.cfg.Listen.DC09)
	}
	if err != nil {
		ports.close()
		return ports, fmt.Errorf("listen.dc09: %w", err)
	}
	return ports, nil
}

func (p terminalPorts) close() {
	for _, port := range []io.Closer{p.agi, p.dc09TCP, p.dc09UDP} {
		if port != nil {
			_ = port.Close() // its server may have closed it already
		}
	}
}

// readyNow is Ready with a fresh look at the database, for a terminal that is
// on the line and must soon be sent to the queues otherwise.
func (s *server) readyNow(ctx context.Context) error {
	ctx, cancel := context.WithTimeout(ctx, 1500*time.Millisecond)
	defer cancel()
	s.health.setDatabase(s.store.Check(ctx))
	return s.Ready()
}
