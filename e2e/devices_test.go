package e2e

import (
	"context"
	"fmt"
	"testing"
	"time"

	"golang.org/x/sync/errgroup"

	"tocsin/internal/protocol/profile"
	"tocsin/internal/sim"
	"tocsin/media/audio"
)

const terminals = `
numbers:
  - {dial: "700", service: terminal, protocol: contact-id}
  - {dial: "701", service: terminal, protocol: neat}
  - {dial: "702", service: terminal, protocol: bio}
terminals:
  - {account: "1234", origin: "101"}
  - {account: "2345", origin: Garden, phone: "555"}
`

const medicalAlarm = "Medical alarm. Room 101. Pendant."

var numberOf = map[string]string{"contact-id": "700", "neat": "701", "bio": "702"}

// inEveryToneMode runs a scenario behind each kind of adapter.
func inEveryToneMode(t *testing.T, scenario func(*testing.T, setting)) {
	t.Parallel()
	for _, mode := range []sim.DTMFMode{sim.RFC4733, sim.InBand, sim.Info, sim.Leaky, sim.Both} {
		t.Run(string(mode), func(t *testing.T) {
			t.Parallel()
			s := onMariaDB(t)
			s.pbx.DTMF = mode
			scenario(t, s)
		})
	}
}

// terminalWorld has terminals behind the world's PBX, and carers behind another
// whose keys are plain events.
func terminalWorld(t *testing.T, s setting, rest string) (w *world, carers *sim.Agent) {
	w, carers = newWorld(t, s), listen(t, sim.Options{})
	w.apply(fmt.Sprintf("site: home\ntimezone: UTC\ntrunks: [{name: carers, host: %q}, {name: adapter, host: \"$PBX\"}]\n", carers.Addr()) + rest)
	w.start()
	return w, carers
}

// dials is a terminal calling in.
func (w *world) dials(number, from string) *call {
	w.Helper()
	return &call{need(w.pbx.Dial(w.ctx(), sim.DialOptions{Server: w.cfg.Listen.SIP, Number: number, From: from}))(w), w, "en"}
}

// A terminal is a simulated one on a call.
type terminal struct {
	*call
	device  sim.Terminal
	talking bool
}

func (w *world) terminalCalls(protocol string, device sim.Terminal) *terminal {
	w.Helper()
	device.Profile = need(profile.Find(protocol, w.cfg.Profiles))(w)
	if device.Account == "" {
		device.Account = "1234"
	}
	if device.Type == "" {
		device.Type, device.Element = "medical", "pendant"
	} else if device.Element == "" {
		device.Element = "terminal"
	}
	return &terminal{call: w.dials(numberOf[protocol], "301"), device: device}
}

func (t *terminal) isAcknowledged() *terminal {
	t.w.Helper()
	t.w.must(t.device.Report(t.w.ctx(), t.Call))
	return t
}

func (t *terminal) isTold(want sim.Command) *terminal {
	t.w.Helper()
	if got := need(t.command(t.w.ctx()))(t.w); got != want {
		t.w.Fatalf("the terminal was told %v, not %v", got, want)
	}
	return t
}

// command passes over a repeated Talk, which follows an ACK that a busy machine missed.
func (t *terminal) command(ctx context.Context) (got sim.Command, err error) {
	for {
		if got, err = t.device.Command(ctx, t.Call); err != nil || got != sim.Talk || !t.talking {
			t.talking = got == sim.Talk
			return got, err
		}
	}
}

// meanwhile lets the terminal await a command, which it must acknowledge at
// once, while the scenario goes on.
func (t *terminal) meanwhile(want sim.Command) (wait func()) {
	var got sim.Command
	var waiting errgroup.Group
	ctx := t.w.ctx()
	waiting.Go(func() (err error) {
		got, err = t.command(ctx)
		return err
	})
	return func() {
		t.w.Helper()
		if err := waiting.Wait(); err != nil || got != want {
			t.w.Fatalf("the terminal was told %v, %v; want %v", got, err, want)
		}
	}
}

// talksTo proves the audio both ways, once the two are joined.
func (c *call) talksTo(other *call) {
	c.w.Helper()
	for hz, pair := range map[float64][2]*call{500: {c, other}, 2000: {other, c}} {
		heard := make(chan struct{})
		go func() {
			for pair[0].Play(audio.Tone(time.Second, hz)) == nil {
				select {
				case <-heard:
					return
				default:
				}
			}
		}()
		pair[1].hearsSound(fmt.Sprint(hz, " Hz"), audio.Tone(200*time.Millisecond, hz))
		close(heard)
	}
}
