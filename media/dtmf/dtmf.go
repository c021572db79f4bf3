// Package dtmf reads keys from telephone audio, at the speed machines send them.
//
// It works in two stages. Every 5 ms, a lenient test says which keys the last
// 10 ms might hold. When a key has been absent for longer than a lost packet
// can explain, a strict test weighs all that was seen of it. So a key survives
// noise, or a hole in its middle, which no single window would.
package dtmf

import (
	"slices"
	"time"

	"tocsin/media/audio"
	"tocsin/media/internal/keypad"
)

// A Key is one press. Start and End are offsets in the stream, good to about 5 ms.
type Key struct {
	Key        rune
	Start, End time.Duration
}

// Tones returns the two frequencies of a key, in hertz. It reports false for
// anything but 0 to 9, *, # and A to D.
func Tones(key rune) (low, high float64, ok bool) { return keypad.Tones(key) }

// A Decoder reads one stream. The zero value is ready to use. It is not safe
// for concurrent use.
//
// It needs tones of 25 ms and, between repeats of a key, gaps of 30 ms. A break
// of 20 ms is taken for a lost packet.
type Decoder struct {
	pending [stepSamples]int16
	filled  int

	steps      int // taken so far
	half       spectrum
	previous   spectrum
	recent     [gapSteps]float64 // the power of the latest windows, as a ring
	candidates [len(keypad.Keys)]candidate
}

// Write takes the next audio, of any length, and returns the keys that it shows
// to have ended. That takes 25 to 30 ms of audio after a tone, so follow the
// end of a stream with as much silence.
func (d *Decoder) Write(pcm audio.PCM) []Key {
	var keys []Key
	for len(pcm) > 0 {
		n := copy(d.pending[d.filled:], pcm)
		pcm, d.filled = pcm[n:], d.filled+n
		if d.filled == stepSamples {
			d.filled = 0
			keys = d.step(keys)
		}
	}
	return keys
}

// step moves the window on over the pending samples, and appends any key that is over.
func (d *Decoder) step(keys []Key) []Key {
	half := analyse(&d.pending)
	window := join(&d.half, &half)
	possible := window.possibleKeys()
	for i := range d.candidates {
		switch c := &d.candidates[i]; {
		case possible&(1<<i) != 0:
			if c.windows == 0 {
				*c = newCandidate(i, d.steps, d.quietest())
			}
			c.add(d.steps, &window, &d.previous)
		case c.windows > 0 && d.steps-c.last == gapSteps:
			if c.genuine(d.quietest()) {
				keys = append(keys, c.press())
			}
			c.windows = 0
		}
	}
	d.half, d.previous = half, window
	d.recent[d.steps%gapSteps] = window.power
	d.steps++
	return keys
}

// quietest is the least power among the latest windows.
func (d *Decoder) quietest() float64 { return slices.Min(d.recent[:]) }
