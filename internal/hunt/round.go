package hunt

import (
	"slices"
	"time"

	"tocsin/internal/store"
	"tocsin/rules"
)

const (
	// roundPause follows a round whose last call was turned down, so that
	// phones which fail at once are not dialled in a tight loop.
	roundPause = 2 * time.Second
	// answerGrace keeps a simultaneous round open for somebody who has just
	// picked up, but not for the whole of a voicemail recording.
	answerGrace = 8 * time.Second
	// ringSlack lets legs that ring out report before their round is closed.
	ringSlack = 500 * time.Millisecond
)

// A round is one pass through a group's phones. A phone that is taken by
// another alarm is waited for during one ring time, as if it rang unanswered;
// so a hunt that gets no phone at all still escalates.
type round struct {
	number    int
	tried     map[string]bool
	open      int       // calls of this round that may yet confirm
	notBefore time.Time // end of the pause that precedes it
	deadline  time.Time // zero while there is none

	reached  bool // some phone was not unreachable
	declined bool // the latest call was turned down
}

func newRound(number int) *round { return &round{number: number, tried: map[string]bool{}} }

// wanted lists the phones that may be rung now.
func (r *round) wanted(group rules.Group) []string {
	if group.Mode != rules.Simultaneous && r.open > 0 {
		return nil
	}
	return slices.DeleteFunc(slices.Clone(group.Phones), func(phone string) bool { return r.tried[phone] })
}

// await starts the wait for taken phones, unless a deadline is running.
func (r *round) await(group rules.Group, now time.Time) {
	if r.deadline.IsZero() && (r.open == 0 || group.Mode == rules.Simultaneous) {
		r.deadline = later(now, r.notBefore).Add(group.Ring + ringSlack)
	}
}

func (r *round) dialled(group rules.Group, phone string) {
	if group.Mode != rules.Simultaneous || len(r.tried) == 0 {
		r.deadline = time.Time{}
	}
	r.tried[phone] = true
	r.open++
}

func (r *round) answered(now time.Time) {
	if !r.deadline.IsZero() {
		r.deadline = later(r.deadline, now.Add(answerGrace))
	}
}

func (r *round) missed(phone string, outcome store.Outcome) {
	r.open--
	r.reached = r.reached || outcome != store.Unreachable
	r.declined = outcome != store.NoAnswer && outcome != store.NoKey
	if outcome == store.Lost || outcome == store.Stopped {
		delete(r.tried, phone) // through no fault of its own
	}
}

func (r *round) over(group rules.Group, now time.Time) bool {
	return r.open == 0 && len(r.wanted(group)) == 0 || !r.deadline.IsZero() && !now.Before(r.deadline)
}

// next is the following round of the same group.
func (r *round) next(now time.Time) *round {
	next := newRound(r.number + 1)
	if r.declined && r.open == 0 {
		next.notBefore = now.Add(roundPause)
	}
	return next
}

// unreachable reports whether phones were dialled and none of them rang.
func (r *round) unreachable() bool { return len(r.tried) > 0 && r.open == 0 && !r.reached }

func later(a, b time.Time) time.Time {
	if a.After(b) {
		return a
	}
	return b
}
