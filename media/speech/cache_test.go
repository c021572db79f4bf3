package speech

import (
	"io/fs"
	"os"
	"path/filepath"
	"strings"
	"testing"
	"time"

	"tocsin/media/audio"
)

const countingEngine = "echo >>runs; cat beep.wav"

func wantRuns(t *testing.T, dir string, want int) {
	t.Helper()
	if got := len(readFile(t, filepath.Join(dir, "runs"))); got != want {
		t.Errorf("the engine ran %d times, want %d", got, want)
	}
}

func keep(t *testing.T, s *Speaker, hz float64) string {
	t.Helper()
	clip, err := s.Keep(audio.Tone(beep.Duration(), hz))
	check(t, err)
	return clip.Path
}

func wantFiles(t *testing.T, want map[string]bool) {
	t.Helper()
	for path, kept := range want {
		if _, err := os.Stat(path); (err == nil) != kept {
			t.Errorf("%s: kept is %v, want %v", filepath.Base(path), !kept, kept)
		}
	}
}

func TestClipsSurviveARestart(t *testing.T) {
	o, dir := script(t, countingEngine)
	s := newSpeaker(t, o)
	clip := say(t, s, "en", "hello")
	if say(t, s, "en", "hello") != clip || say(t, newSpeaker(t, o), "en", "hello") != clip {
		t.Error("the same words gave another clip")
	}
	wantRuns(t, dir, 1)
}

func TestWhatChangesTheSoundChangesTheClip(t *testing.T) {
	dir := t.TempDir()
	plain := newSpeaker(t, Options{CacheDir: dir})
	clips := []Clip{
		say(t, plain, "it", "uno"),
		say(t, plain, "it", "due"),
		say(t, plain, "es", "uno"),
		say(t, newSpeaker(t, Options{CacheDir: dir, Speed: 1.5}), "it", "uno"),
		say(t, newSpeaker(t, Options{CacheDir: dir, Voices: map[string]string{"it": "it+f3"}}), "it", "uno"),
		say(t, newSpeaker(t, Options{CacheDir: dir, Engine: "festival"}), "it", "uno"),
	}
	sounds := map[string]bool{}
	for _, clip := range clips {
		sounds[readFile(t, clip.Path)] = true
	}
	if len(sounds) != len(clips) {
		t.Errorf("%d requests gave %d sounds", len(clips), len(sounds))
	}
}

func TestDamagedClipsAreMadeAgain(t *testing.T) {
	for name, damage := range map[string]func(path string) error{
		"deleted":           os.Remove,
		"directory deleted": func(path string) error { return os.RemoveAll(filepath.Dir(path)) },
		"emptied":           func(path string) error { return os.Truncate(path, 0) },
		"cut short":         func(path string) error { return os.Truncate(path, 500) },
		"zeroed":            func(path string) error { return os.WriteFile(path, make([]byte, len(beep.WAV())), 0o600) },
	} {
		t.Run(name, func(t *testing.T) {
			o, dir := script(t, countingEngine)
			s := newSpeaker(t, o)
			check(t, damage(say(t, s, "en", "hello").Path))
			if readFile(t, say(t, s, "en", "hello").Path) != string(beep.WAV()) {
				t.Error("the damaged file was served")
			}
			wantRuns(t, dir, 2)
		})
	}
}

func TestLeastRecentlyUsedIsEvicted(t *testing.T) {
	for name, restart := range map[string]bool{"running": false, "restarted": true} {
		t.Run(name, func(t *testing.T) {
			o := Options{CacheDir: t.TempDir(), CacheSize: int64(2 * len(beep.WAV()))}
			s := newSpeaker(t, o)
			first, second := keep(t, s, 400), keep(t, s, 500)
			keep(t, s, 400)
			if restart {
				s = newSpeaker(t, o)
			}
			third := keep(t, s, 600)
			wantFiles(t, map[string]bool{first: true, second: false, third: true})
		})
	}
}

func TestEvictionSparesTheNewClipAndOtherPeoplesFiles(t *testing.T) {
	dir := t.TempDir()
	foreign, draft := filepath.Join(dir, "welcome.wav"), filepath.Join(dir, clipName(nil)+".123")
	check(t, os.WriteFile(foreign, beep.WAV(), 0o600))
	check(t, os.WriteFile(draft, beep.WAV(), 0o600))
	clip := keep(t, newSpeaker(t, Options{CacheDir: dir, CacheSize: 1}), 400)
	wantFiles(t, map[string]bool{clip: true, foreign: true, draft: false})
}

func TestClipsArePrivateAndAbsolute(t *testing.T) {
	t.Chdir(t.TempDir())
	s := newSpeaker(t, Options{CacheDir: "clips"})
	clip, err := s.Keep(audio.Tone(time.Second, 440))
	check(t, err)
	if !filepath.IsAbs(clip.Path) || !strings.HasSuffix(clip.Path, ".wav") || clip.Duration != time.Second {
		t.Errorf("clip is %v", clip)
	}
	for path, want := range map[string]fs.FileMode{"clips": 0o700, clip.Path: 0o600} {
		info, err := os.Stat(path)
		check(t, err)
		if got := info.Mode().Perm(); got != want {
			t.Errorf("%s has mode %v, want %v", path, got, want)
		}
	}
	_, err = s.Keep(nil)
	wantError(t, err, "no audio")
}
