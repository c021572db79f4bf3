// Package agi is a small FastAGI server. It uses only what Asterisk 16 to 22
// have in common.
package agi

import (
	"context"
	"errors"
	"net"
	"sync"
	"time"
)

// MaxSessions is the most that are served at once. Asterisk's further
// connections are closed at once, and its dialplan carries on.
const MaxSessions = 2000

// Serve runs handle, on a goroutine of its own, for each AGI() that connects.
// When ctx ends it closes listener and waits for the handlers.
func Serve(ctx context.Context, listener net.Listener, handle func(*Session)) {
	var handlers sync.WaitGroup
	defer handlers.Wait()
	defer context.AfterFunc(ctx, func() { _ = listener.Close() })()
	slots := make(chan struct{}, MaxSessions)
	for {
		conn, err := listener.Accept()
		if errors.Is(err, net.ErrClosed) {
			return
		} else if err != nil {
			time.Sleep(50 * time.Millisecond) // out of file descriptors, most likely
			continue
		}
		select {
		case slots <- struct{}{}:
		default:
			_ = conn.Close()
			continue
		}
		handlers.Go(func() {
			defer func() { <-slots }()
			if session, err := open(conn); err == nil {
				defer session.Close()
				handle(session)
			}
		})
	}
}
