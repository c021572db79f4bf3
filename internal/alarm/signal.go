package alarm

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"slices"
	"strings"
	"time"

	"tocsin/internal/prompt"
	"tocsin/internal/protocol"
	"tocsin/internal/store"
)

// retryWindow is how long after an alarm the same message counts as a retry,
// even if the alarm has stopped ringing.
const retryWindow = time.Minute

// Report is Accept for one request from a telecare terminal. The request needs
// no id and no text: they are made from its Signal.
func (s *Service) Report(ctx context.Context, request store.Request) (store.Alarm, error) {
	receipts, err := s.Accept(ctx, FromTerminal, request)
	if err != nil {
		return store.Alarm{}, err
	}
	if receipts[0].Rejected != "" {
		return store.Alarm{}, errors.New(receipts[0].Rejected)
	}
	return receipts[0].Alarm, nil
}

// Connect hands over a terminal's channel, which is about to enter Stasis, to
// wait for a carer. It reports false if none is being looked for.
func (s *Service) Connect(a store.Alarm, channelID string) bool {
	running := s.lookUp(a.CallID)
	return running != nil && running.room.admit(channelID)
}

// describeSignal completes the request of a terminal.
func (t *ticket) describeSignal() {
	stamp := time.Now().UTC().Format("20060102T150405.000000")
	if t.Degraded != nil {
		t.Type, t.Signal = protocol.Unidentified, store.Signal{Terminal: cmp.Or(t.Origin, protocol.Anonymous), Element: protocol.Itself}
		if terminal, ok := t.home.TerminalAt(t.Origin); ok {
			t.Origin, t.Signal.Terminal, t.Signal.CallBack = terminal.Origin, terminal.Account, terminal.Phone
		}
		t.Remark = "it called while Tocsin was away, and was put through to Asterisk's own queue"
	}
	if t.Signal.Terminal == "" {
		return
	}
	// cdr.userfield is the alarm id, and must tell terminal, element and type.
	t.ID = strings.Join([]string{store.Clip(t.Signal.Terminal, 40), store.Clip(t.Signal.Element, 40), store.Clip(t.Type, 40), cmp.Or(t.ID, stamp)}, "/")
	words := []string{prompt.Describe(t.home.Language, t.Origin, t.Type), prompt.Element(t.home.Language, t.Signal.Element), t.Text}
	t.Text = store.Clip(oneLine(strings.Join(words, " ")), maxText)
}

// retried finds the alarm that a terminal is only repeating.
func (t *ticket) retried(ctx context.Context, q store.Queries) (store.Alarm, error) {
	const enough = 20
	if t.answeredInDegradedMode() || t.Type == protocol.Heartbeat || t.Signal.Terminal == protocol.Anonymous {
		return store.Alarm{}, store.ErrNotFound
	}
	earlier, err := q.Alarms(ctx, store.AlarmFilter{Site: t.Site, Terminal: t.Signal.Terminal, Type: t.Type, Element: t.Signal.Element, Limit: enough})
	if err != nil {
		return store.Alarm{}, err
	}
	i := slices.IndexFunc(earlier, func(a store.Alarm) bool {
		// Somebody who is on the line again, or was cut off, needs a carer
		// even if the last one has only just confirmed.
		needsCarer := (t.Voice || t.Degraded != nil || a.State == store.Cancelled) && a.State != store.Logged
		// Terminals left on their factory account differ only in their origin.
		same := a.Code == t.Signal.Code && a.Origin == t.Origin && a.Text == t.Text
		return same && (a.State == store.Ringing || !needsCarer && time.Since(a.RaisedAt) < retryWindow)
	})
	if i < 0 {
		return store.Alarm{}, store.ErrNotFound
	}
	return earlier[i], nil
}

func (t *ticket) answeredInDegradedMode() bool { return t.Degraded != nil && t.Degraded.Phone != "" }

// degradedHistory is the whole journal of a call that a carer took while Tocsin
// was away. It is nil for any other request: a call that nobody took still rings.
func (t *ticket) degradedHistory() []store.Entry {
	if !t.answeredInDegradedMode() {
		return nil
	}
	call := t.Degraded
	entry := func(at time.Time, kind store.Kind) store.Entry {
		return store.Entry{At: at, Kind: kind, Group: call.Group, Phone: call.Phone, Channel: "Queue"}
	}
	completed := entry(call.End, store.KindCompleted)
	completed.TookMS = call.End.Sub(call.Answer).Milliseconds()
	return []store.Entry{
		{At: call.Start, Kind: store.KindRaised, Group: call.Group, Detail: t.Remark},
		entry(call.Answer, store.KindAnswered),
		entry(call.Answer, store.KindConfirmed),
		completed,
		{At: call.End, Kind: store.KindFault, Outcome: store.FaultDegraded, Group: t.Origin,
			Detail: fmt.Sprintf("%s answered a call from %s without being asked for a key; check that it was no voicemail", call.Phone, cmp.Or(t.Origin, "an unknown number"))},
	}
}
