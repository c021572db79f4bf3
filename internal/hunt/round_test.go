package hunt

import (
	"slices"
	"testing"
	"time"

	"tocsin/internal/store"
	"tocsin/rules"
)

var (
	start        = time.Date(2027, 1, 15, 21, 0, 0, 0, time.UTC)
	sequential   = rules.Group{Mode: rules.Sequential, Phones: []string{"a", "b"}, Ring: 20 * time.Second}
	simultaneous = rules.Group{Mode: rules.Simultaneous, Phones: []string{"a", "b"}, Ring: 20 * time.Second}
)

func at(seconds int) time.Time { return start.Add(time.Duration(seconds) * time.Second) }

func expectOverBetween(t *testing.T, r *round, group rules.Group, before, after int) {
	t.Helper()
	if r.over(group, at(before)) || !r.over(group, at(after)) {
		t.Errorf("the round should end between %d s and %d s; its deadline is %v", before, after, r.deadline.Sub(start))
	}
}

func TestSequentialRoundWaitsForItsCallThenOneRingForATakenPhone(t *testing.T) {
	r := newRound(1)
	r.await(sequential, at(0))
	r.dialled(sequential, "a")
	r.await(sequential, at(0))
	if r.wanted(sequential) != nil || r.over(sequential, at(3600)) {
		t.Error("it did not wait for the call in progress")
	}
	r.missed("a", store.NoAnswer)
	r.await(sequential, at(30))
	expectOverBetween(t, r, sequential, 50, 51)
}

func TestSimultaneousRoundIsNotHeldUpByVoicemail(t *testing.T) {
	r := newRound(1)
	r.await(simultaneous, at(0))
	for _, phone := range simultaneous.Phones {
		r.dialled(simultaneous, phone)
		r.await(simultaneous, at(5))
	}
	expectOverBetween(t, r, simultaneous, 25, 26)
	r.answered(at(24))
	expectOverBetween(t, r, simultaneous, 31, 32)
}

func TestAPhoneWhoseCallWasLostIsRungAgain(t *testing.T) {
	r := newRound(1)
	r.dialled(sequential, "a")
	r.missed("a", store.Lost)
	if got := r.wanted(sequential); !slices.Equal(got, []string{"a", "b"}) {
		t.Errorf("wanted %q", got)
	}
}

func TestOnlyARoundThatWasTurnedDownIsFollowedByAPause(t *testing.T) {
	for outcome, pause := range map[store.Outcome]bool{store.Busy: true, store.Unreachable: true, store.PassedOn: true, store.NoAnswer: false, store.NoKey: false} {
		r := newRound(1)
		r.dialled(sequential, "a")
		r.missed("a", outcome)
		if next := r.next(start); next.notBefore.After(start) != pause || next.number != 2 || r.unreachable() != (outcome == store.Unreachable) {
			t.Errorf("after %s: %+v", outcome, next)
		}
	}
}
