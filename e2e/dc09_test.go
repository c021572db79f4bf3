package e2e

import (
	"bufio"
	"bytes"
	"encoding/hex"
	"encoding/json"
	"net"
	"os/exec"
	"reflect"
	"strings"
	"testing"
	"time"

	"tocsin/internal/protocol/dc09"
	"tocsin/internal/reference"
)

// An ipPanel is a connection to the DC-09 listener.
type ipPanel struct {
	w       *world
	conn    net.Conn
	replies *bufio.Scanner
	key     []byte
}

func (w *world) ipPanel(network string, key []byte) *ipPanel {
	conn := need(net.Dial(network, w.cfg.Listen.DC09))(w)
	w.Cleanup(func() { _ = conn.Close() })
	w.must(conn.SetDeadline(time.Now().Add(2 * patience)))
	replies := bufio.NewScanner(conn)
	replies.Split(dc09.Split)
	return &ipPanel{w, conn, replies, key}
}

func (p *ipPanel) sends(frame []byte) *ipPanel {
	p.w.Helper()
	need(p.conn.Write(frame))(p.w)
	return p
}

func (p *ipPanel) gets(want string) []byte {
	p.w.Helper()
	if !p.replies.Scan() {
		p.w.Fatalf("no %s: %v", want, p.replies.Err())
	}
	if got, err := dc09.ParseReply(p.replies.Bytes(), p.key); err != nil || strings.TrimPrefix(got, "*") != want {
		p.w.Fatalf("got %q, %v; want %s", p.replies.Bytes(), err, want)
	}
	return p.replies.Bytes()
}

func sia(sequence int, account, data string, key []byte, at time.Time) []byte {
	return dc09.Encode("SIA-DCS", sequence, account, "#"+account+"|"+data, key, at)
}

type decoded struct {
	Account string
	Code    *string
}

func (w *world) decode(frame []byte, args ...string) (got decoded) {
	w.Helper()
	cmd := exec.CommandContext(w.ctx(), binary, append([]string{"decode", "dc09", "--json"}, args...)...)
	cmd.Stdin = bytes.NewReader(frame)
	w.must(json.Unmarshal(need(cmd.Output())(w), &got))
	return got
}

func TestDC09RingsCarersOverTCPAndUDP(t *testing.T) {
	t.Parallel()
	for _, network := range []string{"tcp", "udp"} {
		t.Run(network, func(t *testing.T) {
			t.Parallel()
			w := runningWorld(t, onMariaDB(t), terminals+oneGroup("phones: [160], ring: 5m"))
			panel := w.ipPanel(network, nil)
			panel.sends(sia(1, "1234", "NMA1", nil, time.Now().AddDate(-9, 0, 0))).gets("ACK")
			w.expectLines(w.query("SELECT userfield LIKE '1234/zone 1/medical/%' FROM cdr"), "1")
			panel.sends(sia(2, "001234", "NMA1", nil, time.Now())).gets("ACK") // a retry
			panel.sends(bytes.Replace(sia(3, "1234", "NFA1", nil, time.Now()), []byte("FA1"), []byte("FA2"), 1))
			if reply := panel.sends(sia(4, "1234", "NZZ1", nil, time.Now())).gets("ACK"); !bytes.Contains(reply, []byte(`"0004`)) {
				t.Errorf("a frame with a bad CRC was acknowledged: %q", reply)
			}
			w.rings("160").about("101").takes("Medical alarm. Room 101. Zone 1.")

			panel.sends(sia(5, "777", "NFA3", nil, time.Now())).gets("ACK")
			w.rings("160").about("777")
			w.expectRows("SELECT code, state FROM alarm ORDER BY id", "MA confirmed", "ZZ logged", "FA ringing")
		})
	}
}

