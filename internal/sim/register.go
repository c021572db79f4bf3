package sim

import (
	"cmp"
	"context"
	"fmt"
	"strconv"
	"time"

	"github.com/emiago/sipgo/sip"
)

const (
	registrationSeconds = "300"
	// longestRefresh is short so that a registrar that has lost its memory
	// soon has the phone back.
	longestRefresh = 30 * time.Second
)

// Register registers user with the registrar at ip:port. It returns once that
// has succeeded, and keeps the registration alive until the agent closes.
func (a *Agent) Register(ctx context.Context, registrar, user, secret string) error {
	peer, err := parseAddress(registrar)
	if err != nil {
		return err
	}
	d := a.newDialog(peer, user, user)
	d.target.User = ""
	register := func(ctx context.Context) (*sip.Response, error) {
		return a.authorised(ctx, login{user, secret}, func(credentials ...sip.Header) (*sip.Request, *clientTransaction) {
			req := d.next(sip.REGISTER, credentials...)
			req.AppendHeader(sip.NewHeader("Expires", registrationSeconds))
			return req, a.request(req, peer, nil)
		})
	}
	res, err := register(ctx)
	if err != nil {
		return fmt.Errorf("registering %q with %s: %w", user, registrar, err)
	}
	a.spawn(func() {
		for elapses(refreshAfter(res), a.ctx.Done()) {
			if renewed, err := register(a.ctx); err == nil {
				res = renewed
			}
		}
	})
	return nil
}

func refreshAfter(res *sip.Response) time.Duration {
	seconds, err := strconv.ParseInt(expiry(res, res.Contact()), 10, 32)
	if err != nil || seconds <= 0 {
		return longestRefresh
	}
	return min(time.Duration(seconds)*time.Second/2, longestRefresh)
}

// expiry is the lifetime, in seconds, that a message gives a registration.
func expiry(msg sip.Message, contact *sip.ContactHeader) string {
	seconds := cmp.Or(header(msg, "Expires"), registrationSeconds)
	if contact == nil {
		return seconds
	}
	return contact.Params.GetOr("expires", seconds)
}

// Registered waits until user has registered with this agent.
func (a *Agent) Registered(ctx context.Context, user string) error {
	if err := a.await(ctx, func() bool { return a.registered[user] }); err != nil {
		return fmt.Errorf("waiting for %q to register: %w", user, err)
	}
	return nil
}

func (a *Agent) onRegister(tx *serverTransaction) {
	account, ok := a.authenticate(tx)
	if !ok {
		return
	}
	contact := tx.request.Contact()
	if contact == nil { // only a query
		tx.respond(sip.StatusOK)
		return
	}
	user, seconds := cmp.Or(account, unescape(tx.request.To().Address.User)), expiry(tx.request, contact)
	res := tx.response(sip.StatusOK, sip.NewHeader("Expires", seconds))
	a.mu.Lock()
	if seconds == "0" {
		delete(a.registered, user)
	} else {
		a.registered[user] = true
		binding := contact.Clone()
		binding.Params.Add("expires", seconds)
		res.AppendHeader(binding)
	}
	a.changed.notify()
	a.mu.Unlock()
	tx.send(res)
}
