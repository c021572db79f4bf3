package prompt

import (
	"embed"
	"slices"
	"strings"
	"time"

	"tocsin/media/audio"
)

//go:generate go run ./record

//go:embed recordings/*.alaw
var recordings embed.FS

const (
	digits    = "0123456789"
	maxDigits = 10
	pause     = 120 * time.Millisecond
)

// attention is a rising pair of notes, unlike anything a telephone line plays.
var attention = slices.Concat(audio.Tone(150*time.Millisecond, 660), audio.Tone(250*time.Millisecond, 880))

// Recorded returns a phrase ready spoken.
func Recorded(language string, p Phrase) audio.PCM {
	alaw, err := recordings.ReadFile("recordings/" + fileName(known(language), p))
	if err != nil {
		return nil // p is not one of the phrases
	}
	return audio.FromALaw(alaw)
}

// Fallback announces an alarm when speech has failed: a tone, then the first
// ten digits of the origin, one by one.
func Fallback(language, origin string) audio.PCM {
	pcm, spoken := slices.Clone(attention), 0
	for _, r := range origin {
		if strings.ContainsRune(digits, r) && spoken < maxDigits {
			pcm = slices.Concat(pcm, audio.Silence(pause), Recorded(language, Phrase(r)))
			spoken++
		}
	}
	return pcm
}

// Line is one recording to be made.
type Line struct {
	File, Language, Text string
}

// Script lists every recording, for the program that makes them.
func Script() []Line {
	var lines []Line
	for language, w := range wordings {
		for p, text := range w.phrases {
			lines = append(lines, Line{fileName(language, p), language, text})
		}
		for _, digit := range digits {
			lines = append(lines, Line{fileName(language, Phrase(digit)), language, string(digit)})
		}
	}
	slices.SortFunc(lines, func(a, b Line) int { return strings.Compare(a.File, b.File) })
	return lines
}

func fileName(language string, p Phrase) string {
	return language + "-" + string(p) + ".alaw"
}
