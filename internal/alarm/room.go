package alarm

import (
	"context"
	"crypto/rand"
	"errors"
	"slices"
	"sync"
	"sync/atomic"
	"time"

	"tocsin/ari"
	"tocsin/dialplan"
	"tocsin/internal/pbx"
	"tocsin/internal/prompt"
	"tocsin/internal/site"
	"tocsin/internal/store"
)

const (
	reassureGap  = 4 * time.Second
	callBackRing = 30 * time.Second
	// stasisPatience is for a call to get from its AGI into Stasis.
	stasisPatience = 10 * time.Second
)

// Why a resident stops waiting.
var (
	errInvited   = errors.New("a carer is here")
	errDismissed = errors.New("the call is over")
	errHandOver  = errors.New("shutting down with nobody found")
)

// A room is the far end of an alarm that came from a terminal. It has at most
// one resident on the line, and may have none.
type room struct {
	sw      *pbx.Switch
	script  *script
	alarm   store.Alarm
	site    func() *site.Site
	calls   sync.WaitGroup
	calling atomic.Pointer[context.Context] // as in the latest request

	mu     sync.Mutex
	latest *resident
	closed bool
}

// A resident is a call with the room. Its own goroutine owns the channel.
type resident struct {
	invitation chan *pbx.Bridge
	dismiss    context.CancelCauseFunc
	// settled ends once it is on the line, or never will be; present once it is gone.
	settled, present context.Context
	invite           context.CancelCauseFunc
}

func newRoom(sw *pbx.Switch, s *script, a store.Alarm, home func() *site.Site) *room {
	return &room{sw: sw, script: s, alarm: a, site: home}
}

// admit takes over a channel that called in.
func (r *room) admit(channelID string) bool {
	if r.answer(channelID, stasisPatience) == nil {
		return false
	}
	r.script.journal.Record(store.Entry{At: time.Now(), Kind: store.KindOnLine, Channel: channelID})
	return true
}

// resume takes over the call, if any, that was up before a restart.
func (r *room) resume(history []store.Entry) {
	for _, entry := range slices.Backward(history) {
		if entry.Kind == store.KindOnLine || entry.Kind == store.KindCalledBack {
			r.answer(entry.Channel, time.Hour) // it ends when Asterisk is back and lacks the channel
			return
		}
	}
}

func (r *room) answer(channelID string, patience time.Duration) *resident {
	return r.seat(patience, func() *pbx.Call { return r.sw.Adopt(channelID) }, nil)
}

// callBack rings the room. It returns nil if it cannot be dialled.
func (r *room) callBack() *resident {
	line, ok := pbx.LineTo(r.site(), r.alarm.CallBack)
	if !ok {
		return nil
	}
	channelID := r.sw.ChannelID(r.alarm.CallID + ".room." + rand.Text()[:8])
	r.script.journal.Record(store.Entry{At: time.Now(), Kind: store.KindCalledBack, Phone: r.alarm.CallBack, Channel: channelID})
	return r.seat(callBackRing, func() *pbx.Call { return r.sw.NewCall(channelID) }, func(ctx context.Context, call *pbx.Call) error {
		return call.Dial(ctx, line, line.CallerID("", ""), callBackRing)
	})
}

// seat starts a resident in place of the one before. dial is nil if the call is up.
func (r *room) seat(patience time.Duration, newCall func() *pbx.Call, dial func(context.Context, *pbx.Call) error) *resident {
	r.mu.Lock()
	defer r.mu.Unlock()
	if r.closed {
		return nil
	}
	if r.latest != nil {
		r.latest.dismiss(errDismissed)
	}
	r.script.Prepare()
	who, call := &resident{invitation: make(chan *pbx.Bridge, 1)}, newCall()
	var ctx, waiting context.Context
	var settle, leave context.CancelFunc
	ctx, who.dismiss = context.WithCancelCause(context.Background())
	waiting, who.invite = context.WithCancelCause(ctx)
	who.present, leave = context.WithCancel(context.Background())
	who.settled, settle = context.WithCancel(who.present)
	r.latest = who
	r.calls.Go(func() {
		defer leave()
		defer func() { r.hangUp(call, context.Cause(ctx)) }()
		answering, cancel := context.WithTimeout(ctx, patience)
		defer cancel()
		if dial != nil && dial(ctx, call) != nil || call.AwaitAnswer(answering) != nil {
			return
		}
		settle()
		if r.reassure(waiting, call, dial != nil) && call.Enter(ctx, <-who.invitation) == nil {
			_ = call.AwaitEnd(ctx) // whichever side ends it
		}
	})
	return who
}

// reassure keeps the resident company, and reports whether a carer has come.
func (r *room) reassure(ctx context.Context, call *pbx.Call, carerIsWaiting bool) bool {
	if carerIsWaiting {
		return errors.Is(call.AwaitEnd(ctx), errInvited)
	}
	t := &talk{script: r.script, ctx: ctx, call: call}
	for !t.done() {
		t.say(prompt.Reassure)
		t.pause(reassureGap)
	}
	return errors.Is(t.err, errInvited)
}

func (r *room) hangUp(call *pbx.Call, why error) {
	switch {
	case call.Outgoing():
		call.Close(ari.Normal)
	case errors.Is(why, errHandOver):
		call.Release(dialplan.NextDegraded)
	default:
		call.Release("") // to be sent the disconnect command
	}
}

// occupant returns the resident, if one is on the line or about to be.
func (r *room) occupant() *resident {
	if r == nil {
		return nil
	}
	r.mu.Lock()
	defer r.mu.Unlock()
	if r.latest == nil || r.latest.present.Err() != nil {
		return nil
	}
	return r.latest
}

// close ends the room's call. With handOver it goes to Asterisk's own queues.
func (r *room) close(handOver bool) {
	if r == nil {
		return
	}
	r.mu.Lock()
	r.closed = true
	if r.latest != nil && handOver {
		r.latest.dismiss(errHandOver)
	} else if r.latest != nil {
		r.latest.dismiss(errDismissed)
	}
	r.mu.Unlock()
	r.calls.Wait()
}
