package sim

import (
	"errors"
	"fmt"
	"time"

	"github.com/emiago/sipgo/sip"
)

// ringLimit ends a call whose caller died while it was ringing.
const ringLimit = 10 * time.Minute

// ring turns a new INVITE into a ringing call.
func (a *Agent) ring(tx *serverTransaction, raw string, arrived time.Time) {
	req, from := tx.request, tx.request.From()
	d := &dialog{
		callID: req.CallID().Value(),
		local:  req.To().AsFrom(),
		remote: from.AsTo(),
		target: from.Address,
		self:   a.addr,
		peer:   tx.peer,
	}
	d.local.Params.Add("tag", tx.localTag)
	d.retarget(req.Contact())

	c := a.newCall(d, arrived)
	c.Number = unescape(req.Recipient.User)
	c.CallerName, c.CallerNumber = unquote(from.DisplayName), unescape(from.Address.User)
	c.incoming, c.invite, c.rawInvite = tx, req, raw
	c.mu.Lock()
	defer c.mu.Unlock()
	if !a.track(c) {
		tx.respond(sip.StatusServiceUnavailable)
		return
	}
	tx.respond(sip.StatusRinging, d.contact())
	c.ringTimer = time.AfterFunc(ringLimit, func() {
		_ = c.Reject(sip.StatusTemporarilyUnavailable) // fails, rightly, if answered meanwhile
	})
	a.announce(c)
}

// Answer picks up a ringing call, and returns once the caller has acknowledged
// that. It fails if the caller gave up first.
func (c *Call) Answer() error {
	if err := c.pickUp(); err != nil {
		return fmt.Errorf("answering %s: %w", c.Number, err)
	}
	select {
	case <-c.incoming.acked.done:
	case <-c.Done():
	case <-time.After(transactionTimeout):
	}
	if !c.incoming.acked.isSet() {
		c.release()
		return fmt.Errorf("answering %s: the call ended without an ACK", c.Number)
	}
	return nil
}

func (c *Call) pickUp() (err error) {
	c.mu.Lock()
	defer c.mu.Unlock()
	if err := c.checkRinging(); err != nil {
		return err
	}
	if c.stream, err = c.agent.openStream(); err != nil {
		c.incoming.respond(sip.StatusServiceUnavailable)
		c.end("")
		return err
	}
	now := time.Now()
	if err := c.accept(c.incoming); err != nil {
		c.end("")
		return err
	}
	c.ringTimer.Stop()
	c.connect(now)
	return nil
}

// Reject refuses a ringing call with a status from 400 to 699.
func (c *Call) Reject(status int) error {
	if status < 400 || status > 699 {
		return fmt.Errorf("%d is not a refusal: use a status from 400 to 699", status)
	}
	c.mu.Lock()
	defer c.mu.Unlock()
	if err := c.checkRinging(); err != nil {
		return fmt.Errorf("rejecting %s: %w", c.Number, err)
	}
	c.incoming.respond(status)
	c.end("")
	return nil
}

// onCancel ignores a CANCEL that crossed our 200: the caller now owes a BYE.
func (c *Call) onCancel(cancel *sip.Request) {
	c.mu.Lock()
	defer c.mu.Unlock()
	if c.checkRinging() == nil {
		c.incoming.respond(sip.StatusRequestTerminated)
		c.end(reasons(cancel))
	}
}

// onLateAnswer takes the SDP of an ACK, which answers the offer in our 200.
func (c *Call) onLateAnswer(answer []byte) {
	c.mu.Lock()
	usable := !c.answered || c.stream.negotiate(answer) == nil
	c.mu.Unlock()
	if !usable {
		c.release()
	}
}

// The methods below need the call's lock.

func (c *Call) checkRinging() error {
	switch {
	case c.over():
		return errEnded
	case c.answered:
		return errors.New("the call has already been answered")
	}
	return nil
}

// accept responds to an INVITE or UPDATE with an answer to its offer, or with
// an offer if it made none.
func (c *Call) accept(tx *serverTransaction) error {
	if offer := tx.request.Body(); len(offer) > 0 {
		if err := c.stream.negotiate(offer); err != nil {
			tx.respond(sip.StatusNotAcceptableHere)
			return err
		}
	}
	c.dialog.retarget(tx.request.Contact())
	res := tx.response(sip.StatusOK, c.dialog.contact(), sip.NewHeader("Allow", allowedMethods))
	attach(res, sdpType, c.stream.describe())
	tx.send(res)
	return nil
}
