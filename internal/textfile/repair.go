package textfile

import (
	"strings"
	"unicode"
	"unicode/utf8"

	"golang.org/x/text/encoding/charmap"
)

// Repair mends one value from a client that may have mistaken its encoding.
// Bytes that are not UTF-8 are read as Windows-1252, and UTF-8 that was read once
// as Latin-1 or Windows-1252 ("HabitaciÃ³n") is put right. Anything else is
// returned unchanged.
func Repair(s string) string {
	c := takeCensus(s)
	switch {
	case c.strays == 0 && c.multibyte == 0:
		return s
	case c.strays == 0:
		if original, ok := toWindows1252(s); ok && utf8.ValidString(original) && convincing(original) {
			return original
		}
		return s
	case !c.mostlyUTF8():
		return fromWindows1252(s)
	}
	var text strings.Builder
	for i, r := range s {
		if isStray(s[i:]) {
			r = decodeByte(s[i])
		}
		text.WriteRune(r)
	}
	return text.String()
}

// census counts the evidence for and against a text being UTF-8.
type census struct {
	multibyte  int // valid characters beyond ASCII
	strays     int // bytes that belong to no character
	firstStray int // offset
}

func takeCensus(s string) census {
	var c census
	for i, r := range s {
		switch {
		case r < utf8.RuneSelf:
		case !isStray(s[i:]):
			c.multibyte++
		default:
			if c.strays++; c.strays == 1 {
				c.firstStray = i
			}
		}
	}
	return c
}

func (c census) mostlyUTF8() bool { return c.multibyte >= c.strays }

func isStray(s string) bool {
	r, width := utf8.DecodeRuneInString(s)
	return r == utf8.RuneError && width == 1
}

// decodeByte gives the five bytes that Windows-1252 leaves undefined their
// Latin-1 meaning, as Windows and MySQL do.
func decodeByte(b byte) rune {
	if r := charmap.Windows1252.DecodeByte(b); r != utf8.RuneError {
		return r
	}
	return rune(b)
}

func fromWindows1252(s string) string {
	var text strings.Builder
	for i := range len(s) {
		text.WriteRune(decodeByte(s[i]))
	}
	return text.String()
}

// toWindows1252 recovers the bytes that were read as Latin-1 or Windows-1252 to give s.
func toWindows1252(s string) (string, bool) {
	raw := make([]byte, 0, len(s))
	for _, r := range s {
		b, ok := charmap.Windows1252.EncodeRune(r)
		if r <= unicode.MaxLatin1 {
			b, ok = byte(r), true
		}
		if !ok {
			return "", false
		}
		raw = append(raw, b)
	}
	return string(raw), true
}

// convincing tells a real repair from a coincidence: the bytes of "AQUÍ…" are
// valid UTF-8 too, but for one rare character alone among ASCII.
func convincing(repaired string) bool {
	var previous rune
	for _, r := range repaired {
		latin := r >= 0xa0 && r <= 0x17f || r >= 0x218 && r <= 0x21b || r >= 0x1e00 && r <= 0x1eff
		symbol := r >= 0x2000 && r <= 0x2bff || r >= 0x1f000 && r <= 0x1faff
		if latin || symbol || r >= utf8.RuneSelf && previous >= utf8.RuneSelf {
			return true
		}
		previous = r
	}
	return false
}
