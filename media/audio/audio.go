// Package audio holds telephone sound: 16-bit mono samples at 8 kHz, the WAV
// files that carry them, and the tones a telephone makes.
package audio

import (
	"math"
	"time"
)

// Rate is the number of samples in a second of [PCM].
const Rate = 8000

// PCM is mono sound at [Rate].
type PCM []int16

const (
	samplePeriod = time.Second / Rate

	// silenceLevel, about 48 dB below full scale, is above the hiss of speech
	// engines and of A-law, and below the softest consonant.
	silenceLevel = 128
	// trimMargin keeps the quiet edge of the first and last sounds.
	trimMargin = Rate / 200
)

// Duration is how long p takes to play.
func (p PCM) Duration() time.Duration {
	return time.Duration(len(p)) * samplePeriod
}

// TrimSilence returns p without the silence at its two ends, but for a margin
// of 5 ms. The result shares p's memory, and is empty if p is all silence.
func (p PCM) TrimSilence() PCM {
	start, end := 0, len(p)
	for start < end && silent(p[start]) {
		start++
	}
	if start == end {
		return nil
	}
	for silent(p[end-1]) {
		end--
	}
	start, end = max(start-trimMargin, 0), min(end+trimMargin, len(p))
	return p[start:end:end]
}

// Silence returns d of silence.
func Silence(d time.Duration) PCM {
	return make(PCM, max(d, 0)/samplePeriod)
}

func silent(sample int16) bool {
	return -silenceLevel < sample && sample < silenceLevel
}

// quantise rounds to a sample, clipping what would otherwise wrap round.
func quantise(level float64) int16 {
	switch {
	case level >= math.MaxInt16:
		return math.MaxInt16
	case level <= math.MinInt16:
		return math.MinInt16
	case math.IsNaN(level):
		return 0
	}
	return int16(math.RoundToEven(level))
}
