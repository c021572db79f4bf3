package alarm

import (
	"context"
	"errors"
	"fmt"
	"slices"
	"strings"
	"time"

	"tocsin/internal/hunt"
	"tocsin/internal/store"
	"tocsin/rules"
)

const intakeTimeout = 15 * time.Second

var errStopping = errors.New("the server is stopping")

// Accept stores requests in one transaction and acts on them. It returns a
// receipt for each. After an error, it is safe to offer the same ones again.
func (s *Service) Accept(ctx context.Context, source Source, requests ...store.Request) ([]Receipt, error) {
	s.intake.Lock()
	defer s.intake.Unlock()
	if s.closed {
		return nil, errStopping
	}
	// A sender who gives up must not leave the commit in doubt.
	ctx, cancel := context.WithTimeout(context.WithoutCancel(ctx), intakeTimeout)
	defer cancel()
	if err := s.settleDoubt(ctx); err != nil {
		return nil, err
	}
	tickets, err := s.tickets(ctx, requests)
	if err != nil {
		return nil, err
	}
	if err := s.write(ctx, source, tickets); err != nil {
		s.unsure = true
		return nil, err
	}
	s.Hunter.Together(func() { s.act(source, tickets) })
	if err := s.finishCancels(ctx, tickets); err != nil {
		return nil, err
	}
	receipts := make([]Receipt, len(tickets))
	for i, t := range tickets {
		receipts[i] = t.Receipt
	}
	return receipts, nil
}

// settleDoubt finds the alarms that a failed commit may have stored.
func (s *Service) settleDoubt(ctx context.Context) error {
	if !s.unsure || s.closed {
		return nil
	}
	err := s.resumeStored(ctx)
	s.unsure = err != nil
	return err
}

func (s *Service) tickets(ctx context.Context, requests []store.Request) ([]*ticket, error) {
	tickets := make([]*ticket, len(requests))
	for i, request := range requests {
		if tickets[i] = newTicket(request, s.Sites); tickets[i].home != nil {
			continue
		}
		// Its site may have been applied a moment ago, from another machine.
		if err := s.Sites.Refresh(ctx); err != nil {
			return nil, err
		}
		tickets[i] = newTicket(request, s.Sites)
	}
	return tickets, nil
}

func (s *Service) write(ctx context.Context, source Source, tickets []*ticket) error {
	return s.Store.Write(ctx, func(q store.Queries) error {
		// Raises go first, so that a cancel finds an alarm of its own batch.
		for _, cancels := range []bool{false, true} {
			for _, t := range tickets {
				if t.cancels != cancels {
					continue
				}
				if err := t.write(ctx, q, source); err != nil {
					return err
				}
			}
		}
		return nil
	})
}

func (t *ticket) write(ctx context.Context, q store.Queries, source Source) error {
	if t.Rejected != "" {
		return t.writeRejection(ctx, q, source)
	}
	existing, err := q.Alarm(ctx, t.Site, t.ID)
	switch found := err == nil; {
	case !found && !errors.Is(err, store.ErrNotFound):
		return err
	case t.cancels && !found:
		t.Rejected = fmt.Sprintf("there is no alarm %q to cancel", t.ID)
		return t.writeRejection(ctx, q, source)
	case t.cancels:
		t.Alarm = existing
		return nil // the row stays new until the hunt has stopped
	case found:
		t.Alarm, t.Duplicate, t.Remark = existing, true, "this alarm id was raised before"
	default:
		if err := t.writeAlarm(ctx, q, source); err != nil {
			return err
		}
	}
	return t.writeRow(ctx, q)
}

func (t *ticket) writeAlarm(ctx context.Context, q store.Queries, source Source) error {
	now := time.Now().UTC().Truncate(time.Microsecond)
	routed := hunt.Route(t.home, now, t.Origin, t.Type)
	t.history = []store.Entry{{At: now, Kind: store.KindRaised, Group: routed.Group, Detail: t.Remark}, routed}
	if routed.Group == rules.NoCall {
		t.history = append(t.history, store.Entry{At: now, Kind: store.KindLogged, Group: routed.Group})
	}
	p := newProgress(store.Alarm{Site: t.Site, ID: t.ID, CallID: newCallID(now), Source: string(source),
		Origin: t.Origin, Type: t.Type, Text: t.Text, State: store.Ringing, Active: true, RaisedAt: now})
	var events []store.QueueEvent
	for i := range t.history {
		t.history[i].Seq = i + 1
		p.apply(t.history[i])
		events = append(events, p.queueEvents(t.history[i])...)
	}
	t.Alarm = p.Alarm
	if err := q.InsertAlarm(ctx, p.Alarm); err != nil {
		return err
	}
	if err := q.AppendJournal(ctx, p.Alarm, t.history); err != nil {
		return err
	}
	if err := q.InsertCDR(ctx, p.cdr()); err != nil {
		return err
	}
	return q.AppendQueueLog(ctx, p.Alarm, events)
}

func (t *ticket) writeRow(ctx context.Context, q store.Queries) error {
	if t.Row == 0 {
		return nil
	}
	return q.AcceptRequest(ctx, t.Row, t.Alarm, t.Remark)
}

func (t *ticket) writeRejection(ctx context.Context, q store.Queries, source Source) error {
	if t.Row != 0 {
		if err := q.RejectRequest(ctx, t.Row, t.Rejected); err != nil {
			return err
		}
	}
	// Somebody at the CLI sees the refusal, and a stray cancel harms nobody.
	if source == FromCLI || t.cancels {
		return nil
	}
	return q.RaiseFault(ctx, t.fault(source))
}

func (s *Service) act(source Source, tickets []*ticket) {
	for _, t := range tickets {
		for _, entry := range t.history {
			s.publish(Update{t.Alarm, entry})
		}
		if t.history != nil && t.Alarm.Active {
			s.start(s.newRecorder(t.Alarm, t.history), t.history)
		}
		if t.Rejected != "" {
			s.Log.Warn("rejected a request", "source", source, "site", t.Site, "id", store.Clip(t.ID, maxID), "reason", t.Rejected)
		}
		if source == FromAMI {
			s.announceReceipt(t)
		}
	}
	for _, t := range tickets {
		if running := s.lookUp(t.Alarm.CallID); t.cancels && running != nil {
			running.hunt.Cancel("by " + strings.ToUpper(string(source)))
		}
	}
}

// finishCancels waits until the cancelled alarms are stored as over. One that
// was confirmed first stays confirmed.
func (s *Service) finishCancels(ctx context.Context, tickets []*ticket) error {
	cancels := slices.DeleteFunc(slices.Clone(tickets), func(t *ticket) bool { return !t.cancels || t.Rejected != "" })
	if len(cancels) == 0 {
		return nil
	}
	for _, t := range cancels {
		if running := s.lookUp(t.Alarm.CallID); running != nil {
			select {
			case <-running.recorder.ended:
			case <-ctx.Done():
				return fmt.Errorf("alarm %q has stopped ringing, but that is not stored yet: %w", t.ID, ctx.Err())
			}
		}
	}
	return s.Store.Write(ctx, func(q store.Queries) (err error) {
		for _, t := range cancels {
			if t.Alarm, err = q.Alarm(ctx, t.Site, t.ID); err != nil {
				return err
			}
			if err := t.writeRow(ctx, q); err != nil {
				return err
			}
		}
		return nil
	})
}
