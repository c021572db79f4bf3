package profile

import (
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"
	"time"

	"tocsin/internal/protocol"
)

const acme = `commands: {request: e1, ack: "#2", talk: 03, disconnect: 4, terminal_ack: D}
timing: {tone: 60ms, tries: 2}
fields:
  - {name: constant, value: "*"}
  - {name: account, digits: 3}
  - {name: event, digits: 1}
  - {name: element, digits: 2}
  - {name: checksum, digits: 1}
checksum: {kind: sum, span: 2-7, feed: nibbles}
events:
  - {code: 1, type: fall}
  - {code: 2, type: panic, kind: silent}
  - {code: 3, type: battery, kind: technical}
  - {code: F, type: cancel, kind: cancel}
elements:
  - {code: 01, name: pull cord}
`

func parse(t *testing.T, text string) *Profile {
	t.Helper()
	p, err := Parse("dir/acme.yaml", []byte(text))
	if err != nil {
		t.Fatal(err)
	}
	return p
}

func wantError(t *testing.T, err error, want string) {
	t.Helper()
	if err == nil || !strings.Contains(err.Error(), want) {
		t.Errorf("got %v, want %q", err, want)
	}
}

func TestParse(t *testing.T) {
	p := parse(t, acme)
	if p.Name != "acme" || p.StandIn || p.Length() != 8 || p.Commands != (Commands{"*1", "#2", "03", "4", "D"}) ||
		p.Timing.Tone != 60*time.Millisecond || p.Timing.Gap != 80*time.Millisecond || p.Timing.Tries != 2 {
		t.Errorf("got %+v", p)
	}
}

func TestDecode(t *testing.T) {
	p := parse(t, acme)
	for keys, want := range map[string]protocol.Message{
		"*0121015": {Account: "012", Code: "1", Type: "fall", Element: "pull cord", ListenIn: true},
		"e0122016": {Account: "012", Code: "2", Type: "panic", Element: "pull cord"},
		"*00*3001": {Account: "00E", Code: "3", Type: "battery", Element: "element 0", Technical: true},
		"*012#013": {Account: "012", Code: "F", Type: "cancel", Element: "pull cord", Technical: true, Cancels: true},
		"*0129073": {Account: "012", Code: "9", Type: "alarm", Element: "element 7", ListenIn: true},
	} {
		if got, err := p.Decode(keys); got != want {
			t.Errorf("%s gives %+v, %v; want %+v", keys, got, err, want)
		}
	}
	for keys, want := range map[string]string{
		"*012101": "wrong length: 7", "#0121015": "wrong constant: F at 1", "*0121016": "wrong checksum: 6, where the other digits call for 5",
		"*012101x": "'x' is not a key", strings.Repeat("1", 1000): "limit of 64",
	} {
		wantError(t, p.Check(keys), want)
	}
}

func TestEncode(t *testing.T) {
	p := parse(t, acme)
	if keys, err := p.Encode("12", "Fall", ""); keys != "*0121015" {
		t.Errorf("got %s, %v", keys, err)
	}
	for want, c := range map[string][3]string{
		"1 to 3 hex digits": {"1234", "fall", ""}, `it has ["fall" "panic"`: {"1", "fire", ""}, `it has ["pull cord"]`: {"1", "fall", "pendant"},
	} {
		_, err := p.Encode(c[0], c[1], c[2])
		wantError(t, err, want)
	}
}

func TestAFrameNeedsNoElement(t *testing.T) {
	text, _, _ := strings.Cut(strings.Replace(acme, "name: element", "name: ignored", 1), "elements:")
	p := parse(t, text)
	keys, _ := p.Encode("1", "fall", protocol.Itself)
	if m, err := p.Decode(keys); m.Element != protocol.Itself {
		t.Errorf("%s gives %+v, %v", keys, m, err)
	}
}

