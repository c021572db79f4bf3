package telecare

import (
	"context"
	"fmt"
	"time"

	"tocsin/internal/protocol"
	"tocsin/internal/protocol/contactid"
	"tocsin/internal/store"
)

const (
	handshakeDelay = 600 * time.Millisecond
	handshakes     = 3
	// A panel that hears no kiss-off starts again after 1.25 s.
	panelPatience    = 3 * time.Second
	panelKeyPatience = 500 * time.Millisecond
	// After "listen-in follows", this much quiet means that the line is open.
	listenInPatience = 1200 * time.Millisecond

	maxBadMessages = 8 // in a row; a panel gives up after four
	maxMessages    = 100
)

var (
	handshake = []tone{{"1400", 100 * time.Millisecond}, {silence, 100 * time.Millisecond}, {"2300", 100 * time.Millisecond}}
	kissOff   = tone{"1400", 860 * time.Millisecond}
)

// receiveContactID takes a panel's messages. It returns an alarm if the panel
// then keeps the line open for speech.
func (c *call) receiveContactID(ctx context.Context) (*store.Alarm, error) {
	var ringing, talkTo *store.Alarm
	message, err := c.firstContactID()
	for n := 0; message != nil && n < maxMessages; n++ {
		if message.ListenIn && (ringing == nil || ringing.Code == message.Code) {
			// Somebody wants to be heard, and has not said why.
			message.Type, message.Technical = "call", false
		}
		alarm, failure := c.store(ctx, *message, message.ListenIn && !message.Technical)
		if failure != nil {
			return nil, failure
		}
		if ringing == nil && alarm.State == store.Ringing && !alarm.Technical {
			ringing = &alarm
		}
		if err := c.line.play(kissOff); err != nil {
			return nil, err
		}
		patience := panelPatience
		if message.ListenIn {
			talkTo, patience = ringing, listenInPatience
		}
		message, err = c.nextContactID(patience)
	}
	return talkTo, err
}

func (c *call) firstContactID() (*protocol.Message, error) {
	if err := c.line.pause(handshakeDelay); err != nil {
		return nil, err
	}
	for range handshakes {
		if err := c.line.play(handshake...); err != nil {
			return nil, err
		}
		if message, err := c.nextContactID(panelPatience); message != nil || err != nil {
			return message, err
		}
	}
	return nil, nil
}

// nextContactID returns nil once the panel has gone quiet. A bad message gets
// silence, which makes the panel repeat it.
func (c *call) nextContactID(patience time.Duration) (*protocol.Message, error) {
	valid := func(keys string) bool {
		_, err := contactid.Decode(keys)
		return err == nil
	}
	previous := ""
	for range maxBadMessages {
		got, err := c.line.listen(expectation{patience, panelKeyPatience, valid})
		keys := got.longest()
		if got.message != "" {
			message, err := contactid.Decode(got.message)
			return &message, err
		}
		if len(keys) <= strayKeys {
			return nil, err
		}
		// Some adapters lose the keys A to C. One in five messages that lack any
		// other key would pass for that, so it takes the same twice.
		if message, bad := contactid.DecodeShort(keys); bad == nil && keys == previous {
			return &message, nil
		}
		_, bad := contactid.Decode(keys)
		if c.trouble = fmt.Sprintf("it sent %s: %v", keys, bad); err != nil {
			return nil, err
		}
		previous, patience = keys, panelPatience
	}
	return nil, nil
}
