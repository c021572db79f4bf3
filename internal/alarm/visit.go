package alarm

import (
	"context"
	"errors"
	"time"

	"tocsin/internal/prompt"
	"tocsin/internal/store"
)

// maxVisit frees the phone of a carer whose hang-up never arrived.
const maxVisit = 2 * time.Hour

var errRoomChanged = errors.New("the room has come or gone")

// visitRoom joins the carer who confirmed with the room, and offers to call the
// room back whenever it is not on the line.
func (t *talk) visitRoom() {
	const offers = 2
	if calling := t.room.calling.Load(); calling != nil && t.err == nil && t.room.occupant() == nil {
		t.until(*calling, t.call.AwaitEnd) // it may yet ask to talk
	}
	for offered := 0; t.err == nil; offered++ {
		if who := t.room.occupant(); who != nil {
			t.join(who)
			offered = -1
			continue
		}
		if offered == offers || t.room.alarm.CallBack == "" {
			return
		}
		t.keys = keyCallBack
		t.say(prompt.CallBack)
		t.pause(lastChance)
		wanted := t.key != ""
		t.keys, t.key = "", ""
		if wanted {
			t.callBack()
			offered = -1
		}
	}
}

func (t *talk) callBack() {
	t.say(prompt.Calling)
	if t.err != nil {
		return
	}
	who := t.room.callBack()
	if who != nil {
		t.until(who.settled, func(ctx context.Context) error { return t.call.Ringback(ctx, 2*callBackRing) })
	}
	if who == nil || who.present.Err() != nil {
		t.say(prompt.NoReply)
		t.pause(breath)
	}
}

// join lets the two talk, and returns once the resident's call is over.
func (t *talk) join(who *resident) {
	defer func() {
		who.dismiss(errDismissed)
		<-who.present.Done()
	}()
	t.until(who.settled, t.call.AwaitEnd)
	if t.err != nil || who.present.Err() != nil {
		return
	}
	bridge, err := t.room.sw.NewBridge(t.ctx)
	if t.err = err; err != nil {
		return
	}
	defer bridge.Close()
	who.invitation <- bridge
	who.invite(errInvited)
	if t.err = t.call.Enter(t.ctx, bridge); t.err != nil {
		return
	}
	t.journal.Record(store.Entry{At: time.Now(), Kind: store.KindJoined})
	t.until(who.present, func(ctx context.Context) error {
		ctx, cancel := context.WithTimeout(ctx, maxVisit)
		defer cancel()
		return t.call.AwaitEnd(ctx)
	})
}

// until runs step, and cuts it short when event ends.
func (t *talk) until(event context.Context, step func(context.Context) error) {
	ctx, cancel := context.WithCancelCause(t.ctx)
	defer cancel(nil)
	defer context.AfterFunc(event, func() { cancel(errRoomChanged) })()
	if t.err = step(ctx); errors.Is(t.err, errRoomChanged) {
		t.err = nil
	}
}