func TestFaultsAreGivenWithTheirLine(t *testing.T) {
	for _, c := range [][3]string{
		{"talk: 03, ", "", ":1: talk is missing"},
		{"e1", "G1", ":1: request: 'G' is not a key"},
		{"60ms", "60", ":2: tone:"},
		{"tries", "retries", `:2: unknown key "retries"`},
		{"name: account", "name: ignored", ":3: fields: a frame needs a field named account"},
		{"digits: 3", "digits: 60", ":3: fields: they add up to 65"},
		{"name: element", "name: event", ":7: fields: there is already a field named event"},
		{"checksum, digits: 1", "checksum, digits: 9", ":8: digits:"},
		{"2-7", "2-9", ":9: span:"},
		{"2-7", "8", "nothing but the checksum"},
		{"kind: sum", "kind: sum, modulus: 17", ":9: modulus:"},
		{"kind: sum", "kind: sum, byte_order: low-first", "whole bytes"},
		{"kind: sum", "kind: sum, polynomial: 3", "belongs to a CRC"},
		{"kind: sum", "kind: xor", "neither crc nor sum"},
		{"kind: sum", "kind: crc", "polynomial is missing"},
		{"kind: sum", "kind: crc, polynomial: 0x13", "from 1 to 15"},
		{"kind: sum", "kind: crc, polynomial: 011", "write hex with 0x"},
		{"kind: sum", "kind: crc, polynomial: 3, width: 5", "do not fit"},
		{"code: 2", "code: 1", ":12: code: 1 is listed twice"},
		{"code: 01", "code: 1", ":16: code: 1 must have as many digits"},
		{"commands", strings.Repeat(" ", maxSize), "limit of 256 KiB"},
	} {
		_, err := Parse("acme.yaml", []byte(strings.Replace(acme, c[0], c[1], 1)))
		wantError(t, err, c[2])
	}
}

func TestBuiltInProfiles(t *testing.T) {
	for _, name := range Names("") {
		p, err := Find(name, "")
		if err != nil {
			t.Fatal(err)
		}
		c := p.Commands
		if source, _ := Source(name); !p.StandIn || !strings.Contains(string(source), "will NOT work") {
			t.Errorf("%s does not say that it is a stand-in", name)
		}
		if strings.ContainsAny(c.Request+c.Ack+c.Talk+c.Disconnect, c.TerminalAck) {
			t.Errorf("%s: the echo of a command could pass for the terminal's reply", name)
		}
		for _, event := range p.events {
			for _, element := range p.elements {
				keys, _ := p.Encode("0160", event.alarmType, element.name)
				m, err := p.Decode(keys)
				if err != nil || !strings.HasSuffix(m.Account, "0160") || m.Type != event.alarmType || m.Element != element.name ||
					m.Technical != slices.Contains(protocol.TechnicalTypes(), m.Type) || m.ListenIn == m.Technical {
					t.Errorf("%s: %s gives %+v, %v", name, keys, m, err)
				}
			}
		}
		keys, _ := p.Encode("160", "fire", "pendant")
		for i := range keys {
			for _, key := range "0123456789ABCD*#" {
				if damaged := keys[:i] + string(key) + keys[i+1:]; (p.Check(damaged) == nil) != (damaged == keys) {
					t.Errorf("%s: %s, for %s: %v", name, damaged, keys, p.Check(damaged))
				}
			}
		}
	}
}

func TestFind(t *testing.T) {
	dir := t.TempDir()
	for name, text := range map[string]string{"neat.yaml": acme, "acme.yml": acme, "bio.yaml": "fields: 1", "contact-id.yaml": acme, "notes.txt": ""} {
		if err := os.WriteFile(filepath.Join(dir, name), []byte(text), 0o600); err != nil {
			t.Fatal(err)
		}
	}
	for _, name := range []string{"neat", "acme"} {
		if p, err := Find(name, dir); err != nil || p.Name != name || p.StandIn {
			t.Errorf("%s: got %+v, %v; want the installer's own", name, p, err)
		}
	}
	if p, err := Find("neat", filepath.Join(dir, "missing")); err != nil || !p.StandIn {
		t.Errorf("got %+v, %v; want the built-in", p, err)
	}
	for name, want := range map[string]string{
		"bio": "bio.yaml:1:", "other": "there are acme, bio, neat", "../acme": "not a profile's name", "contact-id": "built into",
	} {
		_, err := Find(name, dir)
		wantError(t, err, want)
	}
}

func FuzzParse(f *testing.F) {
	f.Add([]byte(acme), "*0121015")
	for _, name := range Names("") {
		source, _ := Source(name)
		f.Add(source, "A00016010020000")
	}
	f.Fuzz(func(t *testing.T, data []byte, keys string) {
		p, err := Parse("f.yaml", data)
		if err != nil {
			return
		}
		if m, err := p.Decode(keys); err == nil && m.Type == "" {
			t.Errorf("%q has no type", keys)
		}
		for _, event := range p.events {
			if keys, err := p.Encode("1", event.alarmType, ""); err != nil || p.Check(keys) != nil {
				t.Errorf("its own frame %q: %v, %v", keys, err, p.Check(keys))
			}
		}
	})
}
