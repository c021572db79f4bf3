package dtmf

import (
	"math"
	"math/cmplx"
	"time"

	"tocsin/media/internal/keypad"
)

const (
	// gapSteps without a key end it. A lost packet hides it for four at most.
	gapSteps = 5
	// fewestWindows is what a tone of 25 ms fills.
	fewestWindows = 5

	// maxTwist, 13 dB, is the most by which one tone may outweigh the other.
	maxTwist = 20
	// maxDetuning lies between the 1.5% that Q.24 accepts and the 3.5% it refuses.
	maxDetuning = 0.026
	// maxRival is the share of a tone's power that another of its group may have.
	maxRival = 0.7
)

// A candidate gathers the evidence for one key, summed over the windows in
// which it was possible.
type candidate struct {
	key         int // in keypad.Keys
	first, last int // steps
	windows     int
	before      float64 // the power just before it began

	low, high  tone
	tones      [len(keypad.Hz)]float64 // the power at each frequency
	power, lag float64
}

// A tone is one of a key's two frequencies.
type tone struct {
	index int        // in keypad.Hz
	drift complex128 // its angle is how far the phase runs ahead in a step
}

// newCandidate starts on keypad.Keys[key].
func newCandidate(key, step int, before float64) candidate {
	row, column := keypad.Place(key)
	return candidate{key: key, first: step, before: before, low: tone{index: row}, high: tone{index: column}}
}

func (c *candidate) add(step int, window, previous *spectrum) {
	if c.windows > 0 && step == c.last+1 {
		for _, t := range [...]*tone{&c.low, &c.high} {
			t.drift += window.tones[t.index] * cmplx.Conj(previous.tones[t.index]*perStep[t.index])
		}
	}
	for i, amplitude := range window.tones {
		c.tones[i] += square(amplitude)
	}
	c.power += window.power
	c.lag += window.lag
	c.last = step
	c.windows++
}

// genuine tells a key from speech and noise, given the power just after it.
func (c *candidate) genuine(after float64) bool {
	low, high, windows := c.tones[c.low.index], c.tones[c.high.index], float64(c.windows)
	weak, strong := min(low, high), max(low, high)
	if weak < faintest*windows || strong > maxTwist*weak || !c.distinct(c.low) || !c.distinct(c.high) {
		return false
	}
	// A vowel can have two harmonics in the right places. But it swells and
	// fades, so its flanks are loud. And its other harmonics are low, so that
	// what is left without the two tones changes little from sample to sample,
	// where noise has no such colour. The limits were found by experiment.
	rest := c.power - low - high
	impurity := rest / c.power
	flank := max(c.before, after) * windows / c.power
	colour := (c.lag - low*real(perSample[c.low.index]) - high*real(perSample[c.high.index])) / rest

	// A lost packet makes the phase jump, or cuts the tone in two. That spoils
	// a window or two, or hides them, so the rest must be the more convincing.
	if c.windows < fewestWindows {
		return c.windows == fewestWindows-1 && impurity < 0.14 && flank < 0.15
	}
	damaged := impurity < 0.38 && flank < 0.13 && weak > 0.4*rest
	clean := impurity < 0.25 && flank < 0.3 && weak > 0.4*rest
	noisy := math.Abs(colour) < 0.3 && flank < 0.7 && weak > 0.2*rest
	// Asterisk's own generator leaves no gap between keys, so a long, pure one needs none.
	pure := c.windows >= fewestWindows+3 && impurity < 0.12 && weak > 2*rest
	return clean || noisy || damaged || pure
}

// distinct reports whether a tone is in tune and the strongest of its group.
func (c *candidate) distinct(t tone) bool {
	group := t.index - t.index%keypad.Side
	for i := group; i < group+keypad.Side; i++ {
		if i != t.index && c.tones[i] > maxRival*c.tones[t.index] {
			return false
		}
	}
	hz := cmplx.Phase(t.drift) / (2 * math.Pi * stepTime.Seconds())
	return math.Abs(hz) <= maxDetuning*keypad.Hz[t.index]
}

// press places each window at its middle, which is where its step begins.
func (c *candidate) press() Key {
	return Key{
		Key:   rune(keypad.Keys[c.key]),
		Start: max(time.Duration(c.first)*stepTime-stepTime/2, 0),
		End:   time.Duration(c.last)*stepTime + stepTime/2,
	}
}
