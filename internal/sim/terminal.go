package sim

import (
	"context"
	"errors"
	"fmt"
	"strings"
	"time"

	"tocsin/internal/protocol/profile"
)

// turnaround is how long a terminal takes to reply, once it has heard a command.
const turnaround = 70 * time.Millisecond

// A Command is something that a receiver tells a terminal to do.
type Command string

// The commands that follow a report.
const (
	Talk       Command = "talk"
	Disconnect Command = "disconnect"
)

// The commands of the report itself.
const (
	request Command = "request"
	ack     Command = "ack"
)

// A Terminal is a telecare terminal that speaks a profile, at the profile's
// pace. Its methods play on an answered call, which remembers how far they got.
type Terminal struct {
	Profile                *profile.Profile
	Account, Type, Element string

	BadFrames         int          // this many are sent first with a wrong checksum
	IgnoreRequests    int          // it stays silent for this many
	IgnoreAcks        int          // it misses this many, and sends its frame again at once
	DropsEventsInTalk bool         // once talking, it hears commands only as tones
	Narrate           func(string) // optional
}

// Run reports, obeys commands until it is told to disconnect, and hangs up.
func (t Terminal) Run(ctx context.Context, c *Call) error {
	err := t.Report(ctx, c)
	for command := Talk; err == nil && command != Disconnect; {
		command, err = t.Command(ctx, c)
	}
	return errors.Join(err, c.Hangup())
}

// Report answers each request with the terminal's frame, until that is acknowledged.
func (t Terminal) Report(ctx context.Context, c *Call) error {
	if t.Profile == nil {
		return errors.New("the terminal has no profile")
	}
	frame, err := t.Profile.Encode(t.Account, t.Type, t.Element)
	if err != nil {
		return err
	}
	narrate, awaited := narrator(t.Narrate), []Command{request}
	for {
		command, err := t.await(ctx, c, awaited...)
		switch {
		case err != nil:
			return fmt.Errorf("the report was not acknowledged: %w", err)
		case command == request && t.IgnoreRequests > 0:
			t.IgnoreRequests--
			narrate.say("ignores a request")
			continue
		case command == ack && t.IgnoreAcks > 0:
			t.IgnoreAcks--
			narrate.say("misses the acknowledgement")
		case command == ack:
			narrate.say("is acknowledged")
			return nil
		}
		keys, flaw := frame, ""
		if t.BadFrames > 0 {
			t.BadFrames--
			keys, flaw = t.spoil(frame), wrongChecksum
		}
		narrate.say("sends " + keys + flaw)
		if err := t.reply(c, keys); err != nil {
			return fmt.Errorf("sending the frame: %w", err)
		}
		awaited = []Command{request, ack}
	}
}

// Command waits for [Talk] or [Disconnect], and acknowledges it. It does not hang up.
func (t Terminal) Command(ctx context.Context, c *Call) (Command, error) {
	command, err := t.await(ctx, c, Talk, Disconnect)
	if err != nil {
		return "", fmt.Errorf("waiting for a command: %w", err)
	}
	narrator(t.Narrate).say("is told to " + string(command))
	c.signals.mu.Lock()
	c.signals.talking = command == Talk
	c.signals.mu.Unlock()
	// The receiver may hang up as soon as it has heard the last key.
	if err := t.reply(c, t.Profile.Commands.TerminalAck); err != nil && (command == Talk || !errors.Is(err, errEnded)) {
		return command, fmt.Errorf("acknowledging %s: %w", command, err)
	}
	return command, nil
}

func (t Terminal) reply(c *Call, keys string) error {
	return c.SendKeys(keys, t.Profile.Timing.Tone, t.Profile.Timing.Gap, Impairment{})
}

// spoil changes a key that only the checksum guards, as late in the frame as it can.
func (t Terminal) spoil(frame string) string {
	for i := len(frame) - 1; i > 0; i-- {
		spoilt := misdial(frame, i)
		if err := t.Profile.Check(spoilt); err != nil && strings.Contains(err.Error(), "checksum") {
			return spoilt
		}
	}
	return misdial(frame, 0)
}

// await returns the next of the given commands, when it is time to reply to it.
func (t Terminal) await(ctx context.Context, c *Call, commands ...Command) (command Command, err error) {
	s, end := &c.signals, 0
	if err := s.await(ctx, func() bool {
		command, end = t.next(c, commands)
		return command != ""
	}); err != nil {
		return "", err
	}
	elapses(turnaround, c.Done())
	// A command that came both ways, or was repeated before its turn, is obeyed once.
	s.mu.Lock()
	defer s.mu.Unlock()
	for again := command; again == command; again, end = t.next(c, commands) {
		s.obeyed = end
	}
	return command, nil
}

// next finds the first of the commands among the keys not yet acted on, and
// where it ends. It needs the lock of the call's signals.
func (t Terminal) next(c *Call, commands []Command) (Command, int) {
	s, keys := &c.signals, t.Profile.Commands
	spelling := map[Command]string{request: keys.Request, ack: keys.Ack, Talk: keys.Talk, Disconnect: keys.Disconnect}
	heedsEvents := c.agent.options.DTMF != Leaky && (!t.DropsEventsInTalk || !s.talking)
	heard := map[bool]string{} // events and tones apart, so that neither breaks up the other
	for i, k := range s.keys[s.obeyed:] {
		if !k.inAudio && !heedsEvents {
			continue
		}
		heard[k.inAudio] += string(k.key)
		for _, command := range commands {
			if spelling[command] != "" && strings.HasSuffix(heard[k.inAudio], spelling[command]) {
				return command, s.obeyed + i + 1
			}
		}
	}
	return "", 0
}
