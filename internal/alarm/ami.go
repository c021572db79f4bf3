package alarm

import (
	"context"
	"time"

	"tocsin/ami"
	"tocsin/internal/catalog"
	"tocsin/internal/store"
)

// userEvent is the name under which progress is reported over AMI.
const userEvent = "TocsinAlarm"

// WatchInbox takes the requests made over AMI whenever notice says that there
// may be some, until ctx ends.
func (s *Service) WatchInbox(ctx context.Context, notice <-chan struct{}) {
	const backstop, retry = 10 * time.Second, 500 * time.Millisecond
	trouble := outage{log: s.Log, what: "cannot take requests made over AMI; Asterisk keeps them"}
	for wait := backstop; ; {
		select {
		case <-ctx.Done():
			return
		case <-notice:
		case <-time.After(wait):
		}
		err := s.Manager.EmptyInbox(ctx, func(requests []store.Request) error {
			if len(s.Sites.Sites()) == 0 {
				return catalog.ErrNoSite
			}
			_, err := s.Accept(ctx, FromAMI, requests...)
			return err
		})
		if ctx.Err() != nil {
			return
		}
		trouble.note(err)
		if wait = backstop; err != nil {
			wait = retry
		}
	}
}

func (s *Service) announce(u Update) {
	s.sendUserEvent(u.Alarm, string(u.Entry.Kind),
		ami.Field{Key: "Phone", Value: u.Entry.Phone}, ami.Field{Key: "Outcome", Value: string(u.Entry.Outcome)})
}

// announceReceipt answers a request that no journal entry will.
func (s *Service) announceReceipt(t *ticket) {
	switch {
	case t.Rejected != "":
		refused := store.Alarm{Site: t.Site, State: "rejected"}
		if t.Site != "" { // otherwise every site's software gets the event
			refused.ID, refused.Origin, refused.Type = store.Clip(oneLine(t.ID), maxID), t.Origin, t.Type
		}
		s.sendUserEvent(refused, "rejected", ami.Field{Key: "Reason", Value: store.Clip(t.Rejected, 250)})
	case t.Duplicate:
		s.sendUserEvent(t.Alarm, "duplicate")
	}
}

// sendUserEvent leaves the alarm's text out: the sender has it already.
func (s *Service) sendUserEvent(a store.Alarm, progress string, extra ...ami.Field) {
	s.Manager.Announce(userEvent, append([]ami.Field{
		{Key: "Site", Value: a.Site},
		{Key: "AlarmID", Value: a.ID},
		{Key: "Progress", Value: progress},
		{Key: "State", Value: string(a.State)},
		{Key: "Origin", Value: a.Origin},
		{Key: "Type", Value: a.Type},
		{Key: "Group", Value: a.Group},
		{Key: "ConfirmedBy", Value: a.ConfirmedBy},
		{Key: "CallID", Value: a.CallID},
	}, extra...)...)
}
