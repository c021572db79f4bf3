package fit

import (
	"math"
	"math/bits"
	"slices"

	"tocsin/internal/protocol/checksum"
)

// A common factor may be the polynomial or modulus times something small. One
// that is larger still comes of too few frames to prove anything.
const maxCofactorBits = 6

// fitCRCs uses that input × x^width + check is the same in every frame but for
// multiples of the polynomial.
func (t *trial) fitCRCs() {
	fieldBits := 4 * t.layout.Field.Len()
	narrowest := fieldBits - 3 // any narrower is found in a shorter field
	if t.layout.LowFirst {
		narrowest = fieldBits - 7
	}
	used := bits.Len32(t.highest)
	for width := max(narrowest, used); width <= min(fieldBits, used+2); width++ {
		for _, in := range []bool{false, true} {
			for _, out := range []bool{false, true} {
				t.fitPolynomials(checksum.CRC{Width: width, ReflectIn: in, ReflectOut: out})
			}
		}
	}
}

func (t *trial) fitPolynomials(crc checksum.CRC) {
	viable := func(factor poly) bool { return len(factor) == 0 || factor.degree() >= crc.Width }
	for base := range t.bases() {
		first := t.codeword(base, crc)
		factor, ok := commonFactor(t, base, func(i int) poly { return t.codeword(i, crc).add(first, 0) }, poly.gcd, viable)
		if !ok || len(factor) == 0 {
			continue
		}
		for _, polynomial := range divisors(factor, crc.Width) {
			if crc.Polynomial = polynomial; polynomial != 0 {
				t.proposeCRC(crc, base)
			}
		}
	}
}

// codeword returns frame i as a polynomial, with the reflections undone.
func (t *trial) codeword(i int, crc checksum.CRC) poly {
	input, check := t.input(i), t.sent(i)
	if crc.ReflectOut {
		check = bits.Reverse32(check) >> (32 - crc.Width)
	}
	word := make(poly, (8*len(input)+crc.Width)/64+2)
	word[0] = uint64(check)
	for j, b := range input {
		if crc.ReflectIn {
			b = bits.Reverse8(b)
		}
		at := crc.Width + 8*(len(input)-1-j)
		word[at/64] ^= uint64(b) << (at % 64)
		word[at/64+1] ^= uint64(b) >> (64 - at%64)
	}
	return word.trim()
}

// divisors returns a factor's divisors of some degree, without their top bits.
func divisors(factor poly, width int) []uint32 {
	var found []uint32
	if excess := factor.degree() - width; excess <= maxCofactorBits {
		for cofactor := uint64(1) << excess; cofactor < 2<<excess; cofactor++ {
			if quotient, rest := slices.Clone(factor).divide(poly{cofactor}); len(rest) == 0 {
				found = append(found, uint32(quotient^1<<width))
			}
		}
		return found
	}
	for _, known := range catalogued[width].polynomials {
		if _, rest := slices.Clone(factor).divide(poly{1<<width | uint64(known)}); len(rest) == 0 {
			found = append(found, known)
		}
	}
	return found
}

// proposeCRC completes a CRC so that it fits the base frame. At one length any
// start has a final XOR that makes up for it, so it takes the most familiar pair.
func (t *trial) proposeCRC(crc checksum.CRC, base int) {
	shelf, size := catalogued[crc.Width], float64(crc.Width)
	cost := kindCost + choiceCost(crc.Width%4 == 0, 3)
	fits := func(c checksum.CRC) bool { return c.Of(t.input(base)) == t.sent(base) }
	for _, known := range shelf.entries {
		if known.Polynomial == crc.Polynomial && known.ReflectIn == crc.ReflectIn && known.ReflectOut == crc.ReflectOut && fits(known.CRC) {
			t.propose(known.CRC, known.name, cost+1+math.Log2(float64(len(shelf.entries))), size)
			return
		}
	}
	cost += 2 + 1 + choiceCost(crc.ReflectIn == crc.ReflectOut, 1)
	if slices.Contains(shelf.polynomials, crc.Polynomial) {
		cost += math.Log2(float64(len(shelf.polynomials)))
	} else {
		cost += size
	}
	ones := uint32(uint64(1)<<crc.Width - 1)
	for _, pair := range [][2]uint32{{0, 0}, {ones, 0}, {ones, ones}, {0, ones}} {
		if crc.Start, crc.FinalXOR = pair[0], pair[1]; fits(crc) {
			t.propose(crc, "", cost+1+2, size)
			return
		}
	}
	crc.Start, crc.FinalXOR = 0, 0
	crc.FinalXOR = (crc.Of(t.input(base)) ^ t.sent(base)) & ones
	t.propose(crc, "", cost+1+size, size)
}
