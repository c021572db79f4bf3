package dtmf

import (
	"math"
	"math/cmplx"
	"slices"
	"time"

	"tocsin/media/audio"
	"tocsin/media/internal/keypad"
)

const (
	// A window is two steps long. That is short enough to fit in what a lost
	// packet leaves of a tone, and wide enough for a tone that is off pitch.
	stepTime    = 5 * time.Millisecond
	stepSamples = audio.Rate / 200

	// faintest is the power of a tone at -50 dBm0.
	faintest = 72 * 72 / 2
	// possibleShare of a window's power in two tones makes their key possible.
	// White noise puts 0.05 there, and a key as loud as the noise 0.5.
	possibleShare = 0.38
	// rivalShare of the strongest row or column keeps another in the running.
	rivalShare = 0.6
)

// perSample and perStep are how far each tone turns, as points on the unit circle.
var perSample, perStep = turns(1), turns(stepSamples)

func turns(samples float64) (t [len(keypad.Hz)]complex128) {
	for i, hz := range keypad.Hz {
		t[i] = cmplx.Rect(1, 2*math.Pi*hz*samples/audio.Rate)
	}
	return t
}

// A spectrum describes a stretch of audio.
type spectrum struct {
	tones [len(keypad.Hz)]complex128 // RMS amplitude, and phase at the end
	power float64                    // mean square
	lag   float64                    // mean product of neighbouring samples
}

// analyse runs Goertzel's filters over one step.
func analyse(samples *[stepSamples]int16) (s spectrum) {
	var power, lag, previous int64
	for _, sample := range samples {
		x := int64(sample)
		power, lag, previous = power+x*x, lag+x*previous, x
	}
	s.power, s.lag = float64(power)/stepSamples, float64(lag)/(stepSamples-1)
	if s.power < faintest/4 { // most of a call is silence
		return s
	}
	for i, turn := range perSample {
		var s1, s2 float64
		for _, sample := range samples {
			s1, s2 = float64(sample)+2*real(turn)*s1-s2, s1
		}
		s.tones[i] = (complex(s1, 0)*turn - complex(s2, 0)) * (math.Sqrt2 / stepSamples)
	}
	return s
}

// join makes a window of two steps.
func join(first, second *spectrum) spectrum {
	s := spectrum{power: (first.power + second.power) / 2, lag: (first.lag + second.lag) / 2}
	for i, turn := range perStep {
		s.tones[i] = (first.tones[i]*turn + second.tones[i]) * 0.5
	}
	return s
}

// possibleKeys returns a bit for each of keypad.Keys that the window may hold.
func (s *spectrum) possibleKeys() (keys uint16) {
	if s.power < faintest {
		return 0
	}
	var power [len(keypad.Hz)]float64
	for i, tone := range s.tones {
		power[i] = square(tone)
	}
	bestRow, bestColumn := slices.Max(power[:keypad.Side]), slices.Max(power[keypad.Side:])
	for i := range len(keypad.Keys) {
		row, column := keypad.Place(i)
		if low, high := power[row], power[column]; low >= rivalShare*bestRow && high >= rivalShare*bestColumn &&
			low+high >= possibleShare*s.power {
			keys |= 1 << i
		}
	}
	return keys
}

func square(z complex128) float64 { return real(z)*real(z) + imag(z)*imag(z) }
