package telecare

import "time"

const (
	// strayKeys may come before a message: the echo of our last key, or the
	// end of the last message arriving the slower way.
	strayKeys = 2
	maxKeys   = 200 // in one go, from a line that never falls quiet
)

// An expectation is what a line listens for.
type expectation struct {
	first, between time.Duration // how long to wait for a key
	accepts        func(keys string) bool
}

// A result is what listening brought.
type result struct {
	message string    // empty if none was accepted
	keys    [2]string // by way
}

// longest is the keys of whichever way brought more.
func (r result) longest() string {
	if len(r.keys[byAudio]) > len(r.keys[byAsterisk]) {
		return r.keys[byAudio]
	}
	return r.keys[byAsterisk]
}

// A listening is one wait for a message. The line's lock guards it.
type listening struct {
	expectation
	result
	from     time.Time // keys before this are our own, echoed
	deadline time.Time
	timer    *time.Timer // for when a key in the audio brings the deadline forward
	stop     func()
}

func newListening(e expectation, from time.Time, stop func()) *listening {
	l := &listening{expectation: e, from: from, stop: stop, timer: time.AfterFunc(time.Hour, stop)}
	l.allow(max(time.Until(from), 0) + e.first)
	return l
}

func (l *listening) allow(d time.Duration) {
	const slack = 50 * time.Millisecond // lets Asterisk's own timeout come first
	l.deadline = time.Now().Add(d)
	l.timer.Reset(d + slack)
}

func (l *listening) add(by way, key rune) {
	if l.message != "" || time.Now().Before(l.from) {
		return
	}
	l.keys[by] += string(key)
	keys := l.keys[by]
	if len(keys) > strayKeys { // a stray alone must not cut short the wait for a message
		l.allow(l.between)
	} else {
		l.allow(max(l.first, l.between))
	}
	for skip := 0; skip <= strayKeys && skip < len(keys) && l.message == ""; skip++ {
		// One way may catch only a scrap of something longer, and that may look like an ACK.
		if scrap := len(l.longest()) > 2*len(keys)+strayKeys; !scrap && l.accepts(keys[skip:]) {
			l.message = keys[skip:]
		}
	}
	if l.message != "" || len(keys) >= maxKeys {
		l.stop()
	}
}
