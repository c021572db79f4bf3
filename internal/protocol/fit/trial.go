package fit

import (
	"iter"

	"tocsin/internal/protocol/checksum"
)

// A trial fits algorithms to the frames under one layout.
type trial struct {
	*search
	layout checksum.Layout
	// highest is the greatest check value, but for those that may be corrupt.
	highest uint32
	scratch []byte
}

func (s *search) newTrial(layout checksum.Layout) *trial {
	top := make([]uint32, s.spare+1)
	for _, frame := range s.frames[:min(len(s.frames), 32)] {
		value := layout.Sent(frame)
		for i := range top {
			top[i], value = max(top[i], value), min(top[i], value)
		}
	}
	return &trial{search: s, layout: layout, highest: top[s.spare], scratch: make([]byte, 0, s.length)}
}

// input returns the bytes that frame i feeds, until it is called again.
func (t *trial) input(i int) []byte { return t.layout.AppendInput(t.scratch, t.frames[i]) }

func (t *trial) sent(i int) uint32 { return t.layout.Sent(t.frames[i]) }

// bases yields frames to compare the others with. They lie so far apart that
// one of them, and the frame after it, must be sound.
func (t *trial) bases() iter.Seq[int] {
	return func(yield func(int) bool) {
		for i := 0; i <= t.spare && yield(i*len(t.frames)/(t.spare+1)); i++ {
		}
	}
}

// commonFactor returns the greatest common divisor of every frame's difference
// from the base. A frame that would leave it too small to be viable is taken to
// be corrupt; with too many of those, there is no such factor.
func commonFactor[T int64 | poly](t *trial, base int, difference func(i int) T, gcd func(a, b T) T, viable func(T) bool) (factor T, ok bool) {
	n, corrupt := len(t.frames), 0
	factor = difference((base + 1) % n)
	for i := 2; i < n && corrupt <= t.spare; i++ {
		if smaller := gcd(factor, difference((base+i)%n)); viable(smaller) {
			factor = smaller
		} else {
			corrupt++
		}
	}
	return factor, corrupt <= t.spare && viable(factor)
}

// propose keeps an algorithm if it fits, and by more than chance. Cost is the
// bits that it takes to name it, and size the bits in a check value.
func (t *trial) propose(algorithm checksum.Algorithm, name string, cost, size float64) {
	c := Candidate{Rule: checksum.Rule{Layout: t.layout, Algorithm: algorithm}, Name: name}
	if cost += t.layoutCost(t.layout); size*float64(len(t.frames)) < cost+worthListing {
		return
	}
	if _, known := t.fits[c.Rule]; known {
		return
	}
	for i := range t.frames {
		if algorithm.Of(t.input(i)) != t.sent(i) {
			if c.misfits = append(c.misfits, i); len(c.misfits) > t.spare {
				return
			}
		}
	}
	if c.Evidence = t.explained(c, size) - cost; c.Evidence >= worthListing {
		t.fits[c.Rule] = c
	}
}
