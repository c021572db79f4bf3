package speech

import (
	"slices"
	"strconv"
	"testing"
	"time"

	"tocsin/media/audio"
)

// These tests run the real espeak-ng, and Festival with an Italian voice.

func render(t *testing.T, o Options, language, text string) audio.PCM {
	t.Helper()
	pcm, err := newSpeaker(t, o).Render(t.Context(), language, text)
	check(t, err)
	return pcm
}

func TestEnginesSpeakAtOnceAndAtTheSpeedAsked(t *testing.T) {
	for _, engine := range []string{"espeak-ng", "festival"} {
		t.Run(engine, func(t *testing.T) {
			const text = "Allarme incendio nella camera 101"
			usual := render(t, Options{Engine: engine}, "it", text)
			if d := usual.Duration(); d < time.Second || d > 4*time.Second {
				t.Fatalf("the sentence lasts %v", d)
			}
			if len(usual[:audio.Rate/100].TrimSilence()) == 0 {
				t.Error("the first 10 ms are silent")
			}
			slow := render(t, Options{Engine: engine, Speed: 0.5}, "it", text)
			if ratio := float64(len(slow)) / float64(len(usual)); ratio < 1.7 || ratio > 2.4 {
				t.Errorf("half speed takes %.2f times as long", ratio)
			}
		})
	}
}

func TestEspeakTakesNoOrdersFromText(t *testing.T) {
	for text, soundsLike := range map[string]string{
		"say [[h@loU]] now":       "say ((h@loU)) now",
		"say [\u00ad[h@loU]] now": "say ((h@loU)) now",
		"say \x0180S it now":      "say 80S it now",
		"say\x00 it now":          "say it now",
		"say \xff it now":         "say it now",
		"--version":               "version",
	} {
		if !slices.Equal(render(t, Options{}, "en", text), render(t, Options{}, "en", soundsLike)) {
			t.Errorf("%q does not sound like %q", text, soundsLike)
		}
	}
	// Obeyed, each of these would leave a word or two.
	for _, text := range []string{
		`go <!-- these words are all read aloud -->`,
		`<sub alias="go">these words are all read aloud</sub>`,
		`go &amp; &lt; &gt; &quot; &apos;`,
		`go $(true these words are all read aloud)`,
		`go '"; true these words are all read aloud #`,
	} {
		if d := render(t, Options{}, "en", text).Duration(); d < 1500*time.Millisecond {
			t.Errorf("%q lasts only %v", text, d)
		}
	}
}

func TestFestivalTakesNoOrdersFromText(t *testing.T) {
	o := Options{Engine: "festival", Voices: map[string]string{"it": "voice_pc_diphone"}}
	got := render(t, o, "it", `-o <SABLE><BREAK MSEC="5000"/> ") (quit) Muñoz È già lì 🔥 1'2;3`)
	if !slices.Equal(got, render(t, o, "it", "o SABLE BREAK MSEC 5000 quit Munoz È già lì 1 2; 3")) {
		t.Error("markup changed the sound")
	}
}

func TestFestivalGetsLatin1(t *testing.T) {
	for language, want := range map[string]string{
		"es": "\xd1u\xf1ez, l'habitaci\xf3 col legi Ca 2o 8:30! ",
		"ca": "Nunez, l'habitaci\xf3 col\xb7legi \xc7\xe0 2o 8:30! ",
		"en": "Nunez, l'habitacio col legi Ca 2o 8:30! ",
	} {
		if got := festivalText("Ñuñez, l’habitació col·legi Çà 2º 火 8:30!!! ?", festivalLanguages[language].letters); got != want {
			t.Errorf("%s: got %q, want %q", language, got, want)
		}
	}
}

func TestMissingVoicesAreNamed(t *testing.T) {
	for want, o := range map[string]Options{
		"--voices` lists zz": {},
		"no voice for zz":    {Engine: "festival"},
		"voice_nobody":       {Engine: "festival", Voices: map[string]string{"zz": "nobody"}},
	} {
		_, err := newSpeaker(t, o).Render(t.Context(), "zz", "hello")
		wantError(t, err, want)
	}
}

func BenchmarkSay(b *testing.B) {
	const text = "Alarma de incendio en la habitación "
	b.Run("new", func(b *testing.B) {
		s := newSpeaker(b, Options{CacheDir: b.TempDir()})
		for room := 100; b.Loop(); room++ {
			say(b, s, "es", text+strconv.Itoa(room))
		}
	})
	b.Run("cached", func(b *testing.B) {
		s := newSpeaker(b, Options{CacheDir: b.TempDir()})
		say(b, s, "es", text)
		for b.Loop() {
			say(b, s, "es", text)
		}
	})
}
