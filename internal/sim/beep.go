package sim

import (
	"math"
	"math/cmplx"
	"slices"
	"time"

	"tocsin/media/audio"
	"tocsin/media/dtmf"
)

const (
	// The two pitches of a Contact ID receiver.
	lowBeep, highBeep = 1400, 2300

	// A block of 10 ms holds whole cycles of both, and forgives an error of 30 Hz.
	blockTime    = 10 * time.Millisecond
	blockSamples = audio.Rate / 100
	// faintestBeep is the power of a tone at -43 dBm0.
	faintestBeep = 160 * 160 / 2
)

// A beep is a steady tone at one of a receiver's pitches.
type beep struct {
	hz          float64
	gap, length time.Duration // in the audio: the time since the beep before, and its own
	began, last time.Time     // when its first and its latest packet arrived
	over        bool          // something else has followed it
}

// A beepMeter finds the beeps in a stream.
type beepMeter struct {
	beeps   []beep
	pending audio.PCM
	gap     time.Duration
}

// write reports whether the sound began, lengthened or ended a beep.
func (m *beepMeter) write(sound audio.PCM, arrived time.Time) (changed bool) {
	for m.pending = append(m.pending, sound...); len(m.pending) >= blockSamples; m.pending = m.pending[blockSamples:] {
		hz := pitch(m.pending[:blockSamples])
		if n := len(m.beeps); n > 0 && !m.beeps[n-1].over {
			changed = true
			b := &m.beeps[n-1]
			if b.over = b.hz != hz; !b.over {
				b.length, b.last = b.length+blockTime, arrived
				continue
			}
		}
		if hz == 0 || len(m.beeps) == rememberedSignals {
			m.gap += blockTime
			continue
		}
		m.beeps = append(m.beeps, beep{hz: hz, gap: m.gap, length: blockTime, began: arrived, last: arrived})
		m.gap, changed = 0, true
	}
	return changed
}

// pitch returns the beep that has most of a block's power, or 0.
func pitch(block audio.PCM) float64 {
	var power float64
	for _, sample := range block {
		power += float64(sample) * float64(sample) / blockSamples
	}
	if power < faintestBeep {
		return 0
	}
	for _, hz := range []float64{lowBeep, highBeep} {
		var sum complex128
		turn := cmplx.Rect(1, 2*math.Pi*hz/audio.Rate)
		for _, sample := range block {
			sum = sum*turn + complex(float64(sample), 0)
		}
		if peak := 2 * cmplx.Abs(sum) / blockSamples; peak*peak/2 > 0.7*power {
			return hz
		}
	}
	return 0
}

// runsOn reports whether a key, a beep or silence goes on unbroken from one
// packet into the next. That tells a sender's stall from a gap between two
// tones, which look the same in the headers. A tone that happens to start again
// in phase passes for a stall.
func runsOn(before, after audio.PCM) bool {
	const reach = 4 // the samples it takes to predict two sines
	if len(before) < reach || len(after) < reach {
		return false
	}
	seam := slices.Concat(before[len(before)-reach:], after[:reach])
	tolerance := float64(max(slices.Max(before), slices.Max(after)))/6 + 32 // for G.711's rounding
	predicts := func(low, high float64) bool {
		p, q := 2*math.Cos(2*math.Pi*low/audio.Rate), 2*math.Cos(2*math.Pi*high/audio.Rate)
		for i := range reach {
			x := func(n int) float64 { return float64(seam[i+n]) }
			if math.Abs(x(0)+x(4)-(p+q)*(x(1)+x(3))+(2+p*q)*x(2)) > tolerance {
				return false
			}
		}
		return true
	}
	for _, key := range eventKeys {
		if low, high, _ := dtmf.Tones(key); predicts(low, high) {
			return true
		}
	}
	return predicts(lowBeep, highBeep)
}
