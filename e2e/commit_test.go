package e2e

import (
	"bytes"
	"io"
	"net"
	"strings"
	"sync/atomic"
	"testing"
)

// A cutter stands between Tocsin and MariaDB. When armed, it lets one COMMIT
// take effect but cuts the connection before its reply.
type cutter struct {
	net.Listener
	armed atomic.Bool
	cuts  atomic.Int32
}

func newCutter(t *testing.T) *cutter {
	c := &cutter{Listener: need(net.Listen("tcp", "127.0.0.1:0"))(t)}
	t.Cleanup(func() { _ = c.Close() })
	go func() {
		for client, err := c.Accept(); err == nil; client, err = c.Accept() {
			go c.relay(client)
		}
	}()
	return c
}

func (c *cutter) relay(client net.Conn) {
	defer client.Close()
	server, err := net.Dial("tcp", mariadb.Address)
	if err != nil {
		return
	}
	var cutting atomic.Bool
	go func() {
		defer server.Close()
		_, _ = io.Copy(server, io.TeeReader(client, writerFunc(func(query []byte) error {
			if bytes.HasSuffix(query, []byte("COMMIT")) && c.armed.Swap(false) {
				cutting.Store(true)
			}
			return nil
		})))
	}()
	_, _ = io.Copy(client, io.TeeReader(server, writerFunc(func([]byte) error {
		if cutting.Load() {
			c.cuts.Add(1)
			return net.ErrClosed
		}
		return nil
	})))
}

type writerFunc func([]byte) error

func (f writerFunc) Write(p []byte) (int, error) {
	if err := f(p); err != nil {
		return 0, err
	}
	return len(p), nil
}

func TestACommitWhoseReplyIsLostCountsOnce(t *testing.T) {
	t.Parallel()
	s, cutter := onMariaDB(t), newCutter(t)
	s.database = strings.Replace(s.database, mariadb.Address, cutter.Addr().String(), 1)
	w := runningWorld(t, s, oneGroup("phones: [160, 161], ring: 5m"))

	cutter.armed.Store(true) // the commit that stores the alarm
	w.insert("A1", "Help", "101", "call")
	first := w.rings("160")
	w.expectJournalled("A1", "dialled")
	cutter.armed.Store(true) // and one of its journal
	first.rejects(486)
	w.rings("161").takes("Help")

	w.expectQueueLog("A1", "ENTERQUEUE NONE", "RINGNOANSWER 160", "CONNECT 161", "COMPLETECALLER 161")
	if cuts := cutter.cuts.Load(); cuts != 2 {
		t.Errorf("%d commits were cut, want 2", cuts)
	}
}
