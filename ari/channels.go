package ari

import (
	"context"
	"encoding/json"
	"net/http"
	"net/url"
	"strconv"
	"time"
)

// A Channel is one call leg.
type Channel struct {
	ID    string `json:"id"`
	Name  string `json:"name"`
	State string `json:"state"` // "Down", "Ringing", "Up", …
}

// An Origination is an outgoing call that enters App once answered.
type Origination struct {
	// ChannelID is chosen by the caller, because events can beat the reply.
	// Originating with a live id is refused with status 409 and rings nobody.
	ChannelID string
	Endpoint  string // a dial string, such as "PJSIP/160@pbx"
	App       string
	CallerID  string
	Timeout   time.Duration // rounded up to seconds; 0 means 30 s
}

// Originate starts a call and subscribes its application to the channel.
func (c *Client) Originate(ctx context.Context, o Origination) error {
	_, err := c.do(ctx, http.MethodPost, channelPath(o.ChannelID), url.Values{
		"endpoint": {o.Endpoint},
		"app":      {o.App},
		"callerId": {o.CallerID},
		"timeout":  {strconv.Itoa(int((o.Timeout + time.Second - 1) / time.Second))},
	}, nil)
	return err
}

// Channels lists every live channel, whoever made it.
func (c *Client) Channels(ctx context.Context) ([]Channel, error) {
	return get[[]Channel](ctx, c, "/channels")
}

// A HangupReason is what the far end is told about the end of a call.
type HangupReason string

// The reasons for Hangup. Phones do not list AnsweredElsewhere as a missed call.
const (
	Normal            HangupReason = "normal"
	AnsweredElsewhere HangupReason = "answered_elsewhere"
)

// Hangup ends a channel. One that is already gone is no error.
func (c *Client) Hangup(ctx context.Context, channelID string, reason HangupReason) error {
	_, err := c.do(ctx, http.MethodDelete, channelPath(channelID), url.Values{"reason": {string(reason)}}, nil)
	if Status(err) == http.StatusBadRequest && reason != Normal {
		return c.Hangup(ctx, channelID, Normal) // early releases of 16 know fewer reasons
	}
	return unlessGone(err)
}

// Play starts a media URI, such as "sound:/path/name", on a channel.
func (c *Client) Play(ctx context.Context, channelID, playbackID, media string) error {
	// In the query string, a comma would split the URI in two.
	body, err := json.Marshal(map[string][]string{"media": {media}})
	if err != nil {
		return err
	}
	_, err = c.do(ctx, http.MethodPost, channelPath(channelID)+"/play/"+url.PathEscape(playbackID), nil, body)
	return err
}

// StopPlayback ends a playback. One that has already finished is no error.
func (c *Client) StopPlayback(ctx context.Context, playbackID string) error {
	_, err := c.do(ctx, http.MethodDelete, "/playbacks/"+url.PathEscape(playbackID), nil, nil)
	return unlessGone(err)
}

// Subscribe sends a channel's events to app, even while it is outside Stasis.
func (c *Client) Subscribe(ctx context.Context, app, channelID string) error {
	_, err := c.do(ctx, http.MethodPost, "/applications/"+url.PathEscape(app)+"/subscription",
		url.Values{"eventSource": {"channel:" + channelID}}, nil)
	return err
}

// Continue sends a channel from Stasis() back to the dialplan: to label in its
// extension, or if that is empty to the next step.
func (c *Client) Continue(ctx context.Context, channelID, label string) error {
	query := url.Values{}
	if label != "" {
		query.Set("label", label)
	}
	_, err := c.do(ctx, http.MethodPost, channelPath(channelID)+"/continue", query, nil)
	return unlessGone(err)
}

// Snoop makes the channel snoopID, in app, which carries what channelID says.
// That channel need not be in Stasis().
func (c *Client) Snoop(ctx context.Context, channelID, snoopID, app string) error {
	_, err := c.do(ctx, http.MethodPost, channelPath(channelID)+"/snoop/"+url.PathEscape(snoopID), url.Values{"spy": {"in"}, "app": {app}}, nil)
	return err
}

// ExternalMedia makes a channel, in app, that sends its audio as RTP to address.
// format must have a static payload type, as "alaw" has.
func (c *Client) ExternalMedia(ctx context.Context, channelID, app, address, format string) error {
	_, err := c.do(ctx, http.MethodPost, "/channels/externalMedia",
		url.Values{"channelId": {channelID}, "app": {app}, "external_host": {address}, "format": {format}}, nil)
	return err
}

func channelPath(id string) string { return "/channels/" + url.PathEscape(id) }

func unlessGone(err error) error {
	if Status(err) == http.StatusNotFound {
		return nil
	}
	return err
}
