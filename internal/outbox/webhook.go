package outbox

import (
	"context"
	"crypto/hmac"
	"crypto/rand"
	"crypto/sha256"
	"encoding/base64"
	"errors"
	"fmt"
	"io"
	"net"
	"net/http"
	"net/netip"
	"net/url"
	"strings"
	"syscall"
	"time"

	"tocsin/internal/store"
)

const secretPrefix = "whsec_"

// NewWebhook checks an address, and makes up an id and a secret for it.
func NewWebhook(site, address string, kinds []string) (store.Webhook, error) {
	u, err := url.Parse(address)
	if err != nil || u.Scheme != "http" && u.Scheme != "https" || u.Hostname() == "" {
		return store.Webhook{}, errors.New("the URL must start with http:// or https://, and name a host")
	}
	if ip, err := netip.ParseAddr(u.Hostname()); err == nil && !reachable(ip) {
		return store.Webhook{}, errOutOfBounds
	}
	return store.Webhook{ID: strings.ToLower(rand.Text()[:12]), Site: site, URL: address, Kinds: append([]string{}, kinds...),
		Secret: secretPrefix + base64.StdEncoding.EncodeToString([]byte(rand.Text() + rand.Text())[:48])}, nil
}

var errOutOfBounds = errors.New("link-local and multicast addresses are not allowed")

// reachable allows private addresses, where a care home's own software is. It
// keeps out the link-local ones at which clouds offer their credentials.
func reachable(ip netip.Addr) bool { return ip.Unmap().IsGlobalUnicast() || ip.Unmap().IsLoopback() }

var client = &http.Client{
	Timeout:       10 * time.Second,
	CheckRedirect: func(*http.Request, []*http.Request) error { return http.ErrUseLastResponse },
	Transport: &http.Transport{IdleConnTimeout: 30 * time.Second, DialContext: (&net.Dialer{
		Control: func(_, address string, _ syscall.RawConn) error { // after the name has been resolved
			if to, err := netip.ParseAddrPort(address); err != nil || !reachable(to.Addr()) {
				return errOutOfBounds
			}
			return nil
		},
	}).DialContext},
}

// ToWebhooks returns a sender that posts letters, signed as Standard Webhooks describes.
func ToWebhooks(db *store.Store) func(context.Context, store.Letter) error {
	return func(ctx context.Context, letter store.Letter) error {
		hook, err := db.Webhook(ctx, letter.Destination)
		if errors.Is(err, store.ErrNotFound) {
			return nil // deleted since
		} else if err != nil {
			return err
		}
		req, err := http.NewRequestWithContext(ctx, http.MethodPost, hook.URL, strings.NewReader(letter.Payload))
		if err != nil {
			return err
		}
		now := fmt.Sprint(time.Now().Unix())
		key, err := base64.StdEncoding.DecodeString(strings.TrimPrefix(hook.Secret, secretPrefix))
		if err != nil {
			return err
		}
		signature := hmac.New(sha256.New, key)
		signature.Write([]byte(letter.MessageID + "." + now + "." + letter.Payload))
		req.Header.Set("Content-Type", "application/json")
		req.Header.Set("Webhook-Id", letter.MessageID)
		req.Header.Set("Webhook-Timestamp", now)
		req.Header.Set("Webhook-Signature", "v1,"+base64.StdEncoding.EncodeToString(signature.Sum(nil)))

		resp, err := client.Do(req)
		if failed, ok := errors.AsType[*url.Error](err); ok {
			return failed.Err // without the URL, which may hold a secret
		}
		defer resp.Body.Close()
		_, _ = io.CopyN(io.Discard, resp.Body, 64<<10) // so that the connection can be used again
		if resp.StatusCode/100 != 2 {
			return fmt.Errorf("it answered %d", resp.StatusCode)
		}
		return nil
	}
}
