// Package speech turns text into telephone audio with an outside engine, and
// keeps the results as files that a PBX can play.
//
// Text reaches the engine on its standard input alone, stripped of whatever
// the engine would take for an instruction.
package speech

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"runtime"
	"time"

	"golang.org/x/sync/singleflight"

	"tocsin/media/audio"
)

const (
	defaultCacheSize = 100_000_000
	defaultTimeout   = 10 * time.Second

	minSpeed, maxSpeed = 0.5, 2.0
)

// Options configures a [Speaker]. A zero field takes its default.
type Options struct {
	// Engine is "espeak-ng" (the default), "festival" or "command".
	Engine string
	// Command is the program and arguments of the "command" engine, which reads
	// a line of UTF-8 on standard input. {language}, {voice} and {speed} are
	// filled in. It writes WAV to the file named by {output} or, when that is
	// not used, to standard output.
	Command []string
	// Speed multiplies the voice's usual pace: 0.5 to 2, by default 1.
	Speed float64
	// Voices names the engine's voice for each language that needs one.
	Voices map[string]string
	// CacheDir holds the clips and is created when needed. Without it only
	// [Speaker.Render] works.
	CacheDir string
	// CacheSize is the most that the clips may occupy, in bytes: 100 MB by default.
	CacheSize int64
	// Timeout bounds the making of one clip, including its wait for a free
	// processor: 10 s by default.
	Timeout time.Duration
}

// Clip is a sound in the cache. Its file may be evicted later, so ask for the
// clip again before each playback.
type Clip struct {
	// Path is the absolute name of an 8 kHz 16-bit mono WAV file, ending ".wav".
	Path     string
	Duration time.Duration
}

// Speaker makes and caches speech. It is safe for concurrent use.
type Speaker struct {
	engine  engine
	timeout time.Duration
	cache   *cache
	slots   chan struct{} // one for each engine process allowed
	making  singleflight.Group
}

// New checks the options and indexes the cache. It neither writes nor runs
// anything, so a missing engine shows only when there is something to say.
func New(o Options) (*Speaker, error) {
	o.Speed = cmp.Or(o.Speed, 1)
	switch {
	case !(minSpeed <= o.Speed && o.Speed <= maxSpeed):
		return nil, fmt.Errorf("speech speed %v is outside %v to %v", o.Speed, minSpeed, maxSpeed)
	case o.CacheSize < 0:
		return nil, fmt.Errorf("speech cache size %d is negative", o.CacheSize)
	case o.Timeout < 0:
		return nil, fmt.Errorf("speech timeout %v is negative", o.Timeout)
	}
	engine, err := newEngine(o)
	if err != nil {
		return nil, err
	}
	cache, err := openCache(o.CacheDir, cmp.Or(o.CacheSize, defaultCacheSize))
	if err != nil {
		return nil, fmt.Errorf("speech cache: %w", err)
	}
	return &Speaker{
		engine:  engine,
		timeout: cmp.Or(o.Timeout, defaultTimeout),
		cache:   cache,
		slots:   make(chan struct{}, runtime.GOMAXPROCS(0)),
	}, nil
}

// Say returns a clip of what [Speaker.Render] would make, from the cache if it
// can. Callers who want the same words at once share one run of the engine.
// That run outlives ctx, so its result is there for whoever asks next.
func (s *Speaker) Say(ctx context.Context, language, text string) (Clip, error) {
	job, err := s.plan(language, text)
	if err != nil {
		return Clip{}, err
	}
	name := clipName(job.fingerprint())
	if clip, ok := s.cache.get(name); ok {
		return clip, nil
	}
	if err := ctx.Err(); err != nil {
		return Clip{}, err
	}
	made := s.making.DoChan(name, func() (any, error) {
		if clip, ok := s.cache.get(name); ok { // a run ended since we looked
			return clip, nil
		}
		pcm, err := s.render(context.WithoutCancel(ctx), job)
		if err != nil {
			return Clip{}, err
		}
		return s.cache.put(name, pcm.WAV())
	})
	select {
	case result := <-made:
		return result.Val.(Clip), result.Err
	case <-ctx.Done():
		return Clip{}, ctx.Err()
	}
}

// Keep returns a clip of ready-made audio, from the same cache as speech.
func (s *Speaker) Keep(pcm audio.PCM) (Clip, error) {
	if len(pcm) == 0 {
		return Clip{}, errors.New("there is no audio to keep")
	}
	wav := pcm.WAV()
	name := clipName(wav)
	if clip, ok := s.cache.get(name); ok {
		return clip, nil
	}
	return s.cache.put(name, wav)
}

// Render speaks up to 4000 characters in a language such as "es" or "en-GB",
// with no silence before or after. It always runs the engine.
func (s *Speaker) Render(ctx context.Context, language, text string) (audio.PCM, error) {
	job, err := s.plan(language, text)
	if err != nil {
		return nil, err
	}
	return s.render(ctx, job)
}

func (s *Speaker) plan(language, text string) (job, error) {
	if !languageTag.MatchString(language) {
		return job{}, fmt.Errorf("%.40q is not a language code such as es or en-GB", language)
	}
	text, err := plainText(text)
	if err != nil {
		return job{}, err
	}
	return s.engine(language, text), nil
}

func (s *Speaker) render(ctx context.Context, j job) (audio.PCM, error) {
	ctx, cancel := context.WithTimeoutCause(ctx, s.timeout, fmt.Errorf("no speech within the timeout of %v", s.timeout))
	defer cancel()
	select {
	case s.slots <- struct{}{}:
		defer func() { <-s.slots }()
		return j.run(ctx)
	case <-ctx.Done():
		return nil, fmt.Errorf("%s is busy with other texts: %w", j.argv[0], context.Cause(ctx))
	}
}
