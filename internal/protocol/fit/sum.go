package fit

import (
	"math"

	"tocsin/internal/protocol/checksum"
)

// fitSums uses that check − sum, or check + sum if negated, is the same in every
// frame but for multiples of the modulus.
func (t *trial) fitSums() {
	full := int64(1) << (4 * t.layout.Field.Len())
	viable := func(factor int64) bool { return factor == 0 || factor > max(int64(t.highest), 1) }
	for _, sign := range []int64{1, -1} {
		residue := func(i int) int64 {
			return int64(t.sent(i)) - sign*int64(checksum.Sum{Modulus: math.MaxUint32}.Of(t.input(i)))
		}
		for base := range t.bases() {
			start := residue(base)
			// The usual two are rivals until the frames wrap round by different amounts.
			for _, modulus := range []int64{full, full - 1} {
				if (residue((base+1)%len(t.frames))-start)%modulus == 0 {
					t.proposeSum(modulus, start, sign < 0)
				}
			}
			factor, ok := commonFactor(t, base, func(i int) int64 { return max(residue(i)-start, start-residue(i)) }, gcd, viable)
			for cofactor := int64(1); ok && factor > 0 && cofactor < 1<<maxCofactorBits; cofactor++ {
				if modulus := factor / cofactor; factor%cofactor == 0 && modulus < full && viable(modulus) {
					t.proposeSum(modulus, start, sign < 0)
				}
			}
		}
	}
}

func (t *trial) proposeSum(modulus, start int64, negate bool) {
	start = (start%modulus + modulus) % modulus
	fieldBits, size := 4*t.layout.Field.Len(), math.Log2(float64(modulus))
	cost := kindCost + 1 + choiceCost(modulus == 1<<fieldBits, choiceCost(modulus == 1<<fieldBits-1, float64(fieldBits))) +
		choiceCost(start == 0, choiceCost(start == modulus-1, size))
	t.propose(checksum.Sum{Modulus: modulus, Start: uint32(start), Negate: negate}, "", cost, size)
}

func gcd(a, b int64) int64 {
	for b != 0 {
		a, b = b, a%b
	}
	return a
}
