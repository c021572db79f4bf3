package telecare

import (
	"context"
	"slices"
	"sync"
	"time"

	"tocsin/internal/site"
	"tocsin/media/audio"
)

const (
	maxCaptureAudio = 2 * time.Minute
	maxCaptureKeys  = 10_000
)

// A Capture is a terminal's call up to the point where people would talk.
type Capture struct {
	Site     string    `json:"site"`
	Number   string    `json:"number"`
	Protocol string    `json:"protocol"`
	Caller   string    `json:"caller"`
	At       time.Time `json:"at"`
	// Frames is each run of keys from the terminal, valid or not.
	Frames []string      `json:"frames"`
	Keys   []CapturedKey `json:"keys"`
	WAV    []byte        `json:"wav,omitempty"` // what the terminal sent
}

// A CapturedKey is a key from the terminal, or a command to it.
type CapturedKey struct {
	AtMS     int64  `json:"at_ms"` // when it ended; for a command, when it began
	Keys     string `json:"keys"`
	From     string `json:"from"` // "terminal" or "tocsin"
	Way      string `json:"way"`  // "asterisk" or "audio"; for a command, "events" or "audio"
	LengthMS int64  `json:"length_ms,omitempty"`
}

// Capture sends every terminal's call from now until ctx ends. The calls are
// handled as ever. One that its reader is not ready for is left out.
func (s *Service) Capture(ctx context.Context) <-chan Capture {
	c, reader := &s.captures, make(chan Capture, 16)
	c.mu.Lock()
	defer c.mu.Unlock()
	c.readers = append(c.readers, reader)
	context.AfterFunc(ctx, func() {
		c.mu.Lock()
		defer c.mu.Unlock()
		c.readers = slices.DeleteFunc(c.readers, func(other chan Capture) bool { return other == reader })
	})
	return reader
}

type captures struct {
	mu      sync.Mutex
	readers []chan Capture
}

// begin returns nil while nobody is capturing.
func (c *captures) begin(of *call) *recording {
	c.mu.Lock()
	defer c.mu.Unlock()
	if len(c.readers) == 0 {
		return nil
	}
	return &recording{Capture: Capture{Site: site.Slug(of.home.Name), Number: of.number.Dial, Protocol: of.number.Protocol,
		Caller: of.callerID(), At: time.Now(), Frames: []string{}, Keys: []CapturedKey{}}}
}

func (c *captures) finish(r *recording) {
	r.do(func() {
		r.WAV = r.pcm.WAV()
		c.mu.Lock()
		defer c.mu.Unlock()
		for _, reader := range c.readers {
			select {
			case reader <- r.Capture:
			default:
			}
		}
	})
}

// A recording is a Capture in the making. A nil one records nothing.
type recording struct {
	mu sync.Mutex
	Capture
	pcm audio.PCM
}

func (r *recording) do(change func()) {
	if r != nil {
		r.mu.Lock()
		defer r.mu.Unlock()
		change()
	}
}

func (r *recording) audio(pcm audio.PCM) {
	r.do(func() {
		if r.pcm.Duration() < maxCaptureAudio {
			r.pcm = append(r.pcm, pcm...)
		}
	})
}

func (r *recording) key(by way, key rune, length time.Duration) {
	r.note(CapturedKey{Keys: string(key), From: "terminal", Way: [...]string{"asterisk", "audio"}[by], LengthMS: length.Milliseconds()})
}

func (r *recording) command(keys string, as site.Send) {
	r.note(CapturedKey{Keys: keys, From: "tocsin", Way: string(as)})
}

func (r *recording) note(key CapturedKey) {
	r.do(func() {
		if key.AtMS = time.Since(r.At).Milliseconds(); len(r.Keys) < maxCaptureKeys {
			r.Keys = append(r.Keys, key)
		}
	})
}

func (r *recording) burst(got result) {
	const shortestFrame = 5 // anything less is an ACK, or noise
	keys := got.message
	if keys == "" {
		keys = got.longest()
	}
	r.do(func() {
		if len(keys) >= shortestFrame {
			r.Frames = append(r.Frames, keys)
		}
	})
}
