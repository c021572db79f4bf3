package e2e

import (
	"context"
	"fmt"
	"io"
	"math/rand/v2"
	"net"
	"os"
	"path/filepath"
	"strings"
	"syscall"
	"testing"
	"time"

	"tocsin/ami"
	"tocsin/internal/asterisk"
	"tocsin/internal/protocol/profile"
	"tocsin/internal/sim"
	"tocsin/internal/site"
	"tocsin/internal/testbed"
	"tocsin/media/audio"
)

const dayAndGarden = `
groups:
  - {name: Día 1, phones: [160, 161], ring: 5m}
  - {name: Gardeners, mode: simultaneous, phones: [170, 171], ring: 2s, escalate_to: Día 1}
rules: [{origins: [garden], group: Gardeners}]
default_group: Día 1
`

func TestQueuesTakeOverWhileTocsinIsAbsent(t *testing.T) {
	t.Parallel()
	w, carers := terminalWorld(t, onMariaDB(t), terminals+dayAndGarden)
	w.server.Kill()

	room := w.dials("701", "102")
	w.ringsAt(carers, "160").about("102").rejects(486)
	carer := w.ringsAt(carers, "161").answers()
	carer.talksTo(room)
	w.must(carer.Hangup())
	room.ends()

	garden := w.dials("700", "555")
	w.ringsAt(carers, "170").ends()
	w.ringsAt(carers, "171").ends()
	escalated := w.ringsAt(carers, "160")
	w.must(garden.Hangup())
	escalated.ends()
	w.expectNothingLeft()

	w.start()
	w.expectRows("SELECT source, origin, state, group_name, confirmed_by FROM alarm WHERE origin = '102'", "degraded 102 confirmed Día 1 161")
	w.expectRows("SELECT event, agent FROM queue_log JOIN cdr ON uniqueid = callid WHERE src = '102' AND billsec < 60 ORDER BY queue_log.id",
		"ENTERQUEUE NONE", "CONNECT 161", "COMPLETECALLER 161")
	w.expectIn(w.tocsin("fault", "list"), "degraded", "161 answered a call from 102")
	// Nobody took the other call, so it rings now.
	w.expectRows("SELECT source, terminal, state FROM alarm WHERE origin = 'Garden'", "degraded 2345 ringing")
	w.ringsAt(carers, "170")
}

func TestQueuesTakeOverFromAFrozenTocsin(t *testing.T) {
	t.Parallel()
	w, carers := terminalWorld(t, setting{}, terminals+dayAndGarden)
	w.server.Signal(syscall.SIGSTOP)
	defer w.server.Signal(syscall.SIGCONT)
	room := w.dials("701", "102")
	w.ringsAt(carers, "160").answers().talksTo(room)
	w.must(room.Hangup())
	w.server.Signal(syscall.SIGCONT)
	w.expectRows("SELECT source, state FROM alarm", "degraded confirmed") // and no second alarm from the stale AGI
}

func TestQueuesTakeOverWhenTocsinFreezesInMidDialogue(t *testing.T) {
	t.Parallel()
	w, carers := terminalWorld(t, setting{}, terminals+dayAndGarden)
	room := w.dials("700", "102").hearsSound("the handshake", audio.Tone(80*time.Millisecond, 2300))
	w.server.Signal(syscall.SIGSTOP)
	defer w.server.Signal(syscall.SIGCONT)
	w.ringsAt(carers, "160").answers().talksTo(room)
}

func TestQueuesTakeOverWhenTocsinDiesInMidDialogue(t *testing.T) {
	t.Parallel()
	w, carers := terminalWorld(t, setting{}, terminals+dayAndGarden)
	room := w.dials("701", "102")
	w.server.Kill()
	carer := w.ringsAt(carers, "160").answers()
	carer.talksTo(room)
	w.start()
	carer.talksTo(room) // coming back does not disturb it
	w.must(room.Hangup())
	w.expectRows("SELECT source, state FROM alarm", "degraded confirmed")
	w.expectNothingLeft()
}

