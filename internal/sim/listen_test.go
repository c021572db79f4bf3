package sim

import (
	"os/exec"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/pion/rtp"

	"tocsin/media/audio"
)

const ms = time.Millisecond

func say(t *testing.T, text string) audio.PCM {
	t.Helper()
	wav, err := exec.Command("espeak-ng", "--stdout", text).Output()
	check(t, err)
	pcm, err := audio.DecodeWAV(wav)
	check(t, err)
	return pcm
}

// overTheLine is pcm after a gain, G.711 and the loss of its last frame.
func overTheLine(pcm audio.PCM, c codec, gain float64) (out audio.PCM) {
	for _, sample := range pcm[:len(pcm)-frameSamples] {
		out = append(out, c.decode(c.encode(int16(gain*float64(sample)))))
	}
	return out
}

func TestContainsTellsClipsApart(t *testing.T) {
	t.Parallel()
	beep := audio.Tone(100*ms, 440)
	clips := map[string]audio.PCM{
		"tone": audio.Tone(400*ms, 440), "sharper tone": audio.Tone(400*ms, 450), "chord": audio.Tone(400*ms, 440, 880),
		"two beeps": slices.Concat(beep, audio.Silence(100*ms), beep),
	}
	for _, text := range []string{"Room 101", "Room 102", "Room 201", "Room 109"} {
		clips[text] = say(t, text).TrimSilence()
	}
	for sent, pcm := range clips {
		for i, gain := range []float64{0.1, 1} {
			heard := slices.Concat(make(audio.PCM, 333), overTheLine(pcm, codecs[i], gain))
			for sought, clip := range clips {
				if got := Contains(heard, clip); got != (sent == sought) {
					t.Errorf("%s at gain %v contains %s: %v", sent, gain, sought, got)
				}
			}
		}
	}
	if Contains(audio.Silence(time.Second), audio.Silence(100*ms)) {
		t.Error("silence matched")
	}
}

// A feed puts packets into a call's recording on a clock of its own.
type feed struct {
	call   Call
	header rtp.Header
	now    time.Time
}

func newFeed() *feed {
	f := &feed{now: time.Now()}
	f.call.ear.begin(f.now)
	return f
}

func (f *feed) play(pcm audio.PCM) {
	for sound := range slices.Chunk(pcm, frameSamples) {
		f.call.ear.add(f.header, sound, f.now)
		f.call.ear.add(f.header, sound, f.now) // the network may duplicate
		f.header.SequenceNumber++
		f.header.Timestamp += uint32(len(sound))
		f.now = f.now.Add(sound.Duration())
	}
}

// pause lets time pass here, and for the sender.
func (f *feed) pause(here, there time.Duration) {
	f.now = f.now.Add(here)
	f.header.Timestamp += uint32(samples(there))
}

func TestGapsAreFilledButDelaysAreNot(t *testing.T) {
	tone := audio.Tone(400*ms, 437)
	f := newFeed()
	f.pause(100*ms, 0)
	f.play(tone[:800])
	f.pause(0, 120*ms) // the sender stalls
	f.play(tone[800:1600])
	f.pause(time.Second, 0) // we stall
	f.play(tone[1600:2400])
	f.pause(time.Second, 120*ms) // both do
	f.play(tone[2400:])
	f.pause(500*ms, 0)
	f.header = rtp.Header{SSRC: 7}
	f.play(tone)
	f.pause(time.Second, time.Second)
	f.play(tone)
	want := slices.Concat(audio.Silence(100*ms), tone, audio.Silence(2500*ms), tone, audio.Silence(time.Second), tone)
	if got := f.call.Heard(); !slices.Equal(got, want) {
		t.Errorf("heard %v, want %v", got.Duration(), want.Duration())
	}
	f.pause(10*time.Minute, 0)
	f.play(tone)
	if got := f.call.Heard(); len(got) != len(want) {
		t.Errorf("heard %v, with audio from after the limit", got.Duration())
	}
}

func TestHearFindsEachRepeatOnce(t *testing.T) {
	for name, clip := range map[string]audio.PCM{"speech": say(t, "Room 101"), "tone": audio.Tone(400*ms, 1000)} {
		f := newFeed()
		var starts []time.Duration
		for range 3 {
			f.pause(time.Second, time.Second)
			starts = append(starts, f.now.Sub(f.call.ear.start))
			f.play(clip[:1600])
			f.pause(2*time.Second, 2*time.Second) // the sender freezes
			f.play(overTheLine(clip[1600:], codecs[0], 1))
		}
		f.pause(time.Second, time.Second)
		f.play(clip[:len(clip)/3])
		f.call.ear.finish()
		for _, want := range starts {
			if got, err := f.call.Hear(bounded(t), clip); err != nil || (got-want).Abs() > ms {
				t.Errorf("%s heard at %v (%v), want %v", name, got, err, want)
			}
		}
		_, err := f.call.Hear(bounded(t), clip)
		wantError(t, err, "best score")
		if strings.Contains(err.Error(), " 0%") {
			t.Errorf("no credit for a third of the clip: %v", err)
		}
	}
}
