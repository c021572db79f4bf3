package sim

import (
	"context"
	"errors"
	"slices"
	"sync"
	"testing"
	"time"

	"tocsin/media/audio"
)

const (
	// Two Contact ID messages, the second with a check that some adapters lose.
	burglary, medical = "1234181131010158", "123418110001005B"
)

var modes = []DTMFMode{RFC4733, InBand, Info, Leaky, Both}

func handshake(low, gap, high time.Duration) audio.PCM {
	return slices.Concat(audio.Tone(low, 1400), audio.Silence(gap), audio.Tone(high, 2300))
}

// dialIn connects a device to a receiver, each with its own way of sending keys.
func dialIn(t *testing.T, deviceMode, receiverMode DTMFMode) (device, receiver *Call) {
	t.Helper()
	receiver, dialled := ringUp(bounded(t), t, listen(t, Options{DTMF: deviceMode}), listen(t, Options{DTMF: receiverMode}), DialOptions{Number: "700"})
	check(t, receiver.Answer())
	device, err := dialled()
	check(t, err)
	return device, receiver
}

// expectKeys waits until c has heard, from its start, as many keys as given by each way.
func expectKeys(t *testing.T, c *Call, events, tones string) {
	t.Helper()
	err := c.signals.await(bounded(t), func() bool { return len(c.signals.keys) >= len(events+tones) })
	if gotEvents, gotTones := c.KeysHeard(); err != nil || gotEvents != events || gotTones != tones {
		t.Fatalf("heard events %q and tones %q, want %q and %q (%v)", gotEvents, gotTones, events, tones, err)
	}
}

// expectSent is expectKeys for what a device in that mode has sent.
func expectSent(t *testing.T, c *Call, mode DTMFMode, keys string) {
	t.Helper()
	switch mode {
	case RFC4733, Info:
		expectKeys(t, c, keys, "")
	case InBand, Leaky:
		expectKeys(t, c, "", keys)
	case Both:
		expectKeys(t, c, keys, keys)
	}
}

// report starts a panel, and returns a function that waits for its result.
func report(ctx context.Context, p Panel, c *Call) func() ([]KissOff, error) {
	var kissOffs []KissOff
	done := background(func() (err error) {
		kissOffs, err = p.Report(ctx, c)
		return err
	})
	return func() ([]KissOff, error) {
		err := <-done
		return kissOffs, err
	}
}

// together runs a subtest for each mode at once: they spend their time waiting.
func together(t *testing.T, test func(*testing.T, DTMFMode)) {
	t.Parallel()
	var all sync.WaitGroup
	for _, mode := range modes {
		all.Go(func() { t.Run(string(mode), func(t *testing.T) { test(t, mode) }) })
	}
	all.Wait()
}

func TestPanelReportsInEveryMode(t *testing.T) {
	together(t, func(t *testing.T, mode DTMFMode) {
		panel, receiver := dialIn(t, mode, RFC4733)
		result := report(bounded(t), Panel{Messages: []string{burglary, medical}, LosesABC: true}, panel)
		check(t, receiver.Play(handshake(100*ms, 100*ms, 100*ms)))
		for _, sent := range []string{burglary, burglary + medical[:15]} {
			expectSent(t, receiver, mode, sent)
			check(t, receiver.Play(slices.Concat(audio.Silence(100*ms), audio.Tone(500*ms, 1400))))
		}
		kissOffs, err := result()
		check(t, err)
		if len(kissOffs) != 2 || slices.ContainsFunc(kissOffs, func(k KissOff) bool { return k.Tries != 1 || k.Length != 500*ms || k.Delay <= 0 }) {
			t.Errorf("the kiss-offs are %+v", kissOffs)
		}
	})
}

func TestPanelTriesAgainThenGivesUp(t *testing.T) {
	t.Parallel()
	panel, receiver := dialIn(t, InBand, InBand)
	result := report(bounded(t), Panel{Messages: []string{burglary, medical}, Tone: 30 * ms, Gap: 30 * ms, Tries: 2, BadFrames: 1}, panel)
	check(t, receiver.Play(handshake(100*ms, 100*ms, 100*ms)))
	bad := burglary[:15] + "1"
	expectKeys(t, receiver, "", bad)
	check(t, receiver.Play(slices.Concat(audio.Tone(380*ms, 1400), audio.Tone(500*ms, 2300)))) // too short, and too high
	expectKeys(t, receiver, "", bad+burglary)
	check(t, receiver.Play(audio.Tone(400*ms, 1400)))
	kissOffs, err := result()
	wantError(t, err, medical+": no kiss-off after try 2")
	expectKeys(t, receiver, "", bad+burglary+medical+medical)
	if len(kissOffs) != 1 || kissOffs[0].Tries != 2 {
		t.Errorf("the kiss-offs are %+v", kissOffs)
	}
}

func TestPanelIgnoresAWrongHandshake(t *testing.T) {
	t.Parallel()
	panel, receiver := dialIn(t, RFC4733, RFC4733)
	_, err := Panel{Messages: []string{"1234"}}.Report(bounded(t), panel)
	wantError(t, err, "needs 16 keys")

	result := report(bounded(t), Panel{Messages: []string{burglary}}, panel)
	for _, sound := range []audio.PCM{
		handshake(300*ms, 100*ms, 100*ms), handshake(100*ms, 0, 100*ms), handshake(100*ms, 100*ms, 30*ms), handshake(0, 0, 100*ms),
	} {
		check(t, receiver.Play(slices.Concat(sound, audio.Silence(400*ms))))
	}
	check(t, receiver.Hangup())
	if _, err = result(); !errors.Is(err, errEnded) {
		t.Error(err)
	}
	wantError(t, err, "waiting for the handshake")
}
