// Package events puts the journal in one order, and passes it on: to streams,
// to the webhooks' outbox, and to the sums that reports are made of.
//
// It works behind the alarms, from what they have committed, so it can never
// hold one up; and all of it in one transaction, so nothing is passed on twice.
package events

import (
	"context"
	"encoding/json"
	"fmt"
	"log/slog"
	"slices"
	"sync"
	"time"

	"tocsin/internal/catalog"
	"tocsin/internal/store"
)

const (
	atOnce = 500
	// gather lets an alarm's first call go out before we use the database.
	gather   = 40 * time.Millisecond
	backstop = 5 * time.Second
)

// A Dispatcher is the one writer that numbers events.
type Dispatcher struct {
	store   *store.Store
	sites   *catalog.Catalog
	observe func([]store.Event)
	log     *slog.Logger
	wake    chan struct{}

	mu      sync.Mutex
	changed chan struct{}
}

// New returns a Dispatcher that tells observe of the events it has committed.
func New(db *store.Store, sites *catalog.Catalog, observe func([]store.Event), log *slog.Logger) *Dispatcher {
	return &Dispatcher{store: db, sites: sites, observe: observe, log: log, wake: make(chan struct{}, 1), changed: make(chan struct{})}
}

// Wake says that the journal has grown. It does not wait.
func (d *Dispatcher) Wake() {
	select {
	case d.wake <- struct{}{}:
	default:
	}
}

// Changed returns a channel that is closed once there are newer events than now.
func (d *Dispatcher) Changed() <-chan struct{} {
	d.mu.Lock()
	defer d.mu.Unlock()
	return d.changed
}

// Run dispatches until ctx ends.
func (d *Dispatcher) Run(ctx context.Context) {
	for failing := false; ; {
		err := d.catchUp(ctx)
		if err != nil && !failing && ctx.Err() == nil {
			d.log.Error("cannot pass events on; they keep", "error", err)
		}
		failing = err != nil
		select {
		case <-ctx.Done():
			return
		case <-d.wake:
			time.Sleep(gather)
		case <-time.After(backstop):
		}
	}
}

func (d *Dispatcher) catchUp(ctx context.Context) error {
	for {
		if more, err := d.store.HasUnnumberedEvents(ctx); !more {
			return err
		}
		var events []store.Event
		err := d.store.Write(ctx, func(q store.Queries) (err error) {
			if events, err = q.NumberEvents(ctx, atOnce); err != nil {
				return err
			}
			if err := d.tally(ctx, q, events); err != nil {
				return err
			}
			return post(ctx, q, events)
		})
		if err != nil || len(events) == 0 {
			return err
		}
		d.observe(events)
		d.mu.Lock()
		close(d.changed)
		d.changed = make(chan struct{})
		d.mu.Unlock()
	}
}

// Outcome returns what an event adds to the reports: it must end an alarm that rang in earnest.
func Outcome(e store.Event) (t store.Tally, ok bool) {
	switch e.Entry.Kind {
	case store.KindConfirmed:
		t.Confirmed, t.TotalMS = 1, e.Entry.At.Sub(e.Alarm.RaisedAt).Milliseconds()
		t.MaxMS = t.TotalMS
	case store.KindUnanswered:
		t.Unanswered = 1
	case store.KindCancelled:
		t.Cancelled = 1
	default:
		return t, false
	}
	return t, !e.Alarm.IsTest()
}

func (d *Dispatcher) tally(ctx context.Context, q store.Queries, events []store.Event) error {
	for _, e := range events {
		t, counts := Outcome(e)
		if !counts {
			continue
		}
		raised := e.Alarm.RaisedAt
		if home := d.sites.ByID(e.Alarm.Site); home != nil {
			raised = raised.In(home.Location)
		}
		for _, by := range [][2]string{{store.ByHour, raised.Format("15")}, {store.ByGroup, e.Alarm.Group}, {store.ByOrigin, e.Alarm.Origin}} {
			t.Label = by[1]
			if err := q.AddTally(ctx, e.Alarm.Site, by[0], raised.Format(time.DateOnly), t); err != nil {
				return err
			}
		}
	}
	return nil
}

func post(ctx context.Context, q store.Queries, events []store.Event) (err error) {
	var letters []store.Letter
	webhooks := map[string][]store.Webhook{}
	for _, e := range events {
		site := e.Alarm.Site
		if webhooks[site] == nil {
			if webhooks[site], err = q.Webhooks(ctx, site); err != nil {
				return err
			}
		}
		for _, hook := range webhooks[site] {
			if len(hook.Kinds) > 0 && !slices.Contains(hook.Kinds, string(e.Entry.Kind)) {
				continue
			}
			payload, err := json.Marshal(e)
			if err != nil {
				return err
			}
			letters = append(letters, store.Letter{Site: site, Destination: hook.ID, MessageID: fmt.Sprint("event_", e.ID), Payload: string(payload)})
		}
	}
	return q.PostLetters(ctx, letters)
}
