package speech

import (
	"bufio"
	"context"
	"errors"
	"io"
	"math"
	"os"
	"path/filepath"
	"runtime"
	"strconv"
	"strings"
	"sync"
	"syscall"
	"testing"
	"time"

	"go.uber.org/goleak"

	"tocsin/media/audio"
)

func TestMain(m *testing.M) { goleak.VerifyTestMain(m) }

func newSpeaker(t testing.TB, o Options) *Speaker {
	t.Helper()
	s, err := New(o)
	check(t, err)
	return s
}

func check(t testing.TB, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}

func wantError(t *testing.T, err error, parts ...string) {
	t.Helper()
	for _, part := range parts {
		if err == nil || !strings.Contains(err.Error(), part) {
			t.Errorf("got %v, want an error with %q", err, part)
		}
	}
}

func say(t testing.TB, s *Speaker, language, text string) Clip {
	t.Helper()
	clip, err := s.Say(t.Context(), language, text)
	check(t, err)
	return clip
}

func readFile(t *testing.T, path string) string {
	t.Helper()
	data, err := os.ReadFile(path)
	check(t, err)
	return string(data)
}

var beep = audio.Tone(100*time.Millisecond, 440)

// script returns options for an engine written in shell. It runs in dir, which
// holds beep.wav and silence.wav.
func script(t *testing.T, body string, args ...string) (o Options, dir string) {
	t.Helper()
	dir = t.TempDir()
	check(t, os.WriteFile(filepath.Join(dir, "beep.wav"), beep.WAV(), 0o600))
	check(t, os.WriteFile(filepath.Join(dir, "silence.wav"), audio.Silence(time.Second).WAV(), 0o600))
	return Options{
		Engine:   "command",
		Command:  append([]string{"sh", "-c", `cd "$0" || exit; ` + body, dir}, args...),
		CacheDir: filepath.Join(dir, "cache"),
	}, dir
}

// fifo makes a named pipe, by which a test and its engine wait for each other.
func fifo(t *testing.T, dir, name string) string {
	t.Helper()
	path := filepath.Join(dir, name)
	check(t, syscall.Mkfifo(path, 0o600))
	return path
}

func TestNewRefusesBadOptions(t *testing.T) {
	for want, o := range map[string]Options{
		`unknown speech engine "say"`: {Engine: "say"},
		"speed 3 is outside":          {Speed: 3},
		"speed NaN":                   {Speed: math.NaN()},
		"cache size -1":               {CacheSize: -1},
		"timeout -1s":                 {Timeout: -time.Second},
		"needs a command":             {Engine: "command"},
		`engine is not "command"`:     {Command: []string{"say"}},
		"has {text}":                  {Engine: "command", Command: []string{"say", "{text}"}},
		`voice "-m" for es`:           {Voices: map[string]string{"es": "-m"}},
		`voice "x) (quit" for it`:     {Engine: "festival", Voices: map[string]string{"it": "x) (quit"}},
	} {
		_, err := New(o)
		wantError(t, err, want)
	}
}

func TestSayRefusesBadRequests(t *testing.T) {
	s := newSpeaker(t, Options{})
	for want, request := range map[string][2]string{
		"not a language code": {"--help", "hello"},
		"no text":             {"en", " \x00\u200b\n"},
		"4000 characters":     {"en", strings.Repeat("a", maxText+1)},
		"no directory":        {"en", "hello"},
	} {
		_, err := s.Say(t.Context(), request[0], request[1])
		wantError(t, err, want)
	}
}

func TestCommandGetsPlaceholdersAsArgumentsAndTextAsInput(t *testing.T) {
	o, dir := script(t, `echo "$1" "$2" >args; cat >input; echo chatter; cp beep.wav "$3"`,
		"{language}/{voice}", "x{speed}", "{output}")
	o.Speed, o.Voices = 1.25, map[string]string{"ca": "ona"}
	clip := say(t, newSpeaker(t, o), "ca", "-n habitacio\u0301\r\n$(exit 1) \"{output}\" [[a]]\x01")

	if got := readFile(t, filepath.Join(dir, "args")); got != "ca/ona x1.25\n" {
		t.Errorf("arguments %q", got)
	}
	if got := readFile(t, filepath.Join(dir, "input")); got != "-n habitació $(exit 1) \"{output}\" ((a))\n" {
		t.Errorf("input %q", got)
	}
	if readFile(t, clip.Path) != string(beep.WAV()) || clip.Duration != beep.Duration() {
		t.Errorf("clip %v is not what the engine wrote", clip)
	}
}

