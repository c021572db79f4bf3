package audio

import (
	"fmt"
	"math"
	"time"

	"tocsin/media/internal/keypad"
)

// toneLevel is the peak of a sine at -10 dBm0, a usual level for DTMF.
const toneLevel = 7200

// Tone returns d of the sum of sines at the given frequencies. Each is at
// -10 dBm0, or lower when there are so many that their sum would clip.
func Tone(d time.Duration, hz ...float64) PCM {
	tone := Silence(d)
	level := float64(min(toneLevel, math.MaxInt16/max(len(hz), 1)))
	for i := range tone {
		var sum float64
		for _, f := range hz {
			sum += math.Sin(2 * math.Pi * f * float64(i) / Rate)
		}
		tone[i] = quantise(level * sum)
	}
	return tone
}

// DTMF returns d of the tone pair for a key: 0 to 9, *, # or A to D.
func DTMF(key rune, d time.Duration) (PCM, error) {
	low, high, ok := keypad.Tones(key)
	if !ok {
		return nil, fmt.Errorf("%q is not a DTMF key: use 0-9, *, # or A-D", key)
	}
	return Tone(d, low, high), nil
}
