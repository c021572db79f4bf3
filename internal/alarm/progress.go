package alarm

import (
	"fmt"
	"maps"
	"strconv"
	"time"

	"tocsin/internal/pbx"
	"tocsin/internal/store"
)

// progress is an alarm as its journal so far leaves it. The alarm's row, cdr,
// queue_log and faults are all derived from it, so they cannot disagree.
type progress struct {
	store.Alarm
	pickedUp map[string]time.Time // by channel, for calls that are up
	channel  string               // of the call that confirmed
	closedAt time.Time
}

func newProgress(a store.Alarm) progress { return progress{Alarm: a, pickedUp: map[string]time.Time{}} }

func (p *progress) clone() progress {
	clone := *p
	clone.pickedUp = maps.Clone(p.pickedUp)
	return clone
}

func (p *progress) apply(e store.Entry) {
	end := func(state store.State) { p.State, p.EndedAt, p.Active, p.closedAt = state, e.At, false, e.At }
	switch e.Kind {
	case store.KindRaised, store.KindRouted, store.KindEscalated:
		p.Group = e.Group
	case store.KindAnswered:
		p.pickedUp[e.Channel] = e.At
	case store.KindMissed:
		delete(p.pickedUp, e.Channel)
	case store.KindConfirmed:
		p.State, p.EndedAt, p.ConfirmedBy, p.Group, p.channel = store.Confirmed, e.At, e.Phone, e.Group, e.Channel
		if e.Channel == "" { // from the console, so there is no call to complete
			p.Active, p.closedAt, p.pickedUp[""] = false, e.At, e.At
		}
	case store.KindCompleted:
		p.Active, p.closedAt = false, e.At
	case store.KindCancelled:
		end(store.Cancelled)
	case store.KindUnanswered:
		end(store.Unanswered)
	case store.KindLogged:
		end(store.Logged)
	}
}

func (p *progress) cdr() store.CDR {
	return store.CDR{
		Site: p.Site, UniqueID: p.CallID, UserField: p.ID,
		CallerID: pbx.Line{}.CallerID(p.Origin, p.Type), Src: p.Origin,
		Queue: p.Group, Dst: p.ConfirmedBy, DstChannel: p.channel,
		Start: p.RaisedAt, Answer: p.pickedUp[p.channel], End: p.closedAt,
	}
}

// queueEvents returns what Asterisk's Queue() would have logged for an entry
// that has just been applied. Places in the queue are always 1.
func (p *progress) queueEvents(e store.Entry) []store.QueueEvent {
	event := func(name string, data ...string) store.QueueEvent {
		qe := store.QueueEvent{Time: e.At, Queue: e.Group, Agent: e.Phone, Event: name}
		if qe.Agent == "" {
			qe.Agent = "NONE"
		}
		copy(qe.Data[:], data)
		return qe
	}
	seconds := func(d time.Duration) string { return strconv.Itoa(int(d / time.Second)) }
	wait, took := seconds(e.At.Sub(p.RaisedAt)), seconds(time.Duration(e.TookMS)*time.Millisecond)

	switch e.Kind {
	case store.KindRaised:
		return []store.QueueEvent{event("ENTERQUEUE", "", p.Origin, "1")}
	case store.KindMissed:
		missed := event("RINGNOANSWER", strconv.FormatInt(e.TookMS, 10))
		if e.Outcome == store.PassedOn {
			return []store.QueueEvent{missed, event("EXITWITHKEY", keyPassOn, "1", "1", wait)}
		}
		return []store.QueueEvent{missed}
	case store.KindConfirmed:
		if e.Channel == "" {
			return []store.QueueEvent{event("CONNECT", wait, "", "0"), event("COMPLETEAGENT", wait, "0", "1")}
		}
		return []store.QueueEvent{event("CONNECT", wait, e.Channel, took)}
	case store.KindCompleted:
		name := "COMPLETECALLER" // the alarm, so to speak, hung up
		if e.Outcome == store.HungUp {
			name = "COMPLETEAGENT"
		}
		return []store.QueueEvent{event(name, seconds(p.EndedAt.Sub(p.RaisedAt)), took, "1")}
	case store.KindCancelled:
		return []store.QueueEvent{event("ABANDON", "1", "1", wait)}
	case store.KindUnanswered:
		return []store.QueueEvent{event("EXITWITHTIMEOUT", "1", "1", wait)}
	case store.KindLogged:
		return []store.QueueEvent{event("EXITEMPTY", "1", "1", wait)}
	}
	return nil
}

func (p *progress) faults(e store.Entry) []store.Fault {
	switch e.Kind {
	case store.KindUnanswered:
		if p.IsTest() {
			return nil // whoever placed it is watching
		}
		return []store.Fault{{Site: p.Site, Kind: store.FaultUnanswered, Subject: p.ID,
			Message: fmt.Sprintf("%s (origin %q, type %q)", e.Detail, p.Origin, p.Type)}}
	case store.KindFault:
		return []store.Fault{{Site: p.Site, Kind: string(e.Outcome), Subject: e.Group, Message: e.Detail}}
	}
	return nil
}
