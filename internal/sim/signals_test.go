package sim

import (
	"math"
	"reflect"
	"slices"
	"testing"
	"time"

	"tocsin/media/audio"
)

func TestEveryKeyAtMachineSpeed(t *testing.T) {
	together(t, func(t *testing.T, mode DTMFMode) {
		const keys = eventKeys + "11DD"
		device, receiver := dialIn(t, mode, RFC4733)
		check(t, device.SendKeys(keys, 40*ms, 40*ms, Impairment{}))
		expectSent(t, receiver, mode, keys)
		wantError(t, device.SendKeys("1x", 40*ms, 40*ms, Impairment{}), "not a DTMF key")
		wantError(t, device.SendKeys("1", time.Minute, 0, Impairment{}), "cannot be sent")
	})
}

func TestEventsAreExactBetweenPackets(t *testing.T) {
	t.Parallel()
	p := newPeer(t, Options{})
	c, _ := p.connect(p.offer("8 96"))
	check(t, c.SendKeys("111", 50*ms, 55*ms, Impairment{}))
	var starts []uint32
	for ends := 0; ends < 9; {
		switch packet := p.packet(); {
		case packet.Marker:
			starts = append(starts, packet.Timestamp)
		case packet.PayloadType == 96 && packet.Payload[1]&endBit != 0:
			ends++
			if held := int(packet.Payload[2])<<8 | int(packet.Payload[3]); held != 400 || packet.Timestamp != starts[len(starts)-1] {
				t.Errorf("a key ended after %d samples with %+v", held, packet.Header)
			}
		}
	}
	if len(starts) != 3 || starts[1]-starts[0] != 840 || starts[2]-starts[1] != 840 {
		t.Errorf("the keys started at %v", starts)
	}
}

func TestImpairment(t *testing.T) {
	// measure returns the dBm0 of a tone and of its gap, and the packets lost of 500.
	measure := func(i Impairment) (dB [2]float64, lost int) {
		for n, f := range (keying{tone: 5 * time.Second, gap: 5 * time.Second, line: i.line()}).frames("5", false, true) {
			for _, sample := range f.sound {
				dB[n/250] += float64(sample) * float64(sample) / (5 * audio.Rate)
			}
			if f.lost {
				lost++
			}
		}
		for i, power := range dB {
			dB[i] = math.Round(10*math.Log10(power/(normalPeak*normalPeak/2)) - 10)
		}
		return dB, lost
	}
	silent := math.Inf(-1)
	for i, want := range map[Impairment][2]float64{
		{}: {-7, silent}, {Level: -20}: {-27, silent}, {Twist: 10}: {-5, silent}, {SNR: 6, Level: -10}: {-16, -23},
	} {
		if got, lost := measure(i); got != want || lost != 0 {
			t.Errorf("%+v gives %v dBm0 and loses %d, want %v", i, got, lost, want)
		}
	}
	if _, lost := measure(Impairment{Loss: 0.1}); lost < 30 || lost > 70 {
		t.Errorf("a tenth of 500 packets came to %d", lost)
	}
	seeded := func(seed uint64) []frame {
		return keying{tone: time.Second, line: Impairment{SNR: 10, Loss: 0.5, Seed: seed}.line()}.frames("5", false, true)
	}
	if !reflect.DeepEqual(seeded(1), seeded(1)) || reflect.DeepEqual(seeded(1), seeded(2)) {
		t.Error("the seed does not decide the noise")
	}
}

// Asterisk sends no packets between two playbacks or beeps, and marks a
// stall in the middle of one in the same way.
func TestAStallIsNoGap(t *testing.T) {
	for _, key := range eventKeys {
		tone, err := audio.DTMF(key, 80*ms)
		check(t, err)
		for i, sample := range tone {
			tone[i] = codecs[0].decode(codecs[0].encode(sample))
		}
		var c Call
		for range 2 {
			for packet := range slices.Chunk(tone, frameSamples) {
				c.signals.addSound(100*ms, packet, time.Now())
			}
		}
		c.signals.finish()
		expectKeys(t, &c, "", string(key)+string(key))
	}

	var s signals
	low, high := audio.Tone(100*ms, 1400), audio.Tone(100*ms, 2300)
	s.addSound(0, low[:2*frameSamples], time.Time{})
	s.addSound(200*ms, low[2*frameSamples:], time.Time{})
	s.addSound(120*ms, high, time.Time{})
	if want := []beep{{hz: 1400, length: 100 * ms, over: true}, {hz: 2300, gap: 120 * ms, length: 100 * ms}}; !slices.Equal(s.meter.beeps, want) {
		t.Errorf("heard %+v", s.meter.beeps)
	}
}

func TestKeysReceivedAsInfo(t *testing.T) {
	t.Parallel()
	p := newPeer(t, Options{DTMF: Info})
	c, _ := p.connect(p.offer("8"))
	for i, signal := range []string{"7", "16", "10", "x", " a", "#"} {
		p.send("INFO", 2+i, "Signal="+signal+"\r\nDuration=100\r\n", "Content-Type: "+relayType)
	}
	expectKeys(t, c, "7*A#", "")
}

func TestACarerHangsUpAfterTalking(t *testing.T) {
	t.Parallel()
	carers := listen(t, Options{})
	served := background(func() error {
		carers.Serve(bounded(t), Cast{Others: Confirm, TalkFor: 100 * ms}, func(string, string) {})
		return nil
	})
	c, err := listen(t, Options{}).Dial(bounded(t), DialOptions{Server: carers.Addr(), Number: "160"})
	check(t, err)
	check(t, c.Play(audio.Tone(100*ms, 440)))
	awaitEnd(t, c)
	expectKeys(t, c, "1", "")
	check(t, carers.Close())
	check(t, <-served)
}