func TestQueuesTakeOverWhileTheDatabaseIsDown(t *testing.T) {
	t.Parallel()
	database := need(testbed.StartMariaDB(t.Context(), shortTempDir(t)))(t)
	t.Cleanup(database.Close)
	w, carers := terminalWorld(t, setting{database: need(database.NewDatabase(t.Context(), "tocsin"))(t)}, terminals+dayAndGarden)

	// The first finds out only when its frame cannot be stored; the second at once.
	early := w.terminalCalls("neat", sim.Terminal{})
	database.Kill()
	acknowledged, ctx := make(chan error), w.ctx()
	go func() { acknowledged <- early.device.Report(ctx, early.Call) }()
	w.must(w.ringsAt(carers, "160").about("301").answers().Hangup())
	if <-acknowledged == nil {
		t.Error("a frame was acknowledged that is not stored")
	}
	late := w.dials("700", "102")
	carer := w.ringsAt(carers, "").about("102").answers()
	carer.talksTo(late)
	w.must(carer.Hangup())

	w.must(database.Restart(w.ctx()))
	w.expectRows("SELECT source, origin, state FROM alarm ORDER BY id", "degraded 301 confirmed", "degraded 102 confirmed")
	w.expectNothingLeft()
}

// relay forwards connections to target until cut is called.
func relay(t *testing.T, target string) (address string, cut func()) {
	listener := need(net.Listen("tcp", "127.0.0.1:0"))(t)
	ctx, cut := context.WithCancel(t.Context())
	context.AfterFunc(ctx, func() { _ = listener.Close() })
	go func() {
		for near, err := listener.Accept(); err == nil; near, err = listener.Accept() {
			if far, err := net.Dial("tcp", target); err == nil {
				context.AfterFunc(ctx, func() { _, _ = near.Close(), far.Close() })
				go func() { _, _ = io.Copy(far, near); _ = far.Close() }()
				go func() { _, _ = io.Copy(near, far); _ = near.Close() }()
			}
		}
	}()
	return listener.Addr().String(), cut
}

func TestExternalAsteriskServesTerminalsAndFallsBackWhenStasisFails(t *testing.T) {
	t.Parallel()
	w := newWorld(t, setting{pbx: sim.Options{DTMF: sim.Both}})
	pbx := newExistingPBX(w)
	var cutARI func()
	pbx.ARI, cutARI = relay(t, pbx.ARI)
	pbx.configureTocsin("")
	w.apply(`{site: home, timezone: UTC, trunks: [{name: own, context: from-internal}], terminals: [{account: 1234, origin: 101}],
  numbers: [{dial: 700, service: terminal, protocol: neat}], groups: [{name: Carers, phones: [160, 161], ring: 5m}], default_group: Carers}`)
	pbx.install()
	w.start()
	device := sim.Terminal{Profile: need(profile.Find("neat", ""))(t), Account: "1234", Type: "medical", Element: "pendant"}

	room := (&terminal{call: w.dials("700", "301"), device: device}).isAcknowledged().isTold(sim.Talk)
	carer := w.rings("160").about("101").answers().hears(medicalAlarm).presses("1")
	carer.talksTo(room.call)
	w.must(carer.Hangup())
	room.isTold(sim.Disconnect).ends()

	// The AGI succeeds, and then Stasis finds nobody there.
	room = (&terminal{call: w.dials("700", "301"), device: device}).isAcknowledged()
	w.rings("160").about("101")
	cutARI()
	room.isTold(sim.Talk)
	w.rings("").about("301").answers().talksTo(room.call)
}

// asker returns a function that has the dialplan run steps, and returns what they leave in RESULT.
func (p *existingPBX) asker(steps string) func(variables ...string) string {
	w, path := p.w, filepath.Join(p.Etc, "extensions.conf")
	w.must(os.WriteFile(path, fmt.Appendf(need(os.ReadFile(path))(w), "[ask]\nexten => s,1,NoOp()\n%s\n same => n,Set(DB(ask/result)=${RESULT})\n same => n,Answer()\n", steps), 0o600))
	need(p.command("dialplan reload"))(w)
	admin := need(p.Admin(w.ctx()))(w)
	w.Cleanup(admin.Close)
	return func(variables ...string) string {
		fields := []ami.Field{{Key: "Channel", Value: "Local/s@ask"}, {Key: "Application", Value: "Hangup"}}
		for _, variable := range variables {
			fields = append(fields, ami.Field{Key: "Variable", Value: variable})
		}
		need(admin.Do(w.ctx(), "Originate", fields...))(w)
		return need(admin.Do(w.ctx(), "DBGet", ami.Field{Key: "Family", Value: "ask"}, ami.Field{Key: "Key", Value: "result"}))(w).Items[0].Get("Val")
	}
}

