package checksum

import "math/bits"

// MaxWidth is the most bits that a checksum may have.
const MaxWidth = 32

// An Algorithm is a CRC or a Sum.
type Algorithm interface {
	Of(data []byte) uint32
}

// A CRC is given by the parameters that catalogues and data sheets use. The
// Polynomial lacks its top bit, and neither it nor Start is ever reflected.
type CRC struct {
	Width                 int // in bits, from 1 to MaxWidth
	Polynomial, Start     uint32
	ReflectIn, ReflectOut bool
	FinalXOR              uint32
}

// Of returns the CRC of data.
func (c CRC) Of(data []byte) uint32 {
	// At the top of the register, every width is worked in the same way.
	spare := MaxWidth - c.Width
	register, polynomial := c.Start<<spare, c.Polynomial<<spare
	for _, b := range data {
		if c.ReflectIn {
			b = bits.Reverse8(b)
		}
		register ^= uint32(b) << (MaxWidth - 8)
		for range 8 {
			register = register<<1 ^ polynomial*(register>>(MaxWidth-1))
		}
	}
	if c.ReflectOut {
		return bits.Reverse32(register) ^ c.FinalXOR
	}
	return register>>spare ^ c.FinalXOR
}

// A Sum adds bytes to Start, or with Negate takes them from it.
type Sum struct {
	Modulus int64 // from 2 to 1<<MaxWidth
	Start   uint32
	Negate  bool
}

// Of returns the sum of data, from 0 to below the modulus.
func (s Sum) Of(data []byte) uint32 {
	var total int64
	for _, b := range data {
		total += int64(b)
	}
	if s.Negate {
		total = s.Modulus - total%s.Modulus
	}
	return uint32((int64(s.Start) + total) % s.Modulus)
}
