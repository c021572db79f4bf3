package audio

import (
	"math"
	"sync/atomic"
)

// The low-pass filter is a Kaiser-windowed sinc, flat to 3400 Hz and about
// 60 dB down from 4400 Hz. What little lies between folds back above the
// telephone band, and allowing that keeps the filter short.
const (
	cutoffHz     = 3900
	transitionHz = 1000
	kaiserBeta   = 5.65 // these two are Kaiser's figures for 60 dB
	kaiserLength = 3.62 // taps, when the transition is as wide as the rate

	// maxPhases is enough for every usual rate to be exact; others are
	// mistimed by less than this fraction of a sample.
	maxPhases = 320
)

// filter is the low-pass for one input rate, worked out for each place at
// which an output sample can fall between two input samples.
type filter struct {
	rate   int
	phases [][]float32
}

// lastFilter spares the design work: a program's engine keeps to one rate.
var lastFilter atomic.Pointer[filter]

// resample converts levels from rate, which is at least Rate, without delay.
func resample(levels []float32, rate int) PCM {
	out := make(PCM, int64(len(levels))*Rate/int64(rate))
	if rate == Rate {
		for i, level := range levels {
			out[i] = quantise(float64(level))
		}
		return out
	}
	f := lastFilter.Load()
	if f == nil || f.rate != rate {
		f = newFilter(rate)
		lastFilter.Store(f)
	}
	taps := len(f.phases[0])
	padded := make([]float32, len(levels)+taps)
	copy(padded[taps/2-1:], levels)
	for i := range out {
		position := int64(i) * int64(rate)
		phase := f.phases[int(position%Rate)*len(f.phases)/Rate]
		out[i] = quantise(float64(dot(phase, padded[position/Rate:])))
	}
	return out
}

func newFilter(rate int) *filter {
	taps := 4 * int(math.Ceil(kaiserLength*float64(rate)/transitionHz/4))
	half := float64(taps / 2)
	band := 2 * cutoffHz / float64(rate)
	gain := band / besselI0(kaiserBeta)
	phases := make([][]float32, min(Rate/gcd(rate, Rate), maxPhases))
	for p := range phases {
		phases[p] = make([]float32, taps)
		for t := range taps {
			x := float64(t+1) - half - float64(p)/float64(len(phases))
			window := besselI0(kaiserBeta * math.Sqrt(1-(x/half)*(x/half)))
			phases[p][t] = float32(gain * sinc(band*x) * window)
		}
	}
	return &filter{rate: rate, phases: phases}
}

// dot multiplies a, whose length is a multiple of four, by the start of b.
// Four separate sums let the processor overlap the additions.
func dot(a, b []float32) float32 {
	var s0, s1, s2, s3 float32
	b = b[:len(a)]
	for i := 0; i < len(a)-3; i += 4 {
		s0 += a[i] * b[i]
		s1 += a[i+1] * b[i+1]
		s2 += a[i+2] * b[i+2]
		s3 += a[i+3] * b[i+3]
	}
	return s0 + s1 + s2 + s3
}

func sinc(x float64) float64 {
	if x == 0 {
		return 1
	}
	return math.Sin(math.Pi*x) / (math.Pi * x)
}

// besselI0 is the modified Bessel function of order zero, by its power series.
func besselI0(x float64) float64 {
	sum, term := 1.0, 1.0
	for k := 1.0; term > 1e-7; k++ {
		term *= x * x / (4 * k * k)
		sum += term
	}
	return sum
}

func gcd(a, b int) int {
	for b != 0 {
		a, b = b, a%b
	}
	return a
}
