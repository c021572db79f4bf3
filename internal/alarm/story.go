package alarm

import (
	"cmp"
	"fmt"
	"time"

	"tocsin/internal/store"
)

var outcomeWords = map[store.Outcome]string{
	store.NoAnswer:    "did not answer",
	store.Busy:        "was busy",
	store.Refused:     "refused the call",
	store.Unreachable: "could not be reached",
	store.NoKey:       "answered, but pressed no key",
	store.PassedOn:    "passed it on",
	store.HungUp:      "hung up without confirming",
	store.Stopped:     "was released",
	store.Lost:        "lost the call when Asterisk or Tocsin went down",
}

// Describe puts a journal entry into words.
func Describe(a store.Alarm, e store.Entry) string {
	var words string
	switch e.Kind {
	case store.KindRaised:
		words = fmt.Sprintf("raised from %s, type %s", cmp.Or(a.Origin, "(no origin)"), cmp.Or(a.Type, "(none)"))
	case store.KindRouted:
		words = "routed to " + e.Group
	case store.KindEscalated:
		words = "escalated to " + e.Group
	case store.KindOnLine:
		words = "the room is on the line"
	case store.KindJoined:
		words = "the carer is talking to the room"
	case store.KindCalledBack:
		words = "calling the room back on " + e.Phone
	case store.KindResumed:
		words = "resumed from the database"
	case store.KindDialled:
		words = fmt.Sprintf("ringing %s (round %d)", e.Phone, e.Round)
	case store.KindAnswered:
		words = e.Phone + " answered"
	case store.KindMissed:
		words = e.Phone + " " + outcomeWords[e.Outcome]
	case store.KindConfirmed:
		words = fmt.Sprintf("confirmed by %s after %v", e.Phone, e.At.Sub(a.RaisedAt).Round(100*time.Millisecond))
	case store.KindCompleted:
		words = fmt.Sprintf("call with %s ended", e.Phone)
	case store.KindLogged:
		words = "logged, as no call was due"
	default:
		words = string(e.Kind)
	}
	if e.Detail != "" {
		words += ": " + e.Detail
	}
	return words
}
