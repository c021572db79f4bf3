package e2e

import (
	"os"
	"testing"
	"time"

	"tocsin/internal/prompt"
	"tocsin/media/audio"
)

func TestEachLanguageAndEngine(t *testing.T) {
	t.Parallel()
	for name, c := range map[string]struct{ config, language, text string }{
		"Catalan, faster": {"speech: {speed: 1.3}", "ca", "Habitació 101"},
		"Festival":        {"speech: {engine: festival, timeout: 1m}", "it", "Camera 101"},
		"a command":       {`speech: {command: [espeak-ng, -v, "{language}+f3", --stdout]}`, "es", "Habitación 101"},
	} {
		t.Run(name, func(t *testing.T) {
			t.Parallel()
			w := runningWorld(t, setting{config: c.config}, "language: "+c.language+"\n"+oneGroup("phones: [160], repeat: 10"))
			w.insert("A1", c.text, "101", "call")
			w.rings("160").in(c.language).answers().hears(c.text).hearsPhrase(prompt.Keys).presses("1").ends()
			w.expectRows("SELECT state FROM alarm_request", "confirmed")
		})
	}
}

func TestRingsAnywayWhenSpeechFails(t *testing.T) {
	t.Parallel()
	for name, command := range map[string]string{"missing": "[no-such-engine]", "hanging": "[sleep, 20]"} {
		t.Run(name, func(t *testing.T) {
			t.Parallel()
			w := runningWorld(t, setting{config: "speech: {timeout: 5s, command: " + command + "}"}, "language: es\n"+oneGroup("phones: [160]"))
			w.insert("A1", "Ayuda", "Hab. 207", "call")
			w.rings("160").answers().
				hearsSound("a tone and 2 0 7", prompt.Fallback("es", "207")).
				hearsSound("the keys", prompt.Recorded("es", prompt.Keys)).
				presses("1").hearsSound("the acknowledgement", prompt.Recorded("es", prompt.Confirmed)).ends()
			w.expectRows("SELECT state FROM alarm_request", "confirmed")
			w.expectRows("SELECT kind, times FROM fault", "speech 1")
			w.expectRefusal([]string{"doctor"}, "fail  speech es", "correct `speech`")
		})
	}
}

func TestRingsAnywayWhenNoFileCanBeWritten(t *testing.T) {
	t.Parallel()
	w := runningWorld(t, setting{}, oneGroup("phones: [160], repeat: 10"))
	w.must(os.WriteFile(w.cfg.DataDir+"/speech", nil, 0o600)) // where the cache would go
	w.insert("A1", "Help", "101", "call")
	w.rings("160").answers().hearsSound("a tone", audio.Tone(150*time.Millisecond, 950)).presses("1").ends()
	w.expectRows("SELECT state FROM alarm_request", "confirmed")
	w.expectRows("SELECT kind FROM fault", "speech")
}
