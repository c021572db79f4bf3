package e2e

import (
	"errors"
	"testing"

	"tocsin/internal/sim"
)

func TestKeysArriveInEveryDTMFMode(t *testing.T) {
	t.Parallel()
	for name, c := range map[string]struct {
		phone sim.DTMFMode
		trunk string
	}{
		"automatic with events": {sim.RFC4733, ""},
		"automatic with tones":  {sim.InBand, ""},
		"automatic with INFO":   {sim.Info, ""},
		"set to inband":         {sim.InBand, ", dtmf: inband"},
		"set to info":           {sim.Info, ", dtmf: info"},
	} {
		t.Run(name, func(t *testing.T) {
			t.Parallel()
			w := newWorld(t, setting{pbx: sim.Options{DTMF: c.phone}})
			w.apply("site: home\ntimezone: UTC\ntrunks: [{name: ata, host: \"$PBX\"" + c.trunk + "}]\n" + oneGroup("phones: [160]"))
			w.start()
			w.insert("A1", "Help", "101", "call")
			w.rings("160").takes("Help")
		})
	}
}

func TestRegisteredPhonesAndCarriersAddedWhileRunning(t *testing.T) {
	t.Parallel()
	w := runningWorld(t, setting{}, oneGroup("phones: [160]"))
	const secret = `>a;b #c"$`
	carrier, phone := listen(t, sim.Options{Accounts: map[string]string{"930001122": secret}}), listen(t, sim.Options{})
	w.apply(`
site: home
timezone: UTC
trunks:
  - {name: pbx, host: "$PBX"}
  - {name: carrier, host: "` + carrier.Addr() + `", user: 930001122, secret: '` + secret + `', register: true}
phones: [{number: 200, secret: '` + secret + `'}]
` + oneGroup(`phones: [200, 0034600111222@carrier, "+34600111333@carrier", "*8#"], ring: 5m`))

	w.must(carrier.Registered(w.ctx(), "930001122"))
	if phone.Register(w.ctx(), w.cfg.Listen.SIP, "home-200", "a wrong secret") == nil {
		t.Error("a phone registered with the wrong secret")
	}
	w.expectIn(w.tocsin("doctor"), "not registered", "it logs in as home-200")
	w.must(phone.Register(w.ctx(), w.cfg.Listen.SIP, "home-200", secret))

	w.insert("A1", "Help", "101", "call")
	w.ringsAt(phone, "").about("101").answers().hears("Help").presses("2")
	w.ringsAt(carrier, "0034600111222").rejects(486)
	w.ringsAt(carrier, "+34600111333").answers().hears("Help").presses("2")
	w.rings("*8#").takes("Help")
	w.expectIn(w.tocsin("doctor"), "registered at sip:"+carrier.Addr())
	w.expectNothingLeft()
}

func TestATrunkThatIgnoresPingsIsStillDialled(t *testing.T) {
	t.Parallel()
	w := runningWorld(t, setting{pbx: sim.Options{Deaf: true}}, oneGroup("phones: [160]"))
	w.expectRefusal([]string{"doctor"}, "does not answer OPTIONS", "check its host and port")
	client := w.ari()
	w.eventually(func() error {
		if need(client.Endpoints(w.ctx()))(t)[0].State != "offline" {
			return errors.New("Asterisk has not given the trunk up yet")
		}
		return nil
	})
	w.insert("A1", "Help", "101", "call")
	w.rings("160").takes("Help")
}

func TestNobodyCanDialThroughTocsin(t *testing.T) {
	t.Parallel()
	w := runningWorld(t, setting{}, "phones: [{number: 200, secret: long-enough-secret}]\n"+oneGroup("phones: [160, 200]"))
	stranger := listen(t, sim.Options{})
	for name, c := range map[string]struct {
		agent        *sim.Agent
		from, secret string
		status       int
	}{
		"a stranger":              {stranger, "anonymous", "", 401},
		"one who names the trunk": {stranger, "tocsin_home_pbx", "", 401},
		"the trunk":               {w.pbx, "160", "", 404},
		"a phone":                 {stranger, "home-200", "long-enough-secret", 404},
	} {
		_, err := c.agent.Dial(w.ctx(), sim.DialOptions{Server: w.cfg.Listen.SIP, Number: "0034600111222", From: c.from, Secret: c.secret})
		if refusal, ok := errors.AsType[*sim.StatusError](err); !ok || refusal.Code != c.status {
			t.Errorf("%s: got %v, want %d", name, err, c.status)
		}
	}
	w.expectRung()
	w.expectNothingLeft()
}

func TestAPhoneMayShareItsAddressWithATrunk(t *testing.T) {
	t.Parallel()
	w := newWorld(t, setting{})
	w.apply("site: home\ntimezone: UTC\ntrunks: [{name: pbx, host: \"$PBX\", transport: tcp}]\nphones: [{number: 200, secret: long-enough-secret}]")
	w.start()
	w.must(listen(t, sim.Options{}).Register(w.ctx(), w.cfg.Listen.SIP, "home-200", "long-enough-secret"))
}
