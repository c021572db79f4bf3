package alarm

import (
	"context"
	"errors"
	"sync"
	"sync/atomic"
	"time"

	"tocsin/internal/store"
)

const (
	rowsAtOnce = 200
	// The doorbell rings at the insert, not at the commit. So the table is
	// read at once, and then at intervals that double from firstLook.
	firstLook = 500 * time.Microsecond
	// The longest intervals, with a doorbell and without.
	backstopInterval = 250 * time.Millisecond
	pollInterval     = 50 * time.Millisecond
)

// WatchRows takes what is inserted into alarm_request, until ctx ends.
func (s *Service) WatchRows(ctx context.Context) {
	var (
		rung      = make(chan struct{}, 1)
		listening atomic.Bool
		bell      sync.WaitGroup
	)
	defer bell.Wait()
	bell.Go(func() { s.listen(ctx, rung, &listening) })

	trouble := outage{log: s.Log, what: "cannot take requests from alarm_request"}
	for wait := firstLook; ; {
		select {
		case <-ctx.Done():
			return
		case <-rung:
			wait = firstLook
		case <-time.After(wait):
			wait = min(2*wait, backstopInterval)
			if !listening.Load() {
				wait = min(wait, pollInterval)
			}
		}
		more, err := s.takeRows(ctx)
		if ctx.Err() == nil {
			trouble.note(err)
		}
		if err != nil {
			wait = backstopInterval
		} else if more {
			wait = time.Microsecond
		}
	}
}

// takeRows reports whether more rows may be waiting.
func (s *Service) takeRows(ctx context.Context) (bool, error) {
	if len(s.Sites.Sites()) == 0 {
		return false, nil // they keep until there is a site
	}
	ctx, cancel := context.WithTimeout(ctx, intakeTimeout)
	defer cancel()
	requests, err := s.Store.NewRequests(ctx, rowsAtOnce)
	if err != nil {
		return false, err
	}
	if len(requests) == 0 {
		s.intake.Lock()
		defer s.intake.Unlock()
		return false, s.settleDoubt(ctx)
	}
	if _, err = s.Accept(ctx, FromSQL, requests...); err == nil || len(requests) == 1 || store.ServerDown(err) {
		return len(requests) == rowsAtOnce, err
	}
	// Whichever row the database objects to must not hold up the others.
	var failure error
	for _, request := range requests {
		if _, err := s.Accept(ctx, FromSQL, request); err != nil {
			failure = err
		}
	}
	return false, failure
}

// listen keeps the doorbell open, where the database allows one.
func (s *Service) listen(ctx context.Context, rung chan<- struct{}, listening *atomic.Bool) {
	trouble := outage{log: s.Log, what: "no notice of new rows, so looking for them every " + pollInterval.String()}
	for retry := backstopInterval; ; retry = min(2*retry, 30*time.Second) {
		bell, err := s.Store.OpenDoorbell(ctx)
		if errors.Is(err, store.ErrNoDoorbell) {
			return
		}
		if err == nil {
			trouble.note(nil)
			listening.Store(true)
			for retry = backstopInterval; err == nil; err = bell.Wait(ctx) {
				select {
				case rung <- struct{}{}:
				default:
				}
			}
			listening.Store(false)
			bell.Close()
		}
		if ctx.Err() != nil {
			return
		}
		trouble.note(err)
		select {
		case <-ctx.Done():
		case <-time.After(retry):
		}
	}
}
