// Package prompt holds what Tocsin says in its own words, as text for a speech
// engine and as recordings that need none.
//
// It knows Spanish, Catalan, Italian and English. A region is ignored, as in
// "es-MX", and any other language gets English.
package prompt

import (
	"regexp"
	"strings"
)

// Phrase names something that Tocsin says.
type Phrase string

// The phrases of an alarm call.
const (
	Keys      Phrase = "keys"      // which keys to press
	Confirmed Phrase = "confirmed" // the reply to key 1
	PassedOn  Phrase = "passed-on" // the reply to key 2

	Reassure Phrase = "reassure"  // to a resident, while the hunt goes on
	CallBack Phrase = "call-back" // to a carer, when the room is not on the line
	Calling  Phrase = "calling"   // the reply to key 3
	NoReply  Phrase = "no-reply"  // when the room does not pick up
)

// Text returns the words of a phrase.
func Text(language string, p Phrase) string {
	return wordings[known(language)].phrases[p]
}

// Describe words an alarm that came without a text, as in "Fire alarm. Room
// 101." A type it cannot translate, and an origin that is not a number, are
// spoken as written. Either may be empty.
func Describe(language, origin, alarmType string) string {
	w := wordings[known(language)]
	origin, alarmType = strings.TrimSpace(origin), strings.TrimSpace(alarmType)

	what, translated := w.types[canonicalType(alarmType)]
	if !translated {
		what = w.alarm
		if alarmType != "" {
			what += ": " + alarmType
		}
	}
	switch {
	case origin == "":
		return sentence(what)
	case strings.Trim(origin, digits) == "":
		origin = w.room + " " + origin
	}
	return sentence(what) + " " + sentence(origin)
}

// Element words the part of a terminal that raised an alarm, as in "Zone 2."
// It returns "" for the terminal itself.
func Element(language, element string) string {
	element = strings.TrimSpace(elementWords.ReplaceAllStringFunc(element, func(word string) string {
		return wordings[known(language)].elements[word]
	}))
	if element == "" {
		return ""
	}
	return sentence(element)
}

var elementWords = regexp.MustCompile(`^terminal\b|\b(pendant|pull cord|zone|user|element|partition)\b`)

func canonicalType(alarmType string) string {
	if alarmType = strings.ToLower(alarmType); alarmType != "nurse" {
		return alarmType
	}
	return "call"
}

func sentence(words string) string {
	return strings.TrimSuffix(words, ".") + "."
}

// known returns the key in wordings that serves a language.
func known(language string) string {
	base, _, _ := strings.Cut(strings.ToLower(strings.ReplaceAll(language, "_", "-")), "-")
	if _, ok := wordings[base]; ok {
		return base
	}
	return "en"
}
