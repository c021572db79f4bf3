package sim

import (
	"context"
	"crypto/subtle"
	"fmt"

	"github.com/emiago/sipgo/sip"
	"github.com/icholy/digest"
)

const realm = "sim"

// authenticate returns the account that a request comes from, which is empty
// if the agent has none. When it reports false it has already responded.
func (a *Agent) authenticate(tx *serverTransaction) (user string, ok bool) {
	if len(a.options.Accounts) == 0 {
		return "", true
	}
	challenge := &digest.Challenge{Realm: realm, Nonce: a.nonce, Algorithm: "MD5", QOP: []string{"auth"}}
	given, err := digest.ParseCredentials(header(tx.request, "Authorization"))
	if err != nil || given.Nonce != a.nonce {
		tx.respond(sip.StatusUnauthorized, sip.NewHeader("WWW-Authenticate", challenge.String()))
		return "", false
	}
	secret, known := a.options.Accounts[given.Username]
	want, err := digest.Digest(challenge, digest.Options{
		Method: tx.request.Method.String(), URI: given.URI,
		Username: given.Username, Password: secret, Cnonce: given.Cnonce, Count: given.Nc,
	})
	if err != nil || !known || subtle.ConstantTimeCompare([]byte(want.Response), []byte(given.Response)) != 1 {
		tx.respond(sip.StatusForbidden)
		return "", false
	}
	return given.Username, true
}

// A login answers digest challenges.
type login struct{ user, secret string }

// An attempt sends a fresh request that carries the given headers.
type attempt func(credentials ...sip.Header) (*sip.Request, *clientTransaction)

// authorised makes an attempt, and a second with credentials if the first is
// challenged. Any final response but a success is a [StatusError].
func (a *Agent) authorised(ctx context.Context, l login, try attempt) (*sip.Response, error) {
	req, tx := try()
	res, err := a.outcome(ctx, tx)
	if err != nil {
		return nil, err
	}
	if !challenges(res) || l.secret == "" {
		return res, refusal(res)
	}
	credentials, err := l.answer(req, res)
	if err != nil {
		return nil, fmt.Errorf("answering the challenge: %w", err)
	}
	_, tx = try(credentials)
	if res, err = a.outcome(ctx, tx); err != nil {
		return nil, err
	}
	if challenges(res) || res.StatusCode == sip.StatusForbidden {
		return nil, fmt.Errorf("wrong user or secret, or not allowed: %w", refusal(res))
	}
	return res, refusal(res)
}

func challenges(res *sip.Response) bool {
	return res.StatusCode == sip.StatusUnauthorized || res.StatusCode == sip.StatusProxyAuthRequired
}

func (l login) answer(req *sip.Request, res *sip.Response) (sip.Header, error) {
	asked, answered := "WWW-Authenticate", "Authorization"
	if res.StatusCode == sip.StatusProxyAuthRequired {
		asked, answered = "Proxy-Authenticate", "Proxy-Authorization"
	}
	challenge, err := digest.ParseChallenge(header(res, asked))
	if err != nil {
		return nil, err
	}
	credentials, err := digest.Digest(challenge, digest.Options{
		Method: req.Method.String(), URI: req.Recipient.String(), Username: l.user, Password: l.secret, Count: 1,
	})
	if err != nil {
		return nil, err
	}
	return sip.NewHeader(answered, credentials.String()), nil
}