func TestDC09WithAES(t *testing.T) {
	t.Parallel()
	key, now := bytes.Repeat([]byte{0xA7}, 32), time.Now()
	w := runningWorld(t, setting{}, "terminals: [{account: 1234, origin: 101, key: "+hex.EncodeToString(key)+"}]\n"+oneGroup("phones: [160]"))
	panel := w.ipPanel("tcp", key)
	panel.sends(sia(1, "1234", "NFA1", nil, now)).sends(sia(2, "1234", "NFA1", key[:16], now))
	panel.sends(sia(3, "1234", "NFA1", key, now.Add(-time.Hour))).gets("NAK")
	w.expectLines(w.query("SELECT kind, times FROM fault"), "terminal 2")
	if reply := panel.sends(sia(4, "1234", "NPA2", key, time.Now())).gets("ACK"); !bytes.Contains(reply, []byte(`"*ACK"`)) {
		t.Errorf("the reply is not encrypted: %q", reply)
	}
	w.rings("160").about("101")
	w.expectRows("SELECT type FROM alarm", "panic")
	if got := w.decode(sia(5, "1234", "NMA1", key, now), "--key", hex.EncodeToString(key)); got.Code == nil || *got.Code != "MA" {
		t.Errorf("decoded as %+v", got)
	}
}

func TestDC09ReferenceFrames(t *testing.T) {
	t.Parallel()
	var samples []struct {
		Case, Hex string
		decoded
	}
	if err := json.Unmarshal(reference.Read(t, "samples/dc09.json"), &samples); err != nil {
		t.Fatal(err)
	}
	w := runningWorld(t, setting{}, terminals+noCalls)
	var codes []string
	for _, sample := range samples {
		for _, network := range []string{"tcp", "udp"} {
			w.ipPanel(network, nil).sends(need(hex.DecodeString(sample.Hex))(t)).gets("ACK")
		}
		if got := w.decode(need(hex.DecodeString(sample.Hex))(t)); !reflect.DeepEqual(got, sample.decoded) {
			t.Errorf("%s: decoded as %+v", sample.Case, got)
		}
		if sample.Code != nil {
			codes = append(codes, sample.Account+" "+*sample.Code)
		}
	}
	w.expectRows("SELECT terminal, code FROM alarm ORDER BY id", codes...)
}

func TestAMissedHeartbeatIsOneTechnicalAlarm(t *testing.T) {
	onBothDatabases(t, func(t *testing.T, s setting) {
		w := newWorld(t, s)
		w.apply(home + "terminals: [{account: 1, origin: 100}]\nrules: [{types: [heartbeat], group: Carers}]\n" + noCalls)
		w.start()
		w.expectIn(w.tocsin("terminal", "import", w.write("terminals.csv", "Terminales\r\nCuenta;Habitaci\xf3n;Latido\r\n1234;101;2s\r\n")), "1 added")
		w.rings("160").about("101").takes("Terminal not responding. Room 101.")
		w.expectIn(w.tocsin("terminal", "list"), "never  SILENT")
		w.expectIn(w.tocsin("fault", "list"), "terminal 1234 (101) has not been heard")

		w.stop()
		w.start()
		w.ipPanel("udp", nil).sends(dc09.Encode("NULL", 0, "1234", "", nil, time.Time{})).gets("ACK")
		w.rings("160").about("101") // it came back, and fell silent again
		w.expectRows("SELECT type, state FROM alarm ORDER BY id", "heartbeat confirmed", "heartbeat ringing")
		w.expectIn(w.tocsin("terminal", "export"), "1234,101,,2s")
	})
}

func TestACancelStopsOnlyEarlierAlarmsAndNoFire(t *testing.T) {
	t.Parallel()
	w := runningWorld(t, setting{}, terminals+oneGroup("phones: [160], ring: 5m"))
	panel := w.ipPanel("tcp", nil)
	for n, data := range []string{"NMA1^Bed^", "NMA1^Bath^", "NFA2", "NBC1", "NPA3", "NBC1"} { // the last is a retry
		panel.sends(sia(n, "1234", data, nil, time.Time{})).gets("ACK")
	}
	w.expectLines(w.query("SELECT type, state FROM alarm ORDER BY id"), "medical cancelled", "medical cancelled", "fire ringing", "cancel logged", "panic ringing")
}

func TestImportInAnotherCodePage(t *testing.T) {
	t.Parallel()
	w := newWorld(t, setting{})
	w.apply(home)
	path := w.write("terminals.csv", "account,origin\n1,\xd1\xe0\xe4\n")
	w.expectIn(w.tocsin("terminal", "import", path, "--json"), "read as Windows-1252")
	w.tocsin("terminal", "import", path, "--encoding", "windows-1251")
	w.expectIn(w.tocsin("terminal", "list"), "Сад")
}
