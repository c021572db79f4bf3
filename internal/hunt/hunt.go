package hunt

import (
	"context"
	"time"

	"tocsin/internal/mailbox"
	"tocsin/internal/store"
	"tocsin/rules"
)

// A Hunt looks for somebody to take one Order.
type Hunt struct {
	hunter *Hunter
	order  Order
	mail   *mailbox.Box[message]
	done   chan struct{}

	// The rest belongs to the hunt's goroutine.
	claim    *claim
	wanted   map[string]target // by line key
	timer    *time.Timer
	routed   string      // the group that the rules chose
	group    rules.Group // the one being rung, which differs after an escalation
	round    *round
	legs     map[*leg]struct{}
	attempts int
	began    time.Time // when it first could ring
	reported string    // the group last reported as unreachable

	outageDue   time.Time // when the wait for Asterisk becomes a fault
	outageNoted bool

	over      bool // confirmed, cancelled or given up
	suspended bool // Tocsin is stopping
}

// A message is something that the hunt's goroutine must act on.
type message interface{ deliver(h *Hunt) }

func newHunt(hunter *Hunter, order Order) *Hunt {
	h := &Hunt{hunter: hunter, order: order, mail: mailbox.New[message](), done: make(chan struct{}), legs: map[*leg]struct{}{}}
	h.claim = &claim{grant: func(line string) { h.mail.Put(granted{line}) }}
	h.timer = time.AfterFunc(time.Hour, func() { h.mail.Put(wake{}) })
	return h
}

// Cancel ends the hunt, unless it is over already. It does not wait.
func (h *Hunt) Cancel(detail string) { h.mail.Put(cancel{detail}) }

// Confirm does the same on the word of somebody who is not on a phone.
func (h *Hunt) Confirm(by string) { h.mail.Put(confirm{by}) }

// Done is closed once the hunt has ended or been suspended, and has no call left.
func (h *Hunt) Done() <-chan struct{} { return h.done }

// Suspended reports, once Done, whether it was cut short with nobody found.
func (h *Hunt) Suspended() bool { return !h.over }

func (h *Hunt) run() {
	defer h.timer.Stop()
	// Mail that is left may hold a phone, which must go back to the board.
	for !h.over && !h.suspended || len(h.legs) > 0 || h.mail.Len() > 0 {
		m, _ := h.mail.Next(context.Background())
		m.deliver(h)
		h.advance(time.Now())
	}
}

// wake only makes the hunt advance.
type wake struct{}

func (wake) deliver(*Hunt) {}

type cancel struct{ detail string }

func (m cancel) deliver(h *Hunt) {
	if !h.over {
		h.end(store.Entry{Kind: store.KindCancelled, Detail: m.detail}, "the alarm was cancelled")
	}
}

type confirm struct{ by string }

func (m confirm) deliver(h *Hunt) {
	if !h.over {
		h.end(store.Entry{Kind: store.KindConfirmed, Phone: m.by}, "confirmed by "+m.by)
	}
}

type suspend struct{ hangUp bool }

func (m suspend) deliver(h *Hunt) {
	h.suspended = true
	if m.hangUp {
		h.record(h.stopLegs(errShutdown, "Tocsin was stopping")...)
		for l := range h.legs {
			l.stop(errShutdown)
		}
	}
}

// granted is a phone from the board. The hunt may have moved on since it asked.
type granted struct{ line string }

func (m granted) deliver(h *Hunt) {
	if target, ok := h.wanted[m.line]; ok {
		h.dial(target)
	} else {
		h.hunter.board.giveBack(m.line)
	}
}

type legAnswered struct {
	leg *leg
	at  time.Time
}

func (m legAnswered) deliver(h *Hunt) {
	if l := m.leg; !l.settled && l.answeredAt.IsZero() {
		l.answeredAt = m.at
		l.round.answered(m.at)
		h.record(l.entry(store.KindAnswered, m.at))
	}
}

type legMissed struct {
	leg     *leg
	outcome store.Outcome
	detail  string
}

func (m legMissed) deliver(h *Hunt) {
	if !m.leg.settled {
		h.record(m.leg.miss(m.outcome, m.detail))
	}
}

// legConfirmed is a bid. The first wins; the others have been stopped by then.
type legConfirmed struct{ leg *leg }

func (m legConfirmed) deliver(h *Hunt) {
	l := m.leg
	if l.settled {
		return
	}
	l.settled, h.over = true, true
	missed := h.stopLegs(errConfirmedElsewhere, "confirmed by "+l.phone)
	confirmed := l.entry(store.KindConfirmed, time.Now())
	confirmed.TookMS = l.answeredAt.Sub(l.dialledAt).Milliseconds()
	h.hunter.board.used(l.line.Key, confirmed.At)
	l.won <- h.record(append(missed, confirmed)...)
}

// legCompleted ends the call that confirmed.
type legCompleted struct {
	leg     *leg
	outcome store.Outcome
}

func (m legCompleted) deliver(h *Hunt) {
	completed := m.leg.entry(store.KindCompleted, time.Now())
	completed.Outcome, completed.TookMS = m.outcome, completed.At.Sub(m.leg.answeredAt).Milliseconds()
	h.hunter.board.used(m.leg.line.Key, completed.At)
	h.record(completed)
}

// legGone is a leg's last word: its channel is hung up.
type legGone struct{ leg *leg }

func (m legGone) deliver(h *Hunt) {
	delete(h.legs, m.leg)
	h.hunter.board.release(m.leg.line.Key)
}

// end closes the hunt with no call to carry on.
func (h *Hunt) end(last store.Entry, why string) {
	h.over = true
	cause := errOver
	if last.Kind == store.KindConfirmed {
		cause = errConfirmedElsewhere
	}
	missed := h.stopLegs(cause, why)
	last.At, last.Group = time.Now(), h.group.Name
	h.record(append(missed, last)...)
}

// stopLegs hangs up the calls that might yet confirm, and returns their entries.
func (h *Hunt) stopLegs(cause error, why string) (missed []store.Entry) {
	for l := range h.legs {
		if !l.settled {
			missed = append(missed, l.miss(store.Stopped, why))
			l.stop(cause)
		}
	}
	return missed
}

func (h *Hunt) record(entries ...store.Entry) <-chan struct{} {
	return h.order.Journal.Record(entries...)
}
