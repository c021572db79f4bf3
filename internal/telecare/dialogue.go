package telecare

import (
	"context"
	"fmt"
	"time"

	"tocsin/internal/protocol/profile"
	"tocsin/internal/site"
	"tocsin/internal/store"
)

// sendVariable tells the disconnect script which way of sending has worked.
const sendVariable = "TOCSIN_SEND"

// commandGap parts the acknowledgement from the command that follows it.
const commandGap = 200 * time.Millisecond

// A dialogue is a call in the protocol of a profile:
//
//	Tocsin    request         ack  talk       …  disconnect
//	terminal           frame             ACK  …              ACK
type dialogue struct {
	*call
	*profile.Profile
}

func (d dialogue) run(ctx context.Context) (*store.Alarm, error) {
	frame, err := d.askForFrame()
	if frame == "" {
		return nil, err
	}
	message, err := d.Decode(frame)
	if err != nil {
		return nil, err
	}
	alarm, err := d.store(ctx, message, message.ListenIn)
	if err != nil {
		return nil, err
	}
	if err := d.acknowledge(); err != nil {
		return nil, err
	}
	if !message.ListenIn || alarm.State != store.Ringing {
		return nil, d.command(d.Commands.Disconnect)
	}
	// Without its ACK the terminal may be listening all the same.
	if err := d.command(d.Commands.Talk); err != nil || !d.line.asAudio {
		return &alarm, err
	}
	return &alarm, d.session.Set(sendVariable, string(site.SendAudio))
}

// askForFrame returns "" if the terminal never sends a valid one.
func (d dialogue) askForFrame() (string, error) {
	if err := d.line.pause(d.Timing.AnswerDelay); err != nil {
		return "", err
	}
	for range d.tries() {
		if err := d.press(d.Commands.Request); err != nil {
			return "", err
		}
		got, err := d.line.listen(expectation{d.Timing.FrameTimeout, d.Timing.KeyTimeout, d.isFrame})
		if keys := got.longest(); got.message == "" && len(keys) > strayKeys {
			d.trouble = fmt.Sprintf("it sent %s: %v", keys, d.Check(keys))
		} else if got.message == "" {
			d.line.tryTheOtherWay()
		}
		if got.message != "" || err != nil {
			return got.message, err
		}
	}
	return "", nil
}

// command sends keys until the terminal acknowledges them, or the tries run out.
func (d dialogue) command(keys string) error {
	for range d.tries() {
		if err := d.press(keys); err != nil {
			return err
		}
		got, err := d.line.listen(expectation{d.Timing.AckTimeout, d.Timing.KeyTimeout, func(keys string) bool { return keys == d.Commands.TerminalAck }})
		switch {
		case err != nil || got.message != "":
			return err
		case len(got.longest()) <= strayKeys+len(d.Commands.TerminalAck):
			d.line.tryTheOtherWay()
		case d.reported: // it is sending its frame again, so it missed our acknowledgement
			if err := d.acknowledge(); err != nil {
				return err
			}
		}
	}
	d.Log.Warn("a terminal did not acknowledge a command", "caller", d.callerID(), "command", keys)
	return nil
}

func (d dialogue) acknowledge() error {
	if err := d.press(d.Commands.Ack); err != nil {
		return err
	}
	return d.line.pause(commandGap)
}

// tries has one to spare for finding out which way of sending works.
func (d dialogue) tries() int {
	if d.number.Send == site.SendAuto {
		return d.Timing.Tries + 1
	}
	return d.Timing.Tries
}

func (d dialogue) press(keys string) error { return d.line.press(keys, d.Timing.Tone, d.Timing.Gap) }

func (d dialogue) isFrame(keys string) bool { return len(keys) == d.Length() && d.Check(keys) == nil }
