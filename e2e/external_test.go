package e2e

import (
	"context"
	"fmt"
	"net/http"
	"net/http/httptest"
	"net/netip"
	"os"
	"path/filepath"
	"strings"
	"testing"
	"time"

	"tocsin/ami"
	"tocsin/dialplan"
	"tocsin/internal/asterisk"
	"tocsin/internal/config"
	"tocsin/internal/sim"
	"tocsin/internal/testbed"
	"tocsin/media/audio"
)

// An existingPBX is an Asterisk that was there before Tocsin. It has a phone
// system of its own at the same address as Tocsin's trunk.
type existingPBX struct {
	w             *world
	etc           string
	sip, ari, ami string
	process       *testbed.Process
}

func newExistingPBX(w *world) *existingPBX {
	installation := need(asterisk.Locate(w.ctx(), w.cfg.Asterisk.Root))(w)
	address := func() netip.AddrPort { return netip.MustParseAddrPort(need(asterisk.FreeAddress())(w)) }
	host := dialplan.Host{
		Dir: shortTempDir(w.T), ModuleDir: installation.ModuleDir, DataDir: installation.DataDir,
		Modules: append(need(installation.Modules())(w), append(dialplan.RemoteSpeechModules(), "app_dial", "app_echo")...),
		SIP:     address(), ARI: address(), AMI: address(), RTPFirst: 10000, RTPLast: 20000,
	}
	p := &existingPBX{w: w, etc: filepath.Join(host.Dir, "etc"), sip: host.SIP.String(), ari: host.ARI.String(), ami: host.AMI.String()}
	files := need(dialplan.Base(host))(w)
	for name, own := range map[string]string{
		"ari.conf":        "",
		"manager.conf":    "[admin]\nsecret = theirs\nwrite = all\n",
		"extensions.conf": "[from-internal]\nexten => 600,1,Answer()\n same => n,Echo()\nexten => _1XX,1,Dial(PJSIP/${EXTEN}@own)\n",
		"pjsip.conf": fmt.Sprintf("[own]\ntype = endpoint\ncontext = from-internal\nallow = alaw\naors = own\n"+
			"[own]\ntype = aor\ncontact = sip:%s\n[own]\ntype = identify\nendpoint = own\nmatch = %[1]s\n", w.pbx.Addr()),
	} {
		general, _, _ := strings.Cut(files[name], "#include")
		files[name] = general + own
	}
	for _, dir := range host.Dirs() {
		w.must(os.MkdirAll(dir, 0o700))
	}
	need(asterisk.WriteFiles(p.etc, files))(w)
	p.process = need(testbed.Start(filepath.Join(host.Dir, "log", "console"),
		installation.Command(context.Background(), "-f", "-C", filepath.Join(p.etc, "asterisk.conf"))))(w)
	w.Cleanup(func() {
		if _ = p.process.Stop(); w.Failed() {
			w.Log(p.process.Log())
		}
	})
	w.must(p.process.Await(w.ctx(), func(context.Context) error {
		_, err := p.command("core waitfullybooted")
		return err
	}))
	return p
}

func (p *existingPBX) command(line string) (ami.Response, error) {
	client, err := ami.Dial(p.w.ctx(), p.ami, "admin", "theirs")
	if err != nil {
		return ami.Response{}, err
	}
	defer client.Close()
	return client.Do(p.w.ctx(), "Command", ami.Field{Key: "Command", Value: line})
}

func (p *existingPBX) configureTocsin(more string) {
	p.w.cfg = need(config.Load(p.w.write("tocsin.yaml", fmt.Sprintf(`
drain: 0s
listen: {http: "127.0.0.1:0"}
asterisk:
  ari: {url: "http://%s", secret: "ari;secret"}
  ami: {address: "%s", secret: ami-secret}
  %s`, p.ari, p.ami, more))))(p.w)
}

// install does what `tocsin dialplan` says to.
func (p *existingPBX) install() {
	for _, name := range ask[struct{ Files []string }](p.w, "dialplan", "--out", p.etc).Files {
		path := filepath.Join(p.etc, strings.Replace(name, "_tocsin", "", 1))
		if text := string(need(os.ReadFile(path))(p.w)); !strings.Contains(text, name) {
			p.w.must(os.WriteFile(path, []byte(text+"#include "+name+"\n"), 0o600))
		}
	}
	need(p.command("core reload"))(p.w)
}

func TestExternalAsterisk(t *testing.T) {
	t.Parallel()
	w := newWorld(t, setting{})
	pbx := newExistingPBX(w)
	pbx.configureTocsin("")
	const site = `
site: home
timezone: UTC
trunks: [{name: own, context: from-internal}, {name: direct, host: "$PBX"}]
`
	w.apply(site + oneGroup("phones: [160, 161@direct], ring: 5m"))
	w.expectRefusal([]string{"doctor"}, "fail  ari", "fail  ami", "run `tocsin dialplan`")
	pbx.install()
	w.start()

	w.insert("A1", "Room 101", "101", "call")
	w.rings("160").about("101").rejects(486)
	w.rings("161").takes("Room 101")
	w.must(w.nurseCallAMI().originate("s", "ID_ALARMA=A2", "HABITACION=102", "TEXTO=Room 102"))
	w.rings("160").about("102").takes("Room 102")
	w.expectMissed("A1", "160 busy")
	w.expectNothingLeft()

	// The speech came over HTTP, and Asterisk's copies of it do not pile up.
	if cached := fmt.Sprint(need(pbx.command("media cache show all"))(t).Message); strings.Count(cached, "/speech/") != 1 {
		t.Errorf("Asterisk's media cache should hold one file: %s", cached)
	}
	// The PBX's own calls from the trunk's address still go where they did.
	w.must(need(w.pbx.Dial(w.ctx(), sim.DialOptions{Server: pbx.sip, Number: "600", From: "160"}))(t).Hangup())

	w.eventually(func() error { _, _, err := w.try("doctor"); return err })
	_, warning, err := w.try("apply", w.write("site.yaml", site+"phones: [{number: 200}]\n"+oneGroup("phones: [200]")))
	w.must(err)
	w.expectIn(warning, "run `tocsin dialplan`")
	w.expectRefusal([]string{"doctor"}, "out of date")

	w.stop()
	need(pbx.command("core show uptime"))(t) // it is not Tocsin's to stop
}

func TestExternalAsteriskThatCannotFetchSpeech(t *testing.T) {
	t.Parallel()
	w := newWorld(t, setting{})
	pbx := newExistingPBX(w)
	nowhere := httptest.NewServer(http.NotFoundHandler())
	defer nowhere.Close()
	pbx.configureTocsin("speech_url: " + nowhere.URL)
	w.apply(home + oneGroup("phones: [160], repeat: 10"))
	pbx.install()
	w.start()
	w.expectRefusal([]string{"doctor"}, "fail  playback", "asterisk.speech_url")

	w.insert("A1", "Help", "101", "call")
	w.rings("160").answers().hearsSound("a tone", audio.Tone(150*time.Millisecond, 950)).presses("1").ends()
	w.expectRows("SELECT state FROM alarm_request", "confirmed")
	w.expectRows("SELECT kind FROM fault", "speech")
}
