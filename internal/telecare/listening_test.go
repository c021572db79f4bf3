package telecare

import (
	"strings"
	"testing"
	"time"
)

// hear feeds keys to a listening for "1134": lower case comes by Asterisk and
// upper case by audio, with a to d standing for 1 to 4.
func hear(from time.Time, keys string) (got result, stopped bool) {
	l := newListening(expectation{time.Hour, time.Hour, func(keys string) bool { return keys == "1134" }}, from, func() { stopped = true })
	defer l.timer.Stop()
	for _, key := range keys {
		if key >= 'a' {
			l.add(byAsterisk, key-'a'+'1')
		} else {
			l.add(byAudio, key-'A'+'1')
		}
	}
	return l.result, stopped
}

func TestKeysThatComeBothWaysAreNotDoubled(t *testing.T) {
	for keys, want := range map[string]string{
		"aacd":            "1134",
		"AACD":            "1134",
		"aAaAcCdD":        "1134",
		"aAaCcDd":         "1134", // the audio lost one
		"bbaacd":          "1134", // after two strays
		"bbbaacd":         "",
		"bbbbbbbbbbbAACD": "", // a scrap of something longer
		"aAcD":            "", // halves do not make a whole
	} {
		if got, stopped := hear(time.Time{}, keys); got.message != want || stopped != (want != "") {
			t.Errorf("%s: got %+v", keys, got)
		}
	}
}

func TestOurOwnEchoIsNotHeard(t *testing.T) {
	if got, _ := hear(time.Now().Add(time.Hour), "aacd"); got.longest() != "" {
		t.Errorf("got %+v", got)
	}
}

func TestALineThatNeverFallsQuietIsGivenUp(t *testing.T) {
	if got, stopped := hear(time.Time{}, strings.Repeat("B", maxKeys)); !stopped || got.message != "" {
		t.Errorf("got %+v", got)
	}
}
