package sim

import (
	"cmp"
	"errors"
	"fmt"
	"slices"
	"time"

	"github.com/emiago/sipgo/sip"

	"tocsin/media/audio"
)

// A DTMFMode is a way of sending keys.
type DTMFMode string

// The DTMF modes. Like a real phone, one that offers telephone-event in its SDP
// falls back to tones if the far end leaves it out.
const (
	RFC4733 DTMFMode = "rfc4733"
	InBand  DTMFMode = "inband"
	Info    DTMFMode = "info"
	Leaky   DTMFMode = "leaky" // agrees to RFC 4733, then sends and heeds only tones
	Both    DTMFMode = "both"  // sends each key as an event and as a tone at once
)

func (m DTMFMode) offersEvents() bool { return m == RFC4733 || m == Leaky || m == Both }

// keyTime is how long a person holds a key down, and then waits.
const keyTime = 100 * time.Millisecond

// errCutShort is the end of a call in the middle of what was being sent.
var errCutShort = fmt.Errorf("cut short: %w", errEnded)

// Play sends sound to the far end, and returns when it has all gone.
func (c *Call) Play(pcm audio.PCM) error {
	s, err := c.connected()
	if err != nil {
		return err
	}
	_, err = c.emit(s, soundFrames(pcm))
	return err
}

// Press sends keys at a person's pace, and returns when they have gone. The
// far end may hang up as soon as the last key is down.
func (c *Call) Press(keys string) error {
	if err := checkKeys(keys); err != nil {
		return err
	}
	for i, key := range keys {
		err := c.SendKeys(string(key), keyTime, keyTime, Impairment{})
		if last := i == len(keys)-1; err != nil && (!last || !errors.Is(err, errCutShort)) {
			return fmt.Errorf("pressing %c: %w", key, err)
		}
	}
	return nil
}

// SendKeys sends keys as a machine does, each for tone and followed by gap, and
// returns when they have gone. Tones and events are exact to the sample.
func (c *Call) SendKeys(keys string, tone, gap time.Duration, impairment Impairment) error {
	_, err := c.sendKeys(keys, keying{tone: tone, gap: gap, line: impairment.line()})
	return err
}

// sendKeys returns when the last packet that holds part of a key left.
func (c *Call) sendKeys(keys string, k keying) (ended time.Time, err error) {
	if err := cmp.Or(checkKeys(keys), k.check()); err != nil {
		return ended, err
	}
	s, err := c.connected()
	if err != nil {
		return ended, err
	}
	mode := c.agent.options.DTMF
	if mode == Info {
		return c.signal(keys, k)
	}
	events := mode != Leaky && s.terms.Load().eventType != 0
	return c.emit(s, k.frames(keys, events, !events || mode == Both))
}

// signal sends each key as a SIP INFO request, once the last has been answered.
func (c *Call) signal(keys string, k keying) (ended time.Time, err error) {
	due := time.Now()
	for _, key := range keys {
		if !k.drops(key) {
			ended = time.Now()
			if err := c.sendInfo(key, k.tone); err != nil {
				return ended, err
			}
		}
		due = due.Add(k.tone + k.gap)
		if !elapses(time.Until(due), c.Done()) {
			return ended, errCutShort
		}
	}
	return ended, nil
}

func (c *Call) sendInfo(key rune, held time.Duration) error {
	c.mu.Lock()
	req := c.dialog.next(sip.INFO)
	attach(req, relayType, fmt.Appendf(nil, "Signal=%c\r\nDuration=%d\r\n", key, held.Milliseconds()))
	tx := c.send(req)
	c.mu.Unlock()
	res, err := c.agent.outcome(c.ctx, tx)
	switch {
	case c.ctx.Err() != nil:
		return errCutShort
	case err != nil:
		return err
	}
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

func (c *Call) emit(s *stream, frames []frame) (keysEnded time.Time, err error) {
	b := &burst{frames: frames, sent: make(chan struct{})}
	select {
	case s.queue <- b:
	case <-c.Done():
		return keysEnded, errEnded
	}
	select {
	case <-b.sent:
		return b.keysEnded, nil
	case <-c.Done():
		return keysEnded, errCutShort
	}
}

func soundFrames(pcm audio.PCM) (frames []frame) {
	for sound := range slices.Chunk(slices.Clone(pcm), frameSamples) {
		frames = append(frames, frame{sound: sound})
	}
	return frames
}
