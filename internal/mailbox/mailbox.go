// Package mailbox is an ordered queue whose senders never wait.
//
// Asterisk drops a client that stops reading for 100 ms, so whatever reads a
// socket, or hands its events on, must not block on a slow consumer.
package mailbox

import (
	"context"
	"sync"
)

// A Box carries values from any number of senders to one receiver.
type Box[T any] struct {
	mu    sync.Mutex
	items []T
	ready chan struct{}
}

// New returns an empty Box.
func New[T any]() *Box[T] {
	return &Box[T]{ready: make(chan struct{}, 1)}
}

// Put appends item.
func (b *Box[T]) Put(item T) {
	b.mu.Lock()
	defer b.mu.Unlock()
	b.items = append(b.items, item)
	select {
	case b.ready <- struct{}{}:
	default:
	}
}

// Len is the number of items waiting.
func (b *Box[T]) Len() int {
	b.mu.Lock()
	defer b.mu.Unlock()
	return len(b.items)
}

// Next returns the oldest item, waiting for one if need be. What was put
// before ctx ended is still delivered; after that the error is ctx's cause.
func (b *Box[T]) Next(ctx context.Context) (T, error) {
	for {
		ended := context.Cause(ctx)
		item, ok := b.Take()
		if ok {
			return item, nil
		}
		if ended != nil {
			return item, ended
		}
		select {
		case <-b.ready:
		case <-ctx.Done():
		}
	}
}

// Take returns the oldest item if there is one.
func (b *Box[T]) Take() (item T, ok bool) {
	b.mu.Lock()
	defer b.mu.Unlock()
	if len(b.items) == 0 {
		return item, false
	}
	item, b.items[0] = b.items[0], item
	b.items = b.items[1:]
	return item, true
}
