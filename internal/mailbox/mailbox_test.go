package mailbox

import (
	"context"
	"errors"
	"testing"
)

func TestKeepsOrderAndDeliversBeforeTheError(t *testing.T) {
	const items = 10_000
	box, over := New[int](), errors.New("over")
	ctx, end := context.WithCancelCause(t.Context())
	go func() {
		for i := range items {
			box.Put(i)
		}
		end(over)
	}()
	for want := range items {
		if got, err := box.Next(ctx); got != want || err != nil {
			t.Fatalf("got %d, %v; want %d", got, err, want)
		}
	}
	if _, err := box.Next(ctx); !errors.Is(err, over) {
		t.Errorf("got %v, want the context's cause", err)
	}
}
