package sim

import (
	"cmp"
	"context"
	"fmt"
	"sync"
	"time"
)

// A Cast says what each phone behind an agent does when it is rung.
type Cast struct {
	Behaviours  map[string]Behaviour // by number
	Others      Behaviour
	AnswerAfter time.Duration
	// TalkFor is how long someone who has confirmed stays on before hanging up.
	// With zero they wait for the far end.
	TalkFor time.Duration
}

// Serve plays the cast on every incoming call until ctx ends. narrate is called
// from several goroutines.
func (a *Agent) Serve(ctx context.Context, cast Cast, narrate func(number, what string)) {
	var calls sync.WaitGroup
	defer calls.Wait()
	for {
		call, err := a.Next(ctx, "")
		if err != nil {
			return
		}
		calls.Go(func() {
			narrate(call.Number, fmt.Sprintf("rings, showing %q", call.CallerName))
			behaviour := cmp.Or(cast.Behaviours[call.Number], cast.Others)
			behaviour.play(ctx, call, cast, func(what string) { narrate(call.Number, what) })
		})
	}
}
