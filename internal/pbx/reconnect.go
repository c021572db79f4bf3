package pbx

import (
	"context"
	"errors"
	"log/slog"
	"time"
)

// keepConnected runs session again and again, until ctx ends or the session
// returns ErrReplaced. An outage is logged once, not at every try.
func keepConnected(ctx context.Context, log *slog.Logger, session func(connected func()) error) error {
	const (
		firstRetry, lastRetry = 20 * time.Millisecond, 500 * time.Millisecond
		startupGrace          = 5 * time.Second // a managed Asterisk is still booting
	)
	retry, quietUntil, reported := firstRetry, time.Now().Add(startupGrace), false
	for {
		err := session(func() {
			log.Info("connected to Asterisk")
			retry, quietUntil, reported = firstRetry, time.Time{}, false
		})
		switch {
		case ctx.Err() != nil:
			return nil
		case errors.Is(err, ErrReplaced):
			return err
		case !reported && time.Now().After(quietUntil):
			log.Error("no connection to Asterisk; trying again", "error", err)
			reported = true
		}
		if !sleep(ctx, retry) {
			return nil
		}
		retry = min(retry*5/4, lastRetry)
	}
}

// sleep reports false if ctx ended first.
func sleep(ctx context.Context, d time.Duration) bool {
	select {
	case <-time.After(d):
		return true
	case <-ctx.Done():
		return false
	}
}
