package ari

import (
	"context"
	"net/url"
)

// Version returns Asterisk's version, such as "22.10.0".
func (c *Client) Version(ctx context.Context) (string, error) {
	type info struct{ System struct{ Version string } }
	reply, err := get[info](ctx, c, "/asterisk/info?only=system")
	return reply.System.Version, err
}

// A Module is a loaded part of Asterisk.
type Module struct {
	Name   string `json:"name"`   // such as "chan_pjsip.so"
	Status string `json:"status"` // "Running" or "Not Running"
}

// Modules lists the loaded modules.
func (c *Client) Modules(ctx context.Context) ([]Module, error) {
	return get[[]Module](ctx, c, "/asterisk/modules")
}

// An Endpoint is a phone or trunk that Asterisk knows.
type Endpoint struct {
	Technology string `json:"technology"`
	Resource   string `json:"resource"`
	State      string `json:"state"` // "online", "offline" or "unknown"
}

// Endpoints lists the configured endpoints.
func (c *Client) Endpoints(ctx context.Context) ([]Endpoint, error) {
	return get[[]Endpoint](ctx, c, "/endpoints")
}

// ApplicationChannels lists the channels whose events go to app, which include
// all that are in its Stasis().
func (c *Client) ApplicationChannels(ctx context.Context, app string) ([]string, error) {
	type application struct {
		ChannelIDs []string `json:"channel_ids"`
	}
	reply, err := get[application](ctx, c, "/applications/"+url.PathEscape(app))
	return reply.ChannelIDs, err
}
