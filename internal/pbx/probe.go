package pbx

import (
	"context"
	"crypto/rand"
	"fmt"
	"time"

	"tocsin/ari"
	"tocsin/dialplan"
	"tocsin/media/audio"
	"tocsin/media/speech"
)

// TestPlayback proves that Asterisk can place a call and play our audio on it.
// The call stays inside Asterisk.
func (s *Switch) TestPlayback(ctx context.Context, speaker *speech.Speaker) error {
	const patience = 8 * time.Second
	ctx, cancel := context.WithTimeout(ctx, patience)
	defer cancel()
	clip, err := speaker.Keep(audio.Tone(100*time.Millisecond, 440))
	if err != nil {
		return err
	}
	call := s.NewCall(s.ChannelID("probe." + rand.Text()))
	defer call.Close(ari.Normal)
	if err = call.Dial(ctx, Line{DialString: "Local/s@" + dialplan.ProbeContext + "/n"}, "", patience); err == nil {
		err = call.AwaitAnswer(ctx)
	}
	if err != nil {
		return fmt.Errorf("calling the context %s: %w", dialplan.ProbeContext, err)
	}
	start := time.Now()
	if _, err := call.Play(ctx, clip, ""); err != nil {
		return err
	}
	if took := time.Since(start); took > playbackSlack {
		return fmt.Errorf("%w within %v", ErrUnplayable, playbackSlack)
	}
	return nil
}