func TestEngineFaultsAreNamed(t *testing.T) {
	for _, c := range []struct{ body, arg, want string }{
		{"echo no licence >&2; exit 3", "", `exit status 3, saying "no licence"`},
		{"true", "", "wrote no audio"},
		{"true", "{output}", "wrote no audio"},
		{"cat silence.wav", "", "only silence"},
		{"echo hello", "", "not a WAV"},
		{"exec cat /dev/zero", "", "more than 32 MiB"},
		{`truncate -s 33M "$1"`, "{output}", "more than 32 MiB"},
		{`truncate -s 33M "$1"; exec sleep 60`, "{output}", "more than 32 MiB"},
		{"cat beep.wav; sleep 60 &", "", "a child was still writing"},
	} {
		o, _ := script(t, c.body, c.arg)
		_, err := newSpeaker(t, o).Say(t.Context(), "en", "hello")
		wantError(t, err, c.want, "the command must")
	}
}

func TestMissingEngineFailsOnlyWhenUsed(t *testing.T) {
	t.Setenv("PATH", t.TempDir())
	_, err := newSpeaker(t, Options{}).Render(t.Context(), "en", "hello")
	wantError(t, err, "not found", "espeak-ng package")
}

func TestTimeoutEndsAHungEngine(t *testing.T) {
	o, _ := script(t, "sleep 600")
	o.Timeout = 50 * time.Millisecond
	_, err := newSpeaker(t, o).Say(t.Context(), "en", "hello")
	wantError(t, err, "timeout of 50ms")
}

func TestStoppingAnEngineKillsItsChildren(t *testing.T) {
	o, dir := script(t, "sleep 60 >held & wait")
	path := fifo(t, dir, "held")
	s := newSpeaker(t, o)
	ctx, cancel := context.WithCancel(t.Context())
	defer cancel()
	failed := make(chan error)
	go func() {
		_, err := s.Render(ctx, "en", "hello")
		failed <- err
	}()
	held, err := os.Open(path) // returns once the child has the other end
	check(t, err)
	defer held.Close()

	cancel()
	if err := <-failed; !errors.Is(err, context.Canceled) {
		t.Errorf("got %v", err)
	}
	check(t, held.SetReadDeadline(time.Now().Add(20*time.Second)))
	if _, err := io.ReadAll(held); err != nil {
		t.Errorf("the child lives on: %v", err)
	}
}

func TestCallersShareOneRunThatOutlivesTheFirst(t *testing.T) {
	o, dir := script(t, "echo run >>runs; cat gate; cat beep.wav")
	path := fifo(t, dir, "gate")
	s := newSpeaker(t, o)
	ctx, cancel := context.WithCancel(t.Context())
	defer cancel()
	first := make(chan error)
	go func() {
		_, err := s.Say(ctx, "en", "hello")
		first <- err
	}()
	gate, err := os.OpenFile(path, os.O_WRONLY, 0) // returns once the engine runs
	check(t, err)

	var others sync.WaitGroup
	for range 8 {
		others.Go(func() {
			if _, err := s.Say(t.Context(), "en", "hello"); err != nil {
				t.Error(err)
			}
		})
	}
	cancel()
	if err := <-first; !errors.Is(err, context.Canceled) {
		t.Errorf("the first caller got %v", err)
	}
	check(t, gate.Close())
	others.Wait()
	if runs := readFile(t, filepath.Join(dir, "runs")); runs != "run\n" {
		t.Errorf("runs: %q", runs)
	}
}

func TestEnginesAreLimitedToOneAProcessor(t *testing.T) {
	o, dir := script(t, "echo >started; exec sleep 600")
	started, err := os.OpenFile(fifo(t, dir, "started"), os.O_RDWR, 0)
	check(t, err)
	defer started.Close()
	s := newSpeaker(t, o)

	ctx, cancel := context.WithCancel(t.Context())
	var running sync.WaitGroup
	defer running.Wait()
	defer cancel()
	lines := bufio.NewScanner(started)
	for i := range runtime.GOMAXPROCS(0) {
		running.Go(func() { _, _ = s.Render(ctx, "en", strconv.Itoa(i)) })
		lines.Scan()
	}
	brief, stop := context.WithTimeout(ctx, 20*time.Millisecond)
	defer stop()
	_, err = s.Render(brief, "en", "one more")
	wantError(t, err, "busy with other texts")
}
