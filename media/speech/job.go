package speech

import (
	"context"
	"errors"
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"slices"
	"strings"
	"syscall"
	"time"

	"tocsin/media/audio"
)

const (
	// outputFile, in an argument, stands for the file that the engine writes.
	outputFile = "{output}"

	maxOutput = 32 << 20
	maxStderr = 64 << 10
)

var errTooMuchOutput = fmt.Errorf("wrote more than %d MiB", maxOutput>>20)

// job is one run of an engine.
type job struct {
	argv    []string
	env     []string
	input   string
	failure *regexp.Regexp // standard error that means failure, whatever the exit status
	advice  string         // what to check when it fails
}

// fingerprint covers all that decides the sound: the arguments carry the
// engine, voice, language and speed.
func (j job) fingerprint() []byte {
	return fmt.Appendf(nil, "%q %q", j.argv, j.input)
}

// run returns the engine's speech, trimmed of silence.
func (j job) run(ctx context.Context) (audio.PCM, error) {
	stderr := &boundedBuffer{limit: maxStderr}
	wav, err := j.execute(ctx, stderr)
	if err == nil && j.failure != nil && j.failure.Match(stderr.data) {
		err = errors.New("gave up")
	}
	var pcm audio.PCM
	if err == nil {
		pcm, err = audible(wav)
	}
	if err == nil {
		return pcm, nil
	}
	if said := strings.Join(strings.Fields(string(stderr.data)), " "); said != "" {
		err = fmt.Errorf("%w, saying %.200q", err, said)
	}
	return nil, fmt.Errorf("%s: %w; %s", j.argv[0], err, j.advice)
}

func audible(wav []byte) (audio.PCM, error) {
	if len(wav) == 0 {
		return nil, errors.New("wrote no audio")
	}
	pcm, err := audio.DecodeWAV(wav)
	if err != nil {
		return nil, err
	}
	if pcm = pcm.TrimSilence(); len(pcm) == 0 {
		return nil, errors.New("wrote only silence")
	}
	return pcm, nil
}

// execute returns what the engine wrote, to its output file or standard output.
func (j job) execute(ctx context.Context, stderr *boundedBuffer) ([]byte, error) {
	ctx, abort := context.WithCancelCause(ctx)
	defer abort(nil)
	overflow := func() { abort(errTooMuchOutput) }
	stdout := &boundedBuffer{limit: maxOutput, overflow: overflow}
	if !slices.ContainsFunc(j.argv, func(arg string) bool { return strings.Contains(arg, outputFile) }) {
		err := j.spawn(ctx, j.argv, stdout, stderr)
		return stdout.data, err
	}

	dir, err := os.MkdirTemp("", "speech-")
	if err != nil {
		return nil, err
	}
	defer os.RemoveAll(dir)
	path := filepath.Join(dir, "speech.wav")
	argv := make([]string, len(j.argv))
	for i, arg := range j.argv {
		argv[i] = strings.ReplaceAll(arg, outputFile, path)
	}
	go watchSize(ctx, path, overflow)
	if err := j.spawn(ctx, argv, stdout, stderr); err != nil {
		return nil, err
	}
	if oversized(path) {
		return nil, errTooMuchOutput
	}
	wav, err := os.ReadFile(path)
	if errors.Is(err, os.ErrNotExist) {
		return nil, nil
	}
	return wav, err
}

// spawn runs argv in a process group of its own, so that stopping a wrapper
// script stops the engine inside it too.
func (j job) spawn(ctx context.Context, argv []string, stdout, stderr *boundedBuffer) error {
	cmd := exec.CommandContext(ctx, argv[0], argv[1:]...)
	cmd.Env = append(os.Environ(), j.env...)
	cmd.Stdin, cmd.Stdout, cmd.Stderr = strings.NewReader(j.input), stdout, stderr
	cmd.SysProcAttr = &syscall.SysProcAttr{Setpgid: true}
	cmd.Cancel = func() error { return syscall.Kill(-cmd.Process.Pid, syscall.SIGKILL) }
	cmd.WaitDelay = time.Second
	err := cmd.Run()
	if err != nil && cmd.Process != nil {
		_ = cmd.Cancel() // for children that outlived it; usually there are none
	}
	switch {
	case ctx.Err() != nil:
		return context.Cause(ctx)
	case errors.Is(err, exec.ErrWaitDelay):
		return errors.New("exited while a child was still writing its output")
	}
	return err
}

// watchSize keeps a runaway engine from filling the disk before its timeout.
func watchSize(ctx context.Context, path string, overflow func()) {
	for tick := time.Tick(100 * time.Millisecond); !oversized(path); {
		select {
		case <-tick:
		case <-ctx.Done():
			return
		}
	}
	overflow()
}

func oversized(path string) bool {
	info, err := os.Stat(path)
	return err == nil && info.Size() > maxOutput
}

// boundedBuffer keeps the first limit bytes written to it, and calls overflow,
// if set, when there are more.
type boundedBuffer struct {
	data     []byte
	limit    int
	overflow func()
}

func (b *boundedBuffer) Write(p []byte) (int, error) {
	room := b.limit - len(b.data)
	b.data = append(b.data, p[:min(len(p), room)]...)
	if len(p) > room && b.overflow != nil {
		b.overflow()
	}
	return len(p), nil
}
