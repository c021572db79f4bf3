package prompt

import (
	"maps"
	"os"
	"slices"
	"strings"
	"testing"
	"time"

	"tocsin/media/audio"
)

func TestDescribe(t *testing.T) {
	for _, c := range []struct{ language, origin, alarmType, want string }{
		{"en", "101", "fire", "Fire alarm. Room 101."},
		{"es", " 007 ", " FALL ", "Alarma de caída. Habitación 007."},
		{"ca", "Jardí", "Nurse", "Trucada d'assistència. Jardí."},
		{"it_CH", "1B2", "Ascensore.", "Allarme: Ascensore. 1B2."},
		{"ES-mx", "", "smoke", "Alarma de humo."},
		{"it", "12", "", "Allarme. Camera 12."},
		{"de", "", "", "Alarm."},
	} {
		if got := Describe(c.language, c.origin, c.alarmType); got != c.want {
			t.Errorf("got %q, want %q", got, c.want)
		}
	}
}

func TestEveryLanguageIsComplete(t *testing.T) {
	types := slices.Sorted(maps.Keys(wordings["en"].types))
	for _, language := range []string{"es", "ca", "it"} {
		if got := slices.Sorted(maps.Keys(wordings[language].types)); !slices.Equal(got, types) {
			t.Errorf("%s translates %v, want %v", language, got, types)
		}
		for _, p := range []Phrase{Keys, Confirmed, PassedOn} {
			if text := Text(language, p); text == "" || text == Text("en", p) {
				t.Errorf("%s has %q for %s", language, text, p)
			}
		}
	}
}

func TestRecordingsMatchTheWording(t *testing.T) {
	recorded, err := os.ReadFile("recordings/script.txt")
	if err != nil {
		t.Fatal(err)
	}
	lines := strings.Split(string(recorded), "\n")
	for _, line := range Script() {
		if !slices.Contains(lines, line.File+"\t"+line.Text) {
			t.Errorf("%s does not say %q: run go generate", line.File, line.Text)
		}
	}
	if files, _ := recordings.ReadDir("recordings"); len(files) != len(Script()) {
		t.Errorf("%d files for %d lines", len(files), len(Script()))
	}
}

func TestRecordingsAreAudibleAndDistinct(t *testing.T) {
	for language := range wordings {
		heard := map[string]bool{}
		for _, p := range []Phrase{Keys, Confirmed, PassedOn, "0", "1", "2", "3", "4", "5", "6", "7", "8", "9"} {
			pcm := Recorded(language, p).TrimSilence()
			if d := pcm.Duration(); d < 100*time.Millisecond || d > 4*time.Second || heard[string(pcm.WAV())] {
				t.Errorf("%s %s lasts %v, or repeats another", language, p, d)
			}
			heard[string(pcm.WAV())] = true
		}
	}
}

func TestFallback(t *testing.T) {
	gap := audio.Silence(pause)
	want := slices.Concat(attention, gap, Recorded("ca", "2"), gap, Recorded("ca", "0"))
	if !slices.Equal(Fallback("ca", "B-2/0"), want) {
		t.Error("B-2/0 is not the tone, 2 and 0")
	}
	if !slices.Equal(Fallback("es", "12345678901234"), Fallback("es", "1234567890")) ||
		slices.Equal(Fallback("es", "1234567890"), Fallback("es", "123456789")) {
		t.Error("the limit is not ten digits")
	}
	if tone := Fallback("en", "garden"); !slices.Equal(tone, attention) || len(tone.TrimSilence()) != len(tone) {
		t.Error("an origin without digits is not the tone alone, at once")
	}
}

func TestElement(t *testing.T) {
	for element, want := range map[string]string{
		"terminal": "", "": "", "pull cord": "Tirador.", "zone 4 partition 2": "Zona 4 partición 2.",
		"terminal partition 3": "partición 3.", "bed sensor": "bed sensor.",
	} {
		if got := Element("es", element); got != want {
			t.Errorf("%q is worded %q, want %q", element, got, want)
		}
	}
}
