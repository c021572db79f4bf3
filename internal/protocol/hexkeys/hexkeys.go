// Package hexkeys converts between hex digits and the DTMF keys that carry them
// in a profile's frames: 0-9 and A-D are themselves, E is * and F is #.
package hexkeys

import (
	"fmt"
	"strings"
)

// MaxFrame is the most keys that a frame may have.
const MaxFrame = 64

const (
	keys = "0123456789ABCD*#"
	hex  = "0123456789ABCDEF"
)

// Digits are values from 0 to 15.
type Digits []byte

// Parse reads up to MaxFrame keys or hex digits, in either case.
func Parse(text string) (Digits, error) {
	digits := make(Digits, 0, min(len(text), MaxFrame))
	for _, r := range text {
		if 'a' <= r && r <= 'f' {
			r -= 'a' - 'A'
		}
		value := max(strings.IndexRune(keys, r), strings.IndexRune(hex, r))
		if value < 0 {
			return nil, fmt.Errorf("%q is not a key: use 0-9, A-D, * or E, and # or F", r)
		}
		if len(digits) == MaxFrame {
			return nil, fmt.Errorf("the length is over the limit of %d keys", MaxFrame)
		}
		digits = append(digits, byte(value))
	}
	return digits, nil
}

// Keys returns the keys to send.
func (d Digits) Keys() string { return d.spell(keys) }

// String returns the digits in upper-case hex.
func (d Digits) String() string { return d.spell(hex) }

// ASCII returns the upper-case hex character of the digit at i.
func (d Digits) ASCII(i int) byte { return hex[d[i]] }

func (d Digits) spell(alphabet string) string {
	text := make([]byte, len(d))
	for i, value := range d {
		text[i] = alphabet[value]
	}
	return string(text)
}
