package sim

import (
	"errors"
	"testing"

	"tocsin/internal/protocol/profile"
	"tocsin/media/audio"
)

// newTerminal returns a quick terminal of a built-in profile, and its frame.
func newTerminal(t *testing.T, name string) (Terminal, string) {
	t.Helper()
	p, err := profile.Find(name, "")
	check(t, err)
	p.Timing.Tone, p.Timing.Gap = 40*ms, 40*ms
	frame, err := p.Encode("1234", "fall", "pendant")
	check(t, err)
	return Terminal{Profile: p, Account: "1234", Type: "fall", Element: "pendant"}, frame
}

func send(t *testing.T, c *Call, keys string) {
	t.Helper()
	check(t, c.SendKeys(keys, 50*ms, 50*ms, Impairment{}))
}

func TestTerminalRunsInEveryMode(t *testing.T) {
	together(t, func(t *testing.T, mode DTMFMode) {
		terminal, frame := newTerminal(t, "neat")
		keys, receiverMode := terminal.Profile.Commands, mode
		if mode == Leaky {
			receiverMode = Both
		}
		device, receiver := dialIn(t, mode, receiverMode)
		ran := background(func() error { return terminal.Run(bounded(t), device) })
		send(t, receiver, keys.Request)
		expectSent(t, receiver, mode, frame)
		send(t, receiver, keys.Ack+keys.Talk)
		expectSent(t, receiver, mode, frame+keys.TerminalAck)
		send(t, receiver, keys.Disconnect)
		check(t, <-ran)
		awaitEnd(t, receiver)
		expectSent(t, receiver, mode, frame+keys.TerminalAck+keys.TerminalAck)
	})
}

func TestTerminalFaults(t *testing.T) {
	t.Parallel()
	terminal, frame := newTerminal(t, "bio")
	terminal.IgnoreRequests, terminal.BadFrames, terminal.IgnoreAcks = 1, 1, 1
	story := make(chan string, 10)
	terminal.Narrate = func(step string) { story <- step }
	keys, bad := terminal.Profile.Commands, terminal.spoil(frame)
	wantError(t, terminal.Profile.Check(bad), "wrong checksum")

	device, receiver := dialIn(t, RFC4733, RFC4733)
	reported := background(func() error { return terminal.Report(bounded(t), device) })
	send(t, receiver, keys.Ack+keys.Request) // an acknowledgement of nothing means nothing
	if step := <-story; step != "ignores a request" {
		t.Fatalf("first it %s", step)
	}
	var sent string
	for _, turn := range [][2]string{{keys.Request, bad}, {keys.Request, frame}, {keys.Ack, frame}} {
		send(t, receiver, turn[0])
		sent += turn[1]
		expectKeys(t, receiver, sent, "")
	}
	check(t, receiver.Hangup())
	if err := <-reported; !errors.Is(err, errEnded) {
		t.Errorf("with no acknowledgement, the report gave %v", err)
	}
}

func TestTerminalsThatDoNotHeedEvents(t *testing.T) {
	t.Parallel()
	for _, mode := range []DTMFMode{Leaky, RFC4733} {
		terminal, _ := newTerminal(t, "neat")
		terminal.DropsEventsInTalk = mode == RFC4733
		keys := terminal.Profile.Commands
		device, receiver := dialIn(t, mode, RFC4733)
		expect := func(want Command) {
			t.Helper()
			if got, err := terminal.Command(bounded(t), device); got != want || err != nil {
				t.Fatalf("%s: obeyed %q (%v), want %s", mode, got, err, want)
			}
		}
		var events string
		if terminal.DropsEventsInTalk {
			send(t, receiver, keys.Talk)
			events = keys.Talk
			expect(Talk)
		}
		send(t, receiver, keys.Disconnect)
		for _, key := range keys.Talk {
			tone, err := audio.DTMF(key, 60*ms)
			check(t, err)
			check(t, receiver.Play(append(tone, audio.Silence(60*ms)...)))
		}
		expect(Talk)
		expectKeys(t, device, events+keys.Disconnect, keys.Talk)
	}
}
