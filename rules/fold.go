package rules

import (
	"fmt"
	"strings"
	"unicode/utf8"

	"golang.org/x/text/cases"
	"golang.org/x/text/unicode/norm"
)

// Fold returns the form in which names and types are compared: without case,
// accents or outer spaces, and with the likes of full-width letters made plain.
func Fold(s string) string {
	if !strings.ContainsFunc(s, func(r rune) bool { return r >= utf8.RuneSelf }) {
		return strings.ToLower(strings.TrimSpace(s))
	}
	s = norm.NFKD.String(cases.Fold().String(norm.NFKD.String(s)))
	return strings.TrimSpace(norm.NFC.String(strings.Map(dropAccent, s)))
}

// dropAccent leaves the combining marks of other scripts alone: in Hindi or
// Japanese they tell one word from another.
func dropAccent(r rune) rune {
	if r >= '\u0300' && r <= '\u036f' {
		return -1
	}
	return r
}

// cutRange splits "a-b" at a hyphen or at any dash a word processor turns it into.
func cutRange(s string) (first, last string, found bool) {
	at := strings.IndexAny(s, "-\u2010\u2011\u2012\u2013\u2014\u2212")
	if at < 0 {
		return s, "", false
	}
	_, width := utf8.DecodeRuneInString(s[at:])
	return strings.TrimSpace(s[:at]), strings.TrimSpace(s[at+width:]), true
}

// join lists values as a site file would.
func join[T fmt.Stringer](values []T) string {
	words := make([]string, len(values))
	for i, v := range values {
		words[i] = v.String()
	}
	return strings.Join(words, ", ")
}
