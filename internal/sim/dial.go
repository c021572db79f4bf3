package sim

import (
	"cmp"
	"context"
	"fmt"
	"sync"
	"time"

	"github.com/emiago/sipgo/sip"
)

// DialOptions says whom to call, and as whom.
type DialOptions struct {
	Server string // ip:port
	Number string
	From   string // the caller's number, and the user if the server challenges
	Secret string
}

// Dial makes a call and returns it answered. A refusal is a [*StatusError]. If
// ctx ends first the call is cancelled; afterwards ctx has no effect on it.
func (a *Agent) Dial(ctx context.Context, options DialOptions) (*Call, error) {
	peer, err := parseAddress(options.Server)
	if err != nil {
		return nil, err
	}
	from := cmp.Or(options.From, "anonymous")
	c := a.newCall(a.newDialog(peer, from, options.Number), time.Now())
	c.Number, c.CallerNumber = options.Number, from
	if err := c.dial(ctx, login{from, options.Secret}); err != nil {
		c.release()
		return nil, fmt.Errorf("dialling %s: %w", options.Number, err)
	}
	return c, nil
}

func (c *Call) dial(ctx context.Context, l login) (err error) {
	if c.stream, err = c.agent.openStream(); err != nil {
		return err
	}
	if !c.agent.track(c) {
		return errClosed
	}
	if _, err := c.agent.authorised(ctx, l, c.sendInvite); err != nil {
		return err
	}
	c.mu.Lock()
	defer c.mu.Unlock()
	if !c.answered {
		return errNoCodec
	}
	return nil
}

func (c *Call) sendInvite(credentials ...sip.Header) (*sip.Request, *clientTransaction) {
	c.mu.Lock()
	defer c.mu.Unlock()
	req := c.dialog.next(sip.INVITE, credentials...)
	req.AppendHeader(sip.NewHeader("Allow", allowedMethods))
	attach(req, sdpType, c.stream.describe())
	c.invite, c.rawInvite = req, req.String()
	inv := &invitation{call: c, early: *c.dialog, branch: req.Via().Params.GetOr("branch", "")}
	inv.cancel = sync.OnceFunc(func() { c.send(inv.early.request(sip.CANCEL, inv.early.sequence, inv.branch)) })
	return req, c.agent.request(req, c.dialog.peer, inv.onResponse)
}

// An invitation follows one INVITE of ours to its end, which may come after
// Dial has given up.
type invitation struct {
	call   *Call
	early  dialog // as it was when the INVITE was sent
	branch string
	cancel func()
	ack    string // once there is a final response
}

func (inv *invitation) onResponse(res *sip.Response) {
	c := inv.call
	c.mu.Lock()
	defer c.mu.Unlock()
	switch {
	case inv.ack != "":
		if !res.IsProvisional() {
			c.agent.write(inv.ack, c.dialog.peer)
		}
	case res.IsProvisional():
		c.cancel = inv.cancel
		if c.over() {
			c.cancel()
		}
	case res.IsSuccess():
		c.dialog.remote = *res.To()
		c.dialog.retarget(res.Contact())
		inv.acknowledge(c.dialog, sip.GenerateBranch())
		if c.over() || c.stream.negotiate(res.Body()) != nil {
			c.send(c.dialog.next(sip.BYE))
			return
		}
		c.connect(time.Now())
	default:
		refused := inv.early
		refused.remote = *res.To()
		inv.acknowledge(&refused, inv.branch)
	}
}

func (inv *invitation) acknowledge(d *dialog, branch string) {
	inv.call.cancel = nil
	inv.ack = d.request(sip.ACK, inv.early.sequence, branch).String()
	inv.call.agent.write(inv.ack, d.peer)
}
