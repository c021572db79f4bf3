package sim

import (
	"cmp"
	"math"
	"slices"

	"tocsin/media/audio"
)

const (
	// stretchSamples is 50 ms, less than any syllable: one wrong word fails a match.
	stretchSamples = audio.Rate / 20
	// anchorSamples is all that is compared at most offsets.
	anchorSamples = audio.Rate / 250
	// tailSamples at the end of a clip need not arrive: Asterisk drops a last, partial frame.
	tailSamples = 2 * frameSamples
	// minCorrelation is far below what G.711 leaves of a waveform, about 0.999.
	minCorrelation = 0.93
	// quietShare of the loudest stretch's power, 20 dB down, is too little to compare.
	quietShare = 0.01
)

// Contains reports whether clip is in heard, at any volume. A silent clip is in nothing.
func Contains(heard, clip audio.PCM) bool {
	m := newMatcher(clip)
	if m == nil {
		return false
	}
	_, found := m.find(heard, 0)
	return found
}

// A matcher looks for one waveform in audio that keeps growing.
type matcher struct {
	clip      audio.PCM // without its tail and outer silence
	lead      int       // samples of silence taken off the front
	stretches []stretch
	anchor    stretch
	quiet     float64 // the power below which a stretch is a pause

	next int     // the first offset not yet tried
	best float64 // the largest share of the clip that has matched, from its start
}

// A stretch is a part of the clip.
type stretch struct {
	from, to int
	power    float64 // mean square
}

// newMatcher returns nil for a silent clip.
func newMatcher(clip audio.PCM) *matcher {
	sound := clip.TrimSilence()
	if len(sound) == 0 {
		return nil
	}
	m := &matcher{clip: sound[:len(sound)-min(tailSamples, len(sound)/3)]}
	for &clip[m.lead] != &sound[0] {
		m.lead++
	}
	m.stretches = m.split(0, len(m.clip), stretchSamples)
	peak := loudest(m.stretches).power
	if peak == 0 {
		return nil
	}
	m.quiet = peak * quietShare
	onset := m.stretches[slices.IndexFunc(m.stretches, func(s stretch) bool { return s.power >= peak/4 })]
	m.anchor = loudest(m.split(onset.from, onset.to, anchorSamples))
	return m
}

// split cuts a part of the clip into equal stretches of about size samples.
func (m *matcher) split(from, to, size int) []stretch {
	stretches := make([]stretch, max((to-from)/size, 1))
	for i := range stretches {
		s := stretch{from: from + (to-from)*i/len(stretches), to: from + (to-from)*(i+1)/len(stretches)}
		_, s.power = m.compare(m.clip, s)
		stretches[i] = s
	}
	return stretches
}

func loudest(stretches []stretch) stretch {
	return slices.MaxFunc(stretches, func(a, b stretch) int { return cmp.Compare(a.power, b.power) })
}

// find returns the first offset, at or after from, at which the clip is in
// heard. Called again with more audio, it takes up where it left off.
func (m *matcher) find(heard audio.PCM, from int) (int, bool) {
	for m.next = max(m.next, from); m.next+len(m.clip) <= len(heard); m.next++ {
		score := m.score(heard[m.next:])
		m.best = max(m.best, score)
		if score == 1 {
			return m.next, true
		}
	}
	return 0, false
}

// score is the share of the clip's stretches that heard starts with.
func (m *matcher) score(heard audio.PCM) float64 {
	correlation, power := m.compare(heard, m.anchor)
	if correlation < minCorrelation {
		return 0
	}
	// A pause in the clip must be one in heard too, give or take 6 dB.
	loudestPause := 4 * m.quiet * power / m.anchor.power
	for i, s := range m.stretches {
		correlation, power := m.compare(heard, s)
		if pause := s.power < m.quiet; pause && power > loudestPause || !pause && correlation < minCorrelation {
			return float64(i) / float64(len(m.stretches))
		}
	}
	return 1
}

// compare returns the normalised correlation of a stretch with the same part of
// heard, and the power of that part.
func (m *matcher) compare(heard audio.PCM, s stretch) (correlation, power float64) {
	want, got := m.clip[s.from:s.to], heard[s.from:s.to]
	var product, energy int64
	for i, sample := range got {
		product += int64(sample) * int64(want[i])
		energy += int64(sample) * int64(sample)
	}
	n := float64(len(got))
	power = float64(energy) / n
	if power == 0 || s.power == 0 {
		return 0, power
	}
	return float64(product) / n / math.Sqrt(power*s.power), power
}
