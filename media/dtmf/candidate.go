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
)

// A candidate gathers the evidence for one key, summed over the windows in
// which it was possible.
type candidate struct {
	key         int // in keypad.Keys
	first, last int // steps
	windows     int
	before      float64 // the power just before it began

	low, high  tone
	power, lag float64
}

// A tone is the evidence for one of a key's two frequencies.
type tone struct {
	index int // in keypad.Hz
	power float64
	rival [keypad.Side]float64
	drift complex128 // its angle is how far the phase runs ahead in a step
}

func (c *candidate) add(step int, window, previous *spectrum) {
	c.low.index, c.high.index = keypad.Place(c.key)
	unbroken := c.windows > 0 && step == c.last+1
	for _, t := range [...]*tone{&c.low, &c.high} {
		now := window.tones[t.index]
		t.power += square(now)
		for i := range t.rival {
			t.rival[i] += square(window.tones[t.index/keypad.Side*keypad.Side+i])
		}
		if unbroken {
			t.drift += now * cmplx.Conj(previous.tones[t.index]*perStep[t.index])
		}
	}
	c.power += window.power
	c.lag += window.lag
	c.last = step
	c.windows++
}

// genuine tells a key from speech and noise, given the power just after it.
func (c *candidate) genuine(after float64) bool {
	weak, strong := min(c.low.power, c.high.power), max(c.low.power, c.high.power)
	n := float64(c.windows)
	if c.windows < fewestWindows || weak < faintest*n || strong > maxTwist*weak || !c.low.clear() || !c.high.clear() {
		return false
	}
	rest := c.power - weak - strong
	flank := max(c.before, after) * n / c.power
	colour := (c.lag - c.low.lag() - c.high.lag()) / rest
	if rest < 0.25*c.power {
		return flank < 0.3 && weak > 0.4*rest
	}
	return flank < 0.7 && math.Abs(colour) < 0.45 && weak > 0.2*rest
}

func (t *tone) clear() bool {
	for i, p := range t.rival {
		if i != t.index%keypad.Side && p > 0.7*t.power {
			return false
		}
	}
	hz := cmplx.Phase(t.drift) / (2 * math.Pi * stepTime.Seconds())
	return math.Abs(hz) <= maxDetuning*keypad.Hz[t.index]
}

// lag is the tone's part in the product of neighbouring samples.
func (t *tone) lag() float64 { return t.power * real(perSample[t.index]) }

// press places each window at its middle, which is where its step begins.
func (c *candidate) press() Key {
	return Key{
		Key:   rune(keypad.Keys[c.key]),
		Start: max(time.Duration(c.first)*stepTime-stepTime/2, 0),
		End:   time.Duration(c.last)*stepTime + stepTime/2,
	}
}
