package telecare

import (
	"cmp"
	"context"
	"fmt"
	"slices"
	"time"

	"tocsin/internal/protocol"
	"tocsin/internal/site"
	"tocsin/internal/store"
)

// storePatience is how long a terminal is kept waiting for the database.
const storePatience = 2500 * time.Millisecond

// requestFor turns a message into a request. If the site does not know its
// account, that account stands in for the origin.
func requestFor(home *site.Site, m protocol.Message) (request store.Request, terminal site.Terminal, known bool) {
	terminal, known = home.Terminal(m.Account)
	request = store.Request{
		Site: home.Name, Origin: cmp.Or(terminal.Origin, m.Account), Type: m.Type, Text: m.Text,
		Signal: store.Signal{
			Terminal: cmp.Or(terminal.Account, m.Account), Code: m.Code, Element: m.Element,
			Technical: m.Technical, CallBack: terminal.Phone,
		},
	}
	if !known {
		request.Note = fmt.Sprintf("the site has no terminal with the account %s", m.Account)
	}
	return request, terminal, known
}

// store raises a request. If the database is too slow it gives up waiting,
// though the alarm may yet ring.
func (s *Service) store(ctx context.Context, request store.Request, cancels, heard bool) (store.Alarm, error) {
	type result struct {
		alarm store.Alarm
		err   error
	}
	stored := make(chan result, 1)
	go func() {
		ctx, cancel := context.WithTimeout(context.WithoutCancel(ctx), time.Minute)
		defer cancel()
		alarm, err := s.Alarms.Report(ctx, request)
		if err == nil && cancels {
			err = s.cancelAlarmsOf(ctx, alarm)
		}
		stored <- result{alarm, err}
		if err == nil && heard {
			if err := s.noteHeard(ctx, alarm.Site, alarm.Terminal); err != nil {
				s.Log.Warn("could not note that a terminal was heard", "site", alarm.Site, "account", alarm.Terminal, "error", err)
			}
		}
	}()
	select {
	case r := <-stored:
		return r.alarm, r.err
	case <-time.After(storePatience):
		return store.Alarm{}, fmt.Errorf("the database took more than %v", storePatience)
	}
}

// cancelAlarmsOf stops what the sender of a cancel message raised before it.
// A burglar's cancel must not silence a fire, so those are left to a person.
func (s *Service) cancelAlarmsOf(ctx context.Context, cancel store.Alarm) error {
	ringing, err := s.Store.Alarms(ctx, store.AlarmFilter{Site: cancel.Site, Terminal: cancel.Terminal, State: store.Ringing, Limit: 100})
	for _, alarm := range ringing {
		if err == nil && !alarm.Technical && alarm.RaisedAt.Before(cancel.RaisedAt) && !slices.Contains([]string{"fire", "smoke", "gas"}, alarm.Type) {
			_, err = s.Alarms.Report(ctx, store.Request{Action: "cancel", Site: alarm.Site, ID: alarm.ID})
		}
	}
	return err
}

func (s *Service) noteHeard(ctx context.Context, siteID, account string) error {
	now := time.Now()
	return s.Store.Write(ctx, func(q store.Queries) error {
		return q.NoteTerminal(ctx, store.Terminal{Site: siteID, Account: site.AccountKey(account), KnownAt: now, HeardAt: now})
	})
}
