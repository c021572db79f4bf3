package telecare

import (
	"bufio"
	"bytes"
	"context"
	"encoding/hex"
	"errors"
	"fmt"
	"io"
	"net"
	"sync"
	"time"

	"golang.org/x/sync/errgroup"

	"tocsin/internal/protocol/dc09"
	"tocsin/internal/site"
	"tocsin/internal/store"
)

const (
	maxPanels = 2000 // connections, and datagrams being answered
	// A panel may keep its connection between heartbeats, once it has shown itself to be one.
	firstFrameTimeout, idleTimeout = 10 * time.Second, 15 * time.Minute
	replyTimeout                   = 5 * time.Second
)

// ServeDC09 receives SIA DC-09 over TCP and UDP until ctx ends.
func (s *Service) ServeDC09(ctx context.Context, tcp net.Listener, udp net.PacketConn) {
	var workers sync.WaitGroup
	defer context.AfterFunc(ctx, func() { _, _ = tcp.Close(), udp.Close() })()
	connections, datagrams := errgroup.Group{}, errgroup.Group{}
	connections.SetLimit(maxPanels)
	datagrams.SetLimit(maxPanels)
	defer func() { _, _ = connections.Wait(), datagrams.Wait() }()

	workers.Go(func() {
		for ctx.Err() == nil {
			conn, err := tcp.Accept()
			if err != nil {
				time.Sleep(20 * time.Millisecond) // out of file descriptors, or stopping
			} else if !connections.TryGo(func() error { s.serveConnection(ctx, conn); return nil }) {
				_ = conn.Close()
			}
		}
	})
	for ctx.Err() == nil {
		datagram := make([]byte, dc09.MaxFrame)
		if n, from, err := udp.ReadFrom(datagram); err == nil {
			datagrams.TryGo(func() error {
				s.answerFrames(ctx, bytes.NewReader(datagram[:n]), from, func(reply []byte) { _, _ = udp.WriteTo(reply, from) })
				return nil
			})
		}
	}
	workers.Wait()
}

func (s *Service) serveConnection(ctx context.Context, conn net.Conn) {
	defer conn.Close()
	defer context.AfterFunc(ctx, func() { _ = conn.Close() })()
	_ = conn.SetReadDeadline(time.Now().Add(firstFrameTimeout)) // a failure shows in Read
	s.answerFrames(ctx, conn, conn.RemoteAddr(), func(reply []byte) {
		_ = conn.SetReadDeadline(time.Now().Add(idleTimeout))
		_ = conn.SetWriteDeadline(time.Now().Add(replyTimeout))
		if _, err := conn.Write(reply); err != nil {
			_ = conn.Close()
		}
	})
}

func (s *Service) answerFrames(ctx context.Context, from io.Reader, panel net.Addr, reply func([]byte)) {
	frames := bufio.NewScanner(from)
	frames.Buffer(nil, 2*dc09.MaxFrame)
	frames.Split(dc09.Split)
	for frames.Scan() {
		answer, err := s.receiveFrame(ctx, frames.Bytes())
		if err != nil {
			s.Log.Warn("did not acknowledge a DC-09 frame", "from", panel, "error", err)
		}
		if answer != nil {
			reply(answer)
		}
	}
}

// receiveFrame returns the reply. With none, the panel tries again, or another way.
func (s *Service) receiveFrame(ctx context.Context, raw []byte) ([]byte, error) {
	frame, err := dc09.Parse(raw, func(account string) []byte {
		_, terminal, _ := s.findAccount(account)
		if key, _ := hex.DecodeString(terminal.Key); len(key) > 0 {
			return key
		}
		return nil
	})
	if frame == nil {
		return nil, err
	}
	home, terminal, lost := s.findAccount(frame.Account)
	switch {
	case lost != nil:
		err = lost
	case err == nil && terminal.Key != "" && !frame.Encrypted:
		err = errors.New("it has a key, and this frame is not encrypted")
	case err == nil && !frame.Fresh(time.Now()):
		return dc09.NAK(time.Now()), fmt.Errorf("the clock of account %s is wrong, or the frame is a replay", frame.Account)
	}
	if err != nil {
		return nil, s.refuseFrame(ctx, home, frame.Account, err)
	}

	known := terminal.Account != ""
	for _, message := range frame.Messages {
		request, _, _ := requestFor(home, message)
		if _, err := s.store(ctx, request, message.Cancels && known, known); err != nil {
			return nil, err
		}
	}
	if len(frame.Messages) == 0 && known {
		ctx, cancel := context.WithTimeout(ctx, storePatience)
		defer cancel()
		if err := s.noteHeard(ctx, site.Slug(home.Name), terminal.Account); err != nil {
			return nil, err
		}
	}
	return frame.ACK(time.Now()), nil
}

// findAccount tells whose a frame is. The only site gets unknown accounts too,
// with a zero Terminal.
func (s *Service) findAccount(account string) (home *site.Site, terminal site.Terminal, err error) {
	sites := s.Sites.Sites()
	for _, candidate := range sites {
		if found, ok := candidate.Terminal(account); ok && home != nil {
			return nil, site.Terminal{}, errors.New("more than one site has a terminal with this account")
		} else if ok {
			home, terminal = candidate, found
		}
	}
	switch {
	case home != nil:
		return home, terminal, nil
	case len(sites) == 1:
		return sites[0], terminal, nil
	}
	return nil, terminal, errors.New("no site has a terminal with this account")
}

// refuseFrame makes a fault of a frame that may hold an alarm, and returns its reason.
func (s *Service) refuseFrame(ctx context.Context, home *site.Site, account string, reason error) error {
	reason = fmt.Errorf("account %s: %w", account, reason)
	// One fault for them all, since anybody who can reach the port can make up accounts.
	fault := store.Fault{Kind: store.FaultTerminal, Subject: "DC-09", Message: "a frame was not accepted: " + reason.Error()}
	if home != nil {
		fault.Site = site.Slug(home.Name)
	}
	ctx, cancel := context.WithTimeout(ctx, storePatience)
	defer cancel()
	return errors.Join(reason, s.Store.Write(ctx, func(q store.Queries) error { return q.RaiseFault(ctx, fault) }))
}