func TestDegradedDialplanAgreesWithTheRules(t *testing.T) {
	t.Parallel()
	w := newWorld(t, setting{})
	pbx := newExistingPBX(w)
	pbx.configureTocsin("")
	path := w.write("site.yaml", home+terminals+`
holidays: {country: ES, dates: [06-24, 2027-03-29]}
groups: [{name: g0, phones: 1}, {name: g1, phones: 1}, {name: g2, phones: 1}, {name: g3, phones: 1}, {name: g4, phones: 1}, {name: g5, phones: 1}]
rules:
  - {types: [fire], group: g5}
  - {days: [holiday], hours: "22:00-06:30", group: g0}
  - {days: [fri, sun], hours: ["20:00-08:00", "12:00-12:01"], origins: [101-150, 7], group: g1}
  - {origins: [GARDEN], hours: "08:00-24:00", group: g2}
  - {days: [sat, holiday], group: g3}
  - {hours: "02:30-09:05", group: g4}
default_group: g5`)
	w.tocsin("apply", path)
	pbx.install()
	home, _, err := site.Load(path)
	w.must(err)

	route, random := pbx.asker(" same => n,Gosub(tocsin-degraded-home,route,1)\n same => n,Set(RESULT=${TOCSIN_QUEUE})"), rand.New(rand.NewPCG(1, 2))
	callers := [][2]string{{"101", "101"}, {"0150", "150"}, {"151", "151"}, {"555", "Garden"}, {"", ""}, {"+34600", "+34600"}}
	winners := map[string]bool{}
	// Easter, which in 2027 is also when the clocks go forward; midsummer; the clocks going back; New Year.
	for _, around := range []string{"2027-03-25", "2027-06-23", "2027-10-29", "2030-12-30"} {
		for range 100 {
			day := need(time.ParseInLocation(time.DateOnly, around, home.Location))(t).AddDate(0, 0, random.IntN(6))
			minute := []int{0, 150, 390, 480, 545, 720, 721, 1200, 1320}[random.IntN(9)] - random.IntN(2)
			at, caller := time.Date(day.Year(), day.Month(), day.Day(), 0, minute, 30, 0, home.Location), callers[random.IntN(len(callers))]
			want := home.Plan.Route(at, caller[1], "").Group
			if got := route(fmt.Sprint("TOCSIN_START=", at.Unix()), "TOCSIN_CALLER="+caller[0]); strings.Replace(got, "group", "g", 1) != want {
				t.Errorf("%v from %q: the dialplan says %q, the rules %s", at, caller[0], got, want)
			}
			winners[want] = true
		}
	}
	if len(winners) != 6 {
		t.Errorf("only %v were tried", winners)
	}
}

func TestAnExistingDialplanCanCheckAFrame(t *testing.T) {
	t.Parallel()
	w := runningWorld(t, setting{}, noCalls)
	address := need(asterisk.ReadAccess(w.cfg))(t).AGI
	check := newExistingPBX(w).asker(" same => n,AGI(agi://" + address + "/crc,${PROFILE})\n same => n,Set(RESULT=${TOCSIN_CRC})")
	frame := need(need(profile.Find("neat", ""))(t).Encode("1234", "medical", "pendant"))(t)
	w.expectLines([]string{
		check("PROFILE=neat", "TOCSIN_FRAME="+frame),
		check("PROFILE=neat", "TOCSIN_FRAME="+strings.Replace(frame, "1234", "1235", 1)),
		check("PROFILE=neat"),
		check("PROFILE=../neat", "TOCSIN_FRAME="+frame),
	}, "OK", "BAD", "BAD", "ERROR")
}

func TestSitesBehindOneTrunkGetTheirOwnTerminals(t *testing.T) {
	t.Parallel()
	w := runningWorld(t, setting{}, terminals+oneGroup("phones: [160]"))
	other := "site: other\ntimezone: UTC\ntrunks: [{name: pbx, host: \"$PBX\"}]\n" + oneGroup("phones: [260]")
	w.expectRefusal([]string{"apply", w.write("other.yaml", other+"numbers: [{dial: 700, service: terminal}]")}, "already answers 700")
	w.apply(other + "numbers: [{dial: 800, service: terminal}]")
	for number, phone := range map[string]string{"700": "160", "800": "260"} {
		w.must(w.dials(number, "301").Hangup())
		w.rings(phone)
	}
}
