package fit

import (
	"math/bits"
	"slices"
)

// A poly is a polynomial over GF(2): its lowest word first, and no zero word
// last. Zero is empty. But for gcd, methods reuse their receiver's memory.
type poly []uint64

func (p poly) trim() poly {
	for len(p) > 0 && p[len(p)-1] == 0 {
		p = p[:len(p)-1]
	}
	return p
}

// degree is -1 for zero.
func (p poly) degree() int {
	if len(p) == 0 {
		return -1
	}
	return 64*(len(p)-1) + bits.Len64(p[len(p)-1]) - 1
}

// add returns p + q × x^shift.
func (p poly) add(q poly, shift int) poly {
	for 64*len(p) <= q.degree()+shift {
		p = append(p, 0)
	}
	at, offset := shift/64, uint(shift%64)
	var carry uint64
	for _, word := range q {
		p[at] ^= word<<offset | carry
		carry = word >> (64 - offset)
		at++
	}
	if carry != 0 {
		p[at] ^= carry
	}
	return p.trim()
}

// divide returns the low word of p / q, and the remainder. q is not zero.
func (p poly) divide(q poly) (quotient uint64, rest poly) {
	for least := q.degree(); p.degree() >= least; {
		shift := p.degree() - least
		quotient |= 1 << shift
		p = p.add(q, shift)
	}
	return quotient, p
}

// gcd leaves p as it is, and uses up q.
func (p poly) gcd(q poly) poly {
	p = slices.Clone(p)
	for len(q) > 0 {
		if len(p) == 1 && len(q) == 1 {
			p[0] = gcdOfWords(p[0], q[0])
			break
		}
		_, rest := p.divide(q)
		p, q = q, rest
	}
	return p
}

// gcdOfWords is the short way through where the search spends most of its time.
func gcdOfWords(a, b uint64) uint64 {
	for a != 0 && b != 0 {
		a, b = max(a, b), min(a, b)
		a ^= b << (bits.Len64(a) - bits.Len64(b))
	}
	return a | b
}
