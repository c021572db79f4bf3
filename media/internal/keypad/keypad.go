// Package keypad is the DTMF table, for those who make tones and those who read them.
package keypad

import "strings"

const (
	// Keys lists the keys row by row.
	Keys = "123A456B789C*0#D"
	// Side is the number of rows, and of columns.
	Side = 4
)

// Hz holds the frequencies of the rows, then of the columns.
var Hz = [2 * Side]float64{697, 770, 852, 941, 1209, 1336, 1477, 1633}

// Place returns where in [Hz] the two tones of Keys[i] are.
func Place(i int) (row, column int) { return i / Side, Side + i%Side }

// Tones returns the two frequencies of a key, if it is one.
func Tones(key rune) (low, high float64, ok bool) {
	i := strings.IndexRune(Keys, key)
	if i < 0 {
		return 0, 0, false
	}
	row, column := Place(i)
	return Hz[row], Hz[column], true
}
