package sim

import (
	"sync"
	"time"

	"github.com/pion/rtp"

	"tocsin/media/audio"
)

const (
	recordingLimit = 10 * 60 * audio.Rate
	// shortestGap tells a gap between playbacks from a stall within one. The
	// headers cannot: Asterisk marks a stall of 80 ms just as it does a gap.
	shortestGap = 300 * time.Millisecond
	// reorderWindow is how many packets late a straggler can be. One further
	// behind is a restart of the numbering.
	reorderWindow = 50
)

// A recording is the audio a call has received. It is kept back to back, so
// that no delay can break a playback up, with notes of where the seams are.
type recording struct {
	mu       sync.Mutex
	changed  broadcast
	start    time.Time
	sound    audio.PCM // only ever appended to, so a prefix can be read without the lock
	seams    []seam
	finished bool

	previous        rtp.Header
	previousSamples int
	previousArrival time.Time

	firstSound, lastSound time.Time
	heardUpTo             int // in sound: the end of the last clip that Hear found
}

// A seam is a place where the sender broke off and started again.
type seam struct {
	index    int // in sound
	position int // on the timeline, in samples since the answer
}

func samples(d time.Duration) int  { return int(d / (time.Second / audio.Rate)) }
func duration(n int) time.Duration { return time.Duration(n) * (time.Second / audio.Rate) }

func (r *recording) begin(answered time.Time) {
	r.mu.Lock()
	defer r.mu.Unlock()
	r.start = answered
}

func (r *recording) finish() {
	r.mu.Lock()
	defer r.mu.Unlock()
	r.finished = true
	r.changed.notify()
}

// add records a packet, unless it is a repeat or a straggler, and returns how
// long the sender had broken off before it.
func (r *recording) add(h rtp.Header, sound audio.PCM, arrived time.Time) (gap time.Duration, fresh bool) {
	r.mu.Lock()
	defer r.mu.Unlock()
	first := r.previousArrival.IsZero()
	sameSource := !first && h.SSRC == r.previous.SSRC
	if len(sound) == 0 || sameSource && r.previous.SequenceNumber-h.SequenceNumber < reorderWindow {
		return 0, false
	}
	skipped := int(int32(h.Timestamp-r.previous.Timestamp)) - r.previousSamples
	position := r.position(len(r.sound))
	broken := !sameSource || h.Marker || skipped != 0
	if broken {
		gap = arrived.Sub(r.previousArrival)
		if sameSource && skipped > 0 { // the sender knows best: the delay may have been ours
			gap = min(gap, duration(skipped))
		}
		if gap >= shortestGap {
			position = max(position, samples(arrived.Sub(r.start)))
		}
		if sameSource && skipped > 0 { // even if packets that were held up arrive together
			gap = duration(skipped)
		}
	}
	if position+len(sound) <= recordingLimit && arrived.Sub(r.start) <= duration(recordingLimit) {
		if broken {
			r.seams = append(r.seams, seam{len(r.sound), position})
		}
		r.sound = append(r.sound, sound...)
	}
	r.previous, r.previousSamples, r.previousArrival = h, len(sound), arrived
	if len(sound.TrimSilence()) > 0 {
		if r.firstSound.IsZero() {
			r.firstSound = arrived
		}
		r.lastSound = arrived
	}
	r.changed.notify()
	return gap, true
}

// timeline lays the sound out from the answer, with silence in the gaps.
func (r *recording) timeline() audio.PCM {
	r.mu.Lock()
	defer r.mu.Unlock()
	out, end := make(audio.PCM, r.position(len(r.sound))), len(r.sound)
	for i := len(r.seams) - 1; i >= 0; i-- {
		s := r.seams[i]
		copy(out[s.position:], r.sound[s.index:end])
		end = s.index
	}
	return out
}

// The methods below need the lock.

// position is where an index in sound falls on the timeline.
func (r *recording) position(index int) int {
	for i := len(r.seams) - 1; i >= 0; i-- {
		if s := r.seams[i]; s.index <= index {
			return s.position + index - s.index
		}
	}
	return index
}

// unheard is the index from which to look for another clip. The last match
// left its clip's tail unclaimed; a seam there shows where that really ended.
func (r *recording) unheard() int {
	for _, s := range r.seams {
		if r.heardUpTo > 0 && s.index >= r.heardUpTo && s.index <= r.heardUpTo+tailSamples+frameSamples {
			return s.index
		}
	}
	return r.heardUpTo
}
