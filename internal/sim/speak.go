package sim

import (
	"errors"
	"fmt"
	"slices"
	"strings"
	"time"

	"github.com/emiago/sipgo/sip"

	"tocsin/media/audio"
)

// A DTMFMode is a way of sending keys.
type DTMFMode string

// The DTMF modes. Only RFC4733 puts telephone-event in the SDP; like a real
// phone, it falls back to tones if the far end leaves it out.
const (
	RFC4733 DTMFMode = "rfc4733"
	InBand  DTMFMode = "inband"
	Info    DTMFMode = "info"
)

const (
	// keyTime is how long a key is down, and then up.
	keyTime   = 100 * time.Millisecond
	keyFrames = int(keyTime / frameTime)
	// eventKeys lists the keys in the order of their RFC 4733 codes.
	eventKeys = "0123456789*#ABCD"
)

// errCutShort is the end of a call in the middle of what was being sent.
var errCutShort = fmt.Errorf("cut short: %w", errEnded)

// Play sends sound to the far end, and returns when it has all gone.
func (c *Call) Play(pcm audio.PCM) error {
	s, err := c.connected()
	if err != nil {
		return err
	}
	return c.emit(s, soundFrames(pcm))
}

// Press sends keys at a person's pace, and returns when they have gone. The
// far end may hang up as soon as the last key is down.
func (c *Call) Press(keys string) error {
	for _, key := range keys {
		if _, err := audio.DTMF(key, 0); err != nil {
			return err
		}
	}
	for i, key := range keys {
		err := c.press(key)
		if last := i == len(keys)-1; err != nil && (!last || !errors.Is(err, errCutShort)) {
			return fmt.Errorf("pressing %c: %w", key, err)
		}
	}
	return nil
}

func (c *Call) press(key rune) error {
	s, err := c.connected()
	if err != nil {
		return err
	}
	if c.agent.options.DTMF == Info {
		return c.signal(key)
	}
	frames := eventFrames(key)
	if s.terms.Load().eventType == 0 {
		tone, err := audio.DTMF(key, keyTime)
		if err != nil {
			return err
		}
		frames = soundFrames(tone)
	}
	return c.emit(s, append(frames, make([]frame, keyFrames)...))
}

// signal sends a key as a SIP INFO request.
func (c *Call) signal(key rune) error {
	released := time.Now().Add(2 * keyTime)
	c.mu.Lock()
	req := c.dialog.next(sip.INFO)
	attach(req, "application/dtmf-relay", fmt.Appendf(nil, "Signal=%c\r\nDuration=%d\r\n", key, keyTime.Milliseconds()))
	tx := c.send(req)
	c.mu.Unlock()
	res, err := c.agent.outcome(c.ctx, tx)
	switch {
	case c.ctx.Err() != nil:
		return errCutShort
	case err != nil:
		return err
	}
	elapses(time.Until(released), c.Done())
	return refusal(res)
}

func (c *Call) connected() (*stream, error) {
	c.mu.Lock()
	defer c.mu.Unlock()
	switch {
	case c.over():
		return nil, errEnded
	case !c.answered:
		return nil, errUnanswered
	}
	return c.stream, nil
}

func (c *Call) emit(s *stream, frames []frame) error {
	b := &burst{frames: frames, sent: make(chan struct{})}
	select {
	case s.queue <- b:
	case <-c.Done():
		return errEnded
	}
	select {
	case <-b.sent:
		return nil
	case <-c.Done():
		return errCutShort
	}
}

func soundFrames(pcm audio.PCM) (frames []frame) {
	for sound := range slices.Chunk(slices.Clone(pcm), frameSamples) {
		frames = append(frames, frame{sound: sound})
	}
	return frames
}

// A keyEvent is the state of a key as RFC 4733 reports it.
type keyEvent struct {
	code     uint8
	held     uint16 // samples so far
	released bool
}

func eventFrames(key rune) (frames []frame) {
	code := uint8(strings.IndexRune(eventKeys, key))
	for n := 1; n <= keyFrames; n++ {
		frames = append(frames, frame{key: &keyEvent{code, uint16(n * frameSamples), n == keyFrames}})
	}
	return frames
}

// copies is three for the packet that ends a key, whose loss would hold it down.
func (k *keyEvent) copies() int {
	if k.released {
		return 3
	}
	return 1
}

func (k *keyEvent) payload() []byte {
	const volume, endBit = 10, 0x80 // -10 dBm0
	flags := byte(volume)
	if k.released {
		flags |= endBit
	}
	return []byte{k.code, flags, byte(k.held >> 8), byte(k.held)}
}
