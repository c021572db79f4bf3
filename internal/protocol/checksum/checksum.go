// Package checksum computes the check digits of a frame of hex digits.
package checksum

import (
	"fmt"

	"tocsin/internal/protocol/hexkeys"
)

// MaxDigits is the most digits that a frame may give to its checksum.
const MaxDigits = MaxWidth / 4

// A Feed is how hex digits become the bytes that an Algorithm takes.
type Feed string

// The digits 1, 2, A are fed as the bytes in each comment.
const (
	Bytes   Feed = "bytes"   // 01 2A: an odd number of digits gets a zero in front
	Nibbles Feed = "nibbles" // 01 02 0A
	ASCII   Feed = "ascii"   // 31 32 41
)

// A Span is the digits of a frame from Start up to, but without, End.
type Span struct{ Start, End int }

// Len returns the number of digits in the span.
func (s Span) Len() int { return s.End - s.Start }

// Has reports whether the digit at i is in the span.
func (s Span) Has(i int) bool { return s.Start <= i && i < s.End }

// String counts from 1 and includes the end, as people and profiles do.
func (s Span) String() string {
	if s.Len() == 1 {
		return fmt.Sprint(s.End)
	}
	return fmt.Sprintf("%d-%d", s.Start+1, s.End)
}

// A Layout says where a frame has its checksum, and of what. Its methods take
// only frames that are long enough for both spans.
type Layout struct {
	Field    Span // the check digits
	Span     Span // what they cover; Field is stepped over if it lies inside
	Feed     Feed
	LowFirst bool // the low byte is sent first; Field must be whole bytes
}

// Covers reports whether the digit at i goes into the checksum.
func (l Layout) Covers(i int) bool { return l.Span.Has(i) && !l.Field.Has(i) }

// AppendInput appends the bytes that a frame feeds to the algorithm.
func (l Layout) AppendInput(input []byte, frame hexkeys.Digits) []byte {
	first := len(input)
	for i := l.Span.Start; i < l.Span.End; i++ {
		switch {
		case l.Field.Has(i):
		case l.Feed == ASCII:
			input = append(input, frame.ASCII(i))
		default:
			input = append(input, frame[i])
		}
	}
	if l.Feed != Bytes {
		return input
	}
	digits := input[first:]
	odd := len(digits) % 2
	for i := odd; i < len(digits); i += 2 {
		digits[(i+1)/2] = digits[i]<<4 | digits[i+1]
	}
	return input[:first+(len(digits)+1)/2]
}

// Sent returns the number that a frame's check digits spell.
func (l Layout) Sent(frame hexkeys.Digits) uint32 {
	var value uint32
	for i, digit := range frame[l.Field.Start:l.Field.End] {
		value |= uint32(digit) << l.shift(i)
	}
	return value
}

// shift returns the place of the lowest bit of check digit i.
func (l Layout) shift(i int) int {
	if l.LowFirst {
		return 4 * (i ^ 1)
	}
	return 4 * (l.Field.Len() - 1 - i)
}

// A Rule is all that it takes to check a frame.
type Rule struct {
	Layout
	Algorithm Algorithm
}

// Due returns the number that a frame's check digits should spell.
func (r Rule) Due(frame hexkeys.Digits) uint32 {
	return r.Algorithm.Of(r.AppendInput(make([]byte, 0, len(frame)), frame))
}

// Holds reports whether a frame has the right check digits.
func (r Rule) Holds(frame hexkeys.Digits) bool { return r.Sent(frame) == r.Due(frame) }

// Seal writes the right check digits into a frame.
func (r Rule) Seal(frame hexkeys.Digits) {
	value := r.Due(frame)
	for i := range r.Field.Len() {
		frame[r.Field.Start+i] = byte(value >> r.shift(i) & 0xF)
	}
}
