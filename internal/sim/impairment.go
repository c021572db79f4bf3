package sim

import (
	"math"
	"math/rand/v2"

	"tocsin/media/audio"
	"tocsin/media/dtmf"
)

// normalPeak is that of a sine at -10 dBm0.
const normalPeak = 7200

// An Impairment is what a poor line does to keys sent as tones. The zero value
// does nothing, and events are never touched.
type Impairment struct {
	SNR   float64 // dB of the two tones over white noise, which fills the gaps too; 0 is no noise
	Twist float64 // dB of the high tone over the low; each moves by half
	Level float64 // dB relative to the normal -10 dBm0 a tone
	Loss  float64 // the share of packets that are dropped
	Seed  uint64  // of the noise and the losses
}

// A line applies an impairment, differently each time it is used.
type line struct {
	lowPeak, highPeak float64
	noise             float64 // RMS
	loss              float64
	random            *rand.Rand
}

func (i Impairment) line() line {
	gain := func(dB float64) float64 { return math.Pow(10, dB/20) }
	l := line{
		lowPeak:  normalPeak * gain(i.Level-i.Twist/2),
		highPeak: normalPeak * gain(i.Level+i.Twist/2),
		loss:     i.Loss,
		random:   rand.New(rand.NewPCG(i.Seed, 0)),
	}
	if i.SNR != 0 {
		l.noise = math.Hypot(l.lowPeak, l.highPeak) / math.Sqrt2 / gain(i.SNR)
	}
	return l
}

// draw fills wave with the tones of a key.
func (l line) draw(wave []float64, key rune) {
	low, high, _ := dtmf.Tones(key)
	for i := range wave {
		turn := 2 * math.Pi * float64(i) / audio.Rate
		wave[i] = l.lowPeak*math.Sin(low*turn) + l.highPeak*math.Sin(high*turn)
	}
}

// carry adds the noise, and clips what is too loud.
func (l line) carry(wave []float64) audio.PCM {
	pcm := make(audio.PCM, len(wave))
	for i, x := range wave {
		x += l.noise * l.random.NormFloat64()
		pcm[i] = int16(math.Round(max(min(x, math.MaxInt16), -math.MaxInt16)))
	}
	return pcm
}

func (l line) loses() bool { return l.random.Float64() < l.loss }
