package sim

import (
	"sync"
	"time"
)

// A broadcast wakes everyone who waits for some state to change. The lock that
// guards the state guards the broadcast too.
type broadcast struct{ ch chan struct{} }

// next returns a channel that the next notify closes.
func (b *broadcast) next() <-chan struct{} {
	if b.ch == nil {
		b.ch = make(chan struct{})
	}
	return b.ch
}

func (b *broadcast) notify() {
	if b.ch != nil {
		close(b.ch)
		b.ch = nil
	}
}

// A latch is an event that happens once, however often it is reported.
type latch struct {
	done <-chan struct{}
	set  func()
}

func newLatch() latch {
	ch := make(chan struct{})
	return latch{ch, sync.OnceFunc(func() { close(ch) })}
}

func (l latch) isSet() bool {
	select {
	case <-l.done:
		return true
	default:
		return false
	}
}

// elapses reports whether d passes before stop is closed.
func elapses(d time.Duration, stop <-chan struct{}) bool {
	select {
	case <-time.After(d):
		return true
	case <-stop:
		return false
	}
}
