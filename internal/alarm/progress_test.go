package alarm

import (
	"fmt"
	"slices"
	"strings"
	"testing"
	"time"

	"tocsin/internal/store"
)

var raised = time.Date(2027, 1, 15, 21, 0, 0, 0, time.UTC)

func after(ms int) time.Time { return raised.Add(time.Duration(ms) * time.Millisecond) }

func replay(entries ...store.Entry) (p progress, queueLog []string) {
	p = newProgress(store.Alarm{Origin: "101", State: store.Ringing, Active: true, RaisedAt: raised})
	for _, entry := range entries {
		p.apply(entry)
		for _, e := range p.queueEvents(entry) {
			queueLog = append(queueLog, strings.TrimRight(fmt.Sprintf("%s|%s|%s", e.Agent, e.Event, strings.Join(e.Data[:], "|")), "|"))
		}
	}
	return p, queueLog
}

func TestQueueLogHasAsterisksFields(t *testing.T) {
	p, got := replay(
		store.Entry{At: raised, Kind: store.KindRaised},
		store.Entry{At: after(25_010), Kind: store.KindMissed, Phone: "160", Outcome: store.NoAnswer, TookMS: 25_002},
		store.Entry{At: after(33_900), Kind: store.KindMissed, Phone: "161", Outcome: store.PassedOn, TookMS: 4_500},
		store.Entry{At: after(37_000), Kind: store.KindAnswered, Phone: "162", Channel: "c3"},
		store.Entry{At: after(42_000), Kind: store.KindConfirmed, Phone: "162", Channel: "c3", TookMS: 3_100},
		store.Entry{At: after(44_000), Kind: store.KindCompleted, Phone: "162", Channel: "c3", Outcome: store.HungUp, TookMS: 7_000},
	)
	want := []string{"NONE|ENTERQUEUE||101|1", "160|RINGNOANSWER|25002", "161|RINGNOANSWER|4500", "161|EXITWITHKEY|2|1|1|33",
		"162|CONNECT|42|c3|3", "162|COMPLETEAGENT|42|7|1"}
	if !slices.Equal(got, want) {
		t.Errorf("got  %q\nwant %q", got, want)
	}
	if cdr := p.cdr(); cdr.Answer != after(37_000) || cdr.End != after(44_000) || cdr.Dst != "162" || p.Active || p.EndedAt != after(42_000) {
		t.Errorf("got %+v of %+v", cdr, p.Alarm)
	}
}

func TestEndsWithoutAConfirmation(t *testing.T) {
	for kind, want := range map[store.Kind]string{
		store.KindCancelled: "NONE|ABANDON|1|1|61", store.KindUnanswered: "NONE|EXITWITHTIMEOUT|1|1|61", store.KindLogged: "NONE|EXITEMPTY|1|1|61",
	} {
		p, got := replay(store.Entry{At: after(1000), Kind: store.KindAnswered, Channel: "c1"}, store.Entry{At: after(61_500), Kind: kind})
		if !slices.Equal(got, []string{want}) || string(p.State) != string(kind) || p.Active || !p.cdr().Answer.IsZero() {
			t.Errorf("%s: got %q and %+v", kind, got, p)
		}
	}
}

func TestSpokenText(t *testing.T) {
	for text, want := range map[string]string{
		"Help":                         "Help",
		"":                             "Fire alarm. Room 101.",
		"!!! 🚨":                        "Fire alarm. Room 101.",
		strings.Repeat("sixteen ", 50): strings.TrimSpace(strings.Repeat("sixteen ", 37)),
		strings.Repeat("ñ", 400):       strings.Repeat("ñ", 300),
	} {
		if got := spokenText("en", store.Alarm{Text: text, Origin: "101", Type: "fire"}); got != want {
			t.Errorf("%q is spoken as %q, want %q", text, got, want)
		}
	}
}
