package fit

import (
	"maps"
	"math"
	"math/big"
	"math/rand/v2"
	"slices"

	"tocsin/internal/protocol/hexkeys"
)

// Evidence is the bits of check digits that a checksum predicts, less the bits
// it takes to name that checksum among all that were tried. A search over
// meaningless digits reaches n bits no more than once in 2^n times.
const (
	worthListing = 6
	convincing   = 20 // one in a million
	clearLead    = 10 // over any rival

	kindCost = 1.0 // a sum or a CRC

	leastVarying  = 3 // digits under the checksum
	maxCandidates = 4
)

// choiceCost is one bit to say whether a choice is the usual one, and more if not.
func choiceCost(usual bool, otherwise float64) float64 {
	if usual {
		return 1
	}
	return 1 + otherwise
}

// explained returns the bits that a candidate predicts, given the size of its values.
func (s *search) explained(c Candidate, size float64) float64 {
	var fitted []hexkeys.Digits
	for i, frame := range s.frames {
		if !slices.Contains(c.misfits, i) {
			fitted = append(fitted, frame)
		}
	}
	n := float64(len(fitted))
	var surprise float64
	for i := c.Field.Start; i < c.Field.End; i++ {
		surprise += min(4*n, columnBits(fitted, i, 1.0/2), columnBits(fitted, i, 1.0/16), columnBits(fitted, i, 1.0/1024))
	}
	// A frame that is the XOR of others passes any CRC that they pass.
	independent := float64(rank(fitted, c.Covers) + 1)
	return min(size*n, surprise)*independent/n - float64(len(c.misfits))*(2+math.Log2(n))
}

// columnBits is what a digit of each frame costs someone who guesses it from the
// frames before, giving unseen digits the weight prior. It is low for constants
// and event codes, which are easy to fit by luck.
func columnBits(frames []hexkeys.Digits, column int, prior float64) (total float64) {
	var seen [16]float64
	for i, frame := range frames {
		total -= math.Log2((seen[frame[column]] + prior) / (float64(i) + 16*prior))
		seen[frame[column]]++
	}
	return total
}

// rank counts the independent ways in which the covered digits differ from the first frame's.
func rank(frames []hexkeys.Digits, covers func(int) bool) int {
	basis := map[int]*big.Int{} // by length in bits
	for _, frame := range frames[1:] {
		difference := make([]byte, len(frame))
		for i := range frame {
			if covers(i) {
				difference[i] = frame[i] ^ frames[0][i]
			}
		}
		row := new(big.Int).SetBytes(difference)
		for basis[row.BitLen()] != nil {
			row.Xor(row, basis[row.BitLen()])
		}
		if row.Sign() != 0 {
			basis[row.BitLen()] = row
		}
	}
	return len(basis)
}

// judge returns the best fit so far and its rivals.
func (s *search) judge() (Verdict, []Candidate) {
	var kept []Candidate
	for _, c := range slices.SortedFunc(maps.Values(s.fits), byEvidence) {
		agrees := func(better Candidate) bool { return s.implies(better, c) || s.implies(c, better) }
		if len(kept) == 0 || len(c.misfits) <= len(kept[0].misfits) && !slices.ContainsFunc(kept, agrees) {
			kept = append(kept, c)
		}
		if len(kept) == maxCandidates {
			break
		}
	}
	varying := 0
	for i, varies := range s.varies {
		if varies && (len(kept) == 0 || kept[0].Covers(i)) {
			varying++
		}
	}
	switch {
	case varying < leastVarying:
		return TooAlike, kept
	case len(kept) == 0:
		return None, nil
	case kept[0].Evidence < convincing:
		return Weak, kept
	case len(kept) > 1 && kept[0].Evidence-kept[1].Evidence < clearLead:
		return Ambiguous, kept
	}
	return Found, kept
}

// implies reports whether b accepts what a does, among frames made by mixing
// the digits of the real ones. If so, b is a in other words, or a part of it.
func (s *search) implies(a, b Candidate) bool {
	const probes = 200
	random := rand.New(rand.NewPCG(1, 1))
	probe := make(hexkeys.Digits, s.length)
	for range probes {
		for i := range probe {
			probe[i] = s.frames[random.IntN(len(s.frames))][i]
		}
		if a.Seal(probe); !b.Holds(probe) {
			return false
		}
	}
	return true
}
