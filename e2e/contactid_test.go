package e2e

import (
	"fmt"
	"os"
	"path/filepath"
	"strings"
	"testing"
	"time"

	"tocsin/internal/prompt"
	"tocsin/internal/protocol/contactid"
	"tocsin/internal/sim"
	"tocsin/internal/testbed"
)

const newEvent, restore = 1, 3

func (w *world) contactID(qualifier, event, zone int) string {
	w.Helper()
	return need(contactid.Encode("1234", qualifier, event, 1, zone))(w)
}

func (w *world) panelReports(panel sim.Panel) (*call, []sim.KissOff) {
	w.Helper()
	c := w.dials("700", "301")
	return c, need(panel.Report(w.ctx(), c.Call))(w)
}

func TestContactIDWithSeveralMessagesAndListenIn(t *testing.T) {
	inEveryToneMode(t, func(t *testing.T, s setting) {
		w, carers := terminalWorld(t, s, terminals+oneGroup("phones: [160], ring: 5m"))
		fire := w.contactID(newEvent, 110, 2)
		room, kissOffs := w.panelReports(sim.Panel{BadFrames: 1, Messages: []string{
			fire, fire, w.contactID(newEvent, 302, 0), w.contactID(restore, 110, 2), w.contactID(newEvent, 606, 0)}})
		if first := kissOffs[0]; first.Tries < 2 || first.Length < 750*time.Millisecond || first.Length > time.Second {
			t.Errorf("the first message, sent wrong once, got %+v", first)
		}
		w.expectLines(w.query("SELECT code, type, element, state FROM alarm ORDER BY id"),
			"110 fire zone 2 ringing", "302 battery terminal logged", "110 restore zone 2 logged", "606 status terminal logged")

		room.hearsPhrase(prompt.Reassure)
		carer := w.ringsAt(carers, "160").about("101").answers().hears("Fire alarm. Room 101. Zone 2.").presses("1")
		carer.talksTo(room)
		w.must(carer.Hangup())
		room.ends()
		w.expectNothingLeft()
	})
}

func TestContactIDRetriesCancelsAndLostKeys(t *testing.T) {
	t.Parallel()
	w, carers := terminalWorld(t, setting{}, terminals+oneGroup("phones: [160], ring: 5m"))
	// A zone whose check key is one of those that some adapters lose.
	zone := 1
	for w.contactID(newEvent, 100, zone)[15] != 'B' {
		zone++
	}
	medical := w.contactID(newEvent, 100, zone)
	c, _ := w.panelReports(sim.Panel{Messages: []string{medical}, LosesABC: true})
	c.ends() // Tocsin hangs up on a panel that has no more to say
	ringing := w.ringsAt(carers, "160")

	w.panelReports(sim.Panel{Messages: []string{medical, w.contactID(newEvent, 406, 1)}, Tone: 40 * time.Millisecond, Gap: 40 * time.Millisecond})
	ringing.ends()
	w.expectRows("SELECT type, state FROM alarm ORDER BY id", "medical cancelled", "cancel logged")

	// Once cancelled, the same again is a new alarm.
	w.panelReports(sim.Panel{Messages: []string{medical}})
	w.ringsAt(carers, "160")
}

func TestListenInAloneRings(t *testing.T) {
	t.Parallel()
	w, carers := terminalWorld(t, setting{}, terminals+oneGroup("phones: [160]"))
	room, _ := w.panelReports(sim.Panel{Messages: []string{w.contactID(newEvent, 606, 0)}})
	w.ringsAt(carers, "160").about("101").answers().hears("Nurse call. Room 101.").presses("1").talksTo(room)
}

func TestAlarmReceiverAcceptsOurPanel(t *testing.T) {
	t.Parallel()
	w, dir := newWorld(t, setting{pbx: sim.Options{DTMF: sim.InBand}}), shortTempDir(t)
	receiver := need(testbed.StartAlarmReceiver(w.ctx(), w.cfg.Asterisk.Root, dir, w.pbx.Addr()))(t)
	t.Cleanup(receiver.Kill)
	w.cfg.Listen.SIP = receiver.SIP

	messages := []string{w.contactID(newEvent, 101, 2), w.contactID(restore, 301, 0)}
	c, _ := w.panelReports(sim.Panel{Messages: messages})
	w.must(c.Hangup())
	w.eventually(func() error {
		files, _ := filepath.Glob(filepath.Join(dir, "spool", "event-*"))
		if len(files) == 0 {
			return os.ErrNotExist
		}
		if text := string(need(os.ReadFile(files[0]))(t)); !strings.Contains(text, messages[0]) || !strings.Contains(text, messages[1]) {
			return fmt.Errorf("it wrote down: %s", text)
		}
		return nil
	})
}

func TestAnUnreadableMessageAfterAGoodOneStillRings(t *testing.T) {
	t.Parallel()
	w, carers := terminalWorld(t, setting{}, terminals+oneGroup("phones: [160]"))
	c, _ := w.panelReports(sim.Panel{Messages: []string{w.contactID(newEvent, 602, 0)}})
	w.must(c.SendKeys(w.contactID(newEvent, 110, 1)[:12], 50*time.Millisecond, 50*time.Millisecond, sim.Impairment{}))
	w.must(c.Hangup())
	w.ringsAt(carers, "160").about("301")
	w.expectRows("SELECT type FROM alarm ORDER BY id", "test", "unidentified")
}

func TestAChatteringKeyCannotHoldBackTheAlarm(t *testing.T) {
	t.Parallel()
	w, carers := terminalWorld(t, setting{}, terminals+oneGroup("phones: [160]"))
	c := w.dials("700", "301")
	go func() {
		for c.Press("5") == nil {
		}
	}()
	w.ringsAt(carers, "160").about("301")
	c.isStillUp()
}

func TestAQuickCarerWaitsForTheListenIn(t *testing.T) {
	t.Parallel()
	w, carers := terminalWorld(t, setting{}, terminals+oneGroup("phones: [160]"))
	room, ctx := w.dials("700", "anonymous"), w.ctx()
	panel := sim.Panel{Messages: []string{w.contactID(newEvent, 101, 1), w.contactID(newEvent, 302, 0), w.contactID(newEvent, 606, 0)}}
	reported := make(chan error)
	go func() { _, err := panel.Report(ctx, room.Call); reported <- err }()
	carer := w.ringsAt(carers, "160").answers().presses("1")
	w.must(<-reported)
	carer.talksTo(room)
}

func TestDifferentCallersAreNeverOneAlarm(t *testing.T) {
	t.Parallel()
	w, _ := terminalWorld(t, setting{}, terminals+oneGroup("phones: [160], ring: 5m"))
	onFactoryAccount := sim.Panel{Messages: []string{need(contactid.Encode("9999", newEvent, 101, 1, 1))(t)}}
	for _, from := range []string{"110", "220"} {
		need(onFactoryAccount.Report(w.ctx(), w.dials("700", from).Call))(t)
		w.must(w.dials("700", "anonymous").Hangup())
	}
	w.expectRows("SELECT origin, state FROM alarm ORDER BY origin", "- ringing", "- ringing", "110 ringing", "220 ringing")
}
