package sim

import (
	"context"
	"errors"
	"fmt"
	"slices"
	"time"

	"tocsin/media/audio"
)

// Heard is the audio received in the first ten minutes after the answer, up to
// the latest packet. Silence stands for the wait before the first packet, and
// for every break of 300 ms or more that the sender's RTP shows. Shorter breaks
// are closed up, and delay on the way or on this side changes nothing.
func (c *Call) Heard() audio.PCM { return c.ear.timeline() }

// FirstSound waits for a packet that is not silence, and says when it arrived.
func (c *Call) FirstSound(ctx context.Context) (time.Time, error) {
	r := &c.ear
	for {
		r.mu.Lock()
		first, finished, changed := r.firstSound, r.finished, r.changed.next()
		r.mu.Unlock()
		if !first.IsZero() {
			return first, nil
		}
		if err := awaitAudio(ctx, finished, changed); err != nil {
			return time.Time{}, fmt.Errorf("%s heard no sound: %w", c.Number, err)
		}
	}
}

// Hear waits until clip has been heard, and returns how long after the answer
// it began. It looks only after the clip it last found, so hearing a clip twice
// proves that it was repeated. No break in the audio, however long, hides a clip.
func (c *Call) Hear(ctx context.Context, clip audio.PCM) (time.Duration, error) {
	m := newMatcher(clip)
	if m == nil {
		return 0, errors.New("the clip to listen for is silent")
	}
	r := &c.ear
	for {
		r.mu.Lock()
		sound, from, finished, changed := r.sound, r.unheard(), r.finished, r.changed.next()
		r.mu.Unlock()
		if index, found := m.find(sound, from); found {
			r.mu.Lock()
			defer r.mu.Unlock()
			r.heardUpTo = index + len(m.clip)
			// Ask a frame in: a tone can match a few samples before a seam.
			return duration(max(r.position(index+frameSamples)-frameSamples-m.lead, 0)), nil
		}
		if err := awaitAudio(ctx, finished, changed); err != nil {
			m.find(slices.Concat(sound, make(audio.PCM, len(m.clip))), from) // scores a clip that was cut off
			return 0, fmt.Errorf("%s did not hear the %.2f s clip in %.2f s of audio (best score: %.0f%% of it matched): %w",
				c.Number, clip.Duration().Seconds(), sound[from:].Duration().Seconds(), 100*m.best, err)
		}
	}
}

// awaitAudio waits for a recording to change.
func awaitAudio(ctx context.Context, finished bool, changed <-chan struct{}) error {
	if finished {
		return errEnded
	}
	select {
	case <-changed:
		return nil
	case <-ctx.Done():
		return ctx.Err()
	}
}
