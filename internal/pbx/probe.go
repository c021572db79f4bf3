package pbx

import (
	"context"
	"crypto/rand"
	"errors"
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
	if _, err = call.playFile(ctx, clip, ""); err == nil || errors.Is(err, ErrUnplayable) {
		s.fetchHangs.Store(false)
	}
	return err
}

// Endpoints gives the state of each trunk and phone, by name.
func (s *Switch) Endpoints(ctx context.Context) (map[string]string, error) {
	return EndpointStates(ctx, s.ari)
}

// EndpointStates is Endpoints without a Switch.
func EndpointStates(ctx context.Context, client *ari.Client) (map[string]string, error) {
	endpoints, err := client.Endpoints(ctx)
	states := map[string]string{}
	for _, endpoint := range endpoints {
		if endpoint.Technology == "PJSIP" {
			states[endpoint.Resource] = endpoint.State
		}
	}
	return states, err
}

// WatchPlayback tests playback now and then until ctx ends, so that an alarm is
// not the first to find that Asterisk cannot reach us, or the last to find that it can.
func (s *Switch) WatchPlayback(ctx context.Context, speaker *speech.Speaker) {
	const tick, whileFailing, whileWell = 500 * time.Millisecond, 20 * time.Second, 5 * time.Minute
	var last error
	for due := time.Now(); sleep(ctx, tick); {
		if s.Ready() != nil || time.Now().Before(due) && (last != nil || !s.fetchHangs.Load()) {
			continue
		}
		err := s.TestPlayback(ctx, speaker)
		if err != nil && last == nil && ctx.Err() == nil {
			s.log.Error("Asterisk cannot play speech, so carers hear a tone; run `tocsin doctor`", "error", err)
		}
		if last, due = err, time.Now().Add(whileWell); err != nil {
			due = time.Now().Add(whileFailing)
		}
	}
}
