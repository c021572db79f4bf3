package sim

import (
	"context"
	"fmt"
	"net/netip"
	"sync"
	"time"

	"github.com/emiago/sipgo/sip"
)

// sipgo parses and prints the messages, but the transactions are ours. Its own
// give each datagram a goroutine, so a CANCEL can overtake its INVITE and calls
// lose their order of arrival.

// The timers of RFC 3261, section 17.
const (
	t1                 = 500 * time.Millisecond
	t2                 = 4 * time.Second
	transactionTimeout = 64 * t1
)

// A transactionID leaves out the Via branch, so that the ACK for a 200, which
// has a branch of its own, finds its INVITE as any other ACK does.
type transactionID struct {
	callID, fromTag string
	sequence        uint32
	method          sip.RequestMethod
}

func transactionOf(msg sip.Message, method sip.RequestMethod) transactionID {
	return transactionID{msg.CallID().Value(), tag(msg.From().Params), msg.CSeq().SeqNo, method}
}

// A clientTransaction is a request we sent.
type clientTransaction struct {
	peer      netip.AddrPort
	observe   func(*sip.Response) // optional; sees every response, repeats too, in order
	delivered latch
	finished  latch
	final     *sip.Response // once finished; nil if none came. Guarded by the agent's lock.
}

// request sends req, and goes on sending it until the peer responds.
func (a *Agent) request(req *sip.Request, peer netip.AddrPort, observe func(*sip.Response)) *clientTransaction {
	tx := &clientTransaction{peer: peer, observe: observe, delivered: newLatch(), finished: newLatch()}
	id, wire := transactionOf(req, req.Method), req.String()
	a.mu.Lock()
	a.clients[id] = tx
	a.mu.Unlock()
	a.write(wire, peer)
	a.spawn(func() {
		if a.retransmit(wire, peer, tx.delivered) {
			ctx, cancel := context.WithTimeout(a.ctx, ringLimit)
			defer cancel()
			_ = a.wait(ctx, tx.finished.done) // giving up leaves final nil
		}
		tx.finished.set()
		expire(a, a.clients, id)
	})
	return tx
}

func (a *Agent) onResponse(res *sip.Response) {
	method := res.CSeq().MethodName
	a.mu.Lock()
	tx := a.clients[transactionOf(res, method)]
	if tx != nil && tx.final == nil && !res.IsProvisional() {
		tx.final = res
	}
	a.mu.Unlock()
	if tx == nil {
		return
	}
	if tx.observe != nil {
		tx.observe(res)
	}
	if !res.IsProvisional() {
		tx.finished.set()
	}
	if !res.IsProvisional() || method == sip.INVITE {
		tx.delivered.set()
	}
}

// outcome waits for the final response to a request.
func (a *Agent) outcome(ctx context.Context, tx *clientTransaction) (*sip.Response, error) {
	err := a.wait(ctx, tx.finished.done)
	a.mu.Lock()
	defer a.mu.Unlock()
	switch {
	case err != nil:
		return nil, fmt.Errorf("no answer from %s: %w", tx.peer, err)
	case tx.final == nil:
		return nil, fmt.Errorf("no answer from %s", tx.peer)
	}
	return tx.final, nil
}

// A serverTransaction is a request we received.
type serverTransaction struct {
	agent    *Agent
	request  *sip.Request
	peer     netip.AddrPort
	localTag string
	acked    latch

	mu     sync.Mutex
	latest string // the response that a repeated request gets
}

// response builds a response to the request, for send.
func (tx *serverTransaction) response(status int, headers ...sip.Header) *sip.Response {
	res := sip.NewResponseFromRequest(tx.request, status, reasonPhrase(status), nil)
	res.To().Params.Add("tag", tx.localTag)
	for _, h := range headers {
		res.AppendHeader(h)
	}
	return res
}

func (tx *serverTransaction) respond(status int, headers ...sip.Header) {
	tx.send(tx.response(status, headers...))
}

// send responds. It repeats a final response to an INVITE until the ACK.
func (tx *serverTransaction) send(res *sip.Response) {
	a, wire := tx.agent, res.String()
	tx.mu.Lock()
	tx.latest = wire
	a.write(wire, tx.peer)
	tx.mu.Unlock()
	if res.IsProvisional() {
		return
	}
	if tx.request.IsInvite() {
		a.spawn(func() { a.retransmit(wire, tx.peer, tx.acked) })
	}
	expire(a, a.servers, transactionOf(tx.request, tx.request.Method))
}

func (tx *serverTransaction) repeat() {
	tx.mu.Lock()
	defer tx.mu.Unlock()
	tx.agent.write(tx.latest, tx.peer)
}

// retransmit repeats a message at growing intervals, and reports whether it
// was delivered before the transaction timed out.
func (a *Agent) retransmit(wire string, peer netip.AddrPort, delivered latch) bool {
	timeout := time.After(transactionTimeout)
	for interval := t1; ; interval = min(2*interval, t2) {
		select {
		case <-time.After(interval):
			a.write(wire, peer)
		case <-delivered.done:
			return true
		case <-timeout:
			return false
		case <-a.ctx.Done():
			return false
		}
	}
}

// write treats a datagram that cannot be sent as one lost on the way.
func (a *Agent) write(wire string, peer netip.AddrPort) {
	_, _ = a.conn.WriteToUDPAddrPort([]byte(wire), peer)
}

// expire drops a finished transaction once no repeat can still be on its way.
func expire[T *clientTransaction | *serverTransaction](a *Agent, table map[transactionID]T, id transactionID) {
	time.AfterFunc(transactionTimeout, func() {
		a.mu.Lock()
		defer a.mu.Unlock()
		delete(table, id)
	})
}
