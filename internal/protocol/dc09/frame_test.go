package dc09

import (
	"bytes"
	"encoding/hex"
	"encoding/json"
	"errors"
	"fmt"
	"slices"
	"strings"
	"testing"
	"unicode/utf8"

	"tocsin/internal/protocol"
	"tocsin/internal/reference"
)

const fireBody = `"SIA-DCS"0042R3L1#77AB[#77AB|NFA9]`

func parse(t *testing.T, raw []byte) *Frame {
	t.Helper()
	f, err := Parse(raw, nil)
	if err != nil {
		t.Fatalf("%q: %v", raw, err)
	}
	return f
}

func TestReferenceSamples(t *testing.T) {
	var samples []struct{ Case, Hex, Account, Code string }
	if err := json.Unmarshal(reference.Read(t, "samples/dc09.json"), &samples); err != nil || len(samples) == 0 {
		t.Fatal("no samples: ", err)
	}
	for _, sample := range samples {
		raw, _ := hex.DecodeString(sample.Hex)
		_, token, _ := Split(raw, false)
		f, code := parse(t, token), ""
		for _, m := range f.Messages {
			code += m.Code
		}
		if f.Account != sample.Account || code != sample.Code {
			t.Errorf("%s gives %+v", sample.Case, f)
		}
	}
}

func TestParts(t *testing.T) {
	f := parse(t, wrap(fireBody+"[X009E11.0][Y45N28.0]_08:15:00,03-01-2027", false))
	got := fmt.Sprintln(f.Token, f.Sequence, f.Receiver, f.Line, f.Account, f.Data, f.Extras, f.Quirks)
	if want := "SIA-DCS 0042 3 1 77AB #77AB|NFA9 [X009E11.0 Y45N28.0] []\n"; got != want || !f.Time.Equal(sentAt) {
		t.Errorf("got %s at %v", got, f.Time)
	}
}

func TestQuirks(t *testing.T) {
	countedCR := wrap(fireBody+"\r", false)
	for _, c := range []struct {
		raw  []byte
		want string
	}{
		{wrap(fireBody, true), "binary"},
		{countedCR[:len(countedCR)-1], "CR is counted"},
		{countedCR[1 : len(countedCR)-2], "CR is counted"},
		{append(wrap(fireBody, false), 0, 0), "NUL"},
		{wrap(fireBody+"\x00", false), "NUL"},
		{wrap(`"SIA-DCS"0042L#77AB[#77AB|NFA9]`, false), "line is empty"},
		{wrap(`"SIA-DCS"0042L0#77AB[#0000|NFA9]`, false), "names account 0000"},
		{wrap(fireBody+"_00:00:00,00-00-2000", false), "does not exist"},
		{wrap(fireBody+"_8:15", false), "neither an extra nor a time"},
		{wrap(strings.TrimSuffix(fireBody, "]"), false), "no closing bracket"},
	} {
		f := parse(t, c.raw)
		fire := protocol.Message{Account: "77AB", Code: "FA", Type: "fire", Element: "zone 9"}
		if !slices.Equal(f.Messages, []protocol.Message{fire}) || len(f.Quirks) != 1 || !strings.Contains(f.Quirks[0], c.want) {
			t.Errorf("%q gives %+v, want the quirk %q", c.raw, f, c.want)
		}
	}
}

func TestMessages(t *testing.T) {
	for _, c := range [][3]string{
		{"NULL", "#12|0000 00 000", ""},
		{"ADM-CID", "#12|1101 01 002", "rings 101 medical, pendant 2"},
		{"ADM-CID", "111002003^Attic^", "rings 110 fire, zone 3 partition 2: Attic"},
		{"ADM-CID", "#12|1406 1 4", "cancels 406 cancel, user 4"},
		{"ADM-CID", "#12|3301 00 000", "logs 301 restore, terminal: mains power restored"},
		{"ADM-CID", "#12|11", "logs ADM-CID unknown, terminal: 11"},
		{"ACR-SF", "#12|5555", "logs ACR-SF unknown, terminal: 5555"},
		{"SIA-DCS", "#12|", "logs SIA-DCS unknown, terminal"},
		{"SIA-DCS", "#12|NQA", "rings QA medical, terminal"},
		{"SIA-DCS", "|Nti08:15/ri2/MA01/PA2", "rings MA medical, zone 1 partition 2; rings PA panic, zone 2 partition 2"},
		{"SIA-DCS", "#12|Nri1^Ground/first^FA3", "rings FA fire, zone 3"},
		{"SIA-DCS", "#12|NPA0^ Ba\xf1o [1/2] ^", "rings PA panic, terminal: Baño [1/2]"},
		{"SIA-DCS", "#12|NMA1/^Señora\x1bR^", "rings MA medical, zone 1: Señora R"},
		{"SIA-DCS", "#12|NRP0*'SALA'NM", "logs RP test, terminal"},
		{"SIA-DCS", "#12|Nid7/OP/OC3", "logs OP status, user 7; cancels OC cancel, user 3"},
		{"SIA-DCS", "#12|NNA4/NA5", "rings NA inactivity, zone 4; rings NA inactivity, zone 5"},
		{"SIA-DCS", "#12|NFR1/YT/CA", "logs FR restore, zone 1: fire alarm restored; logs YT battery, terminal; logs CA status, terminal"},
		{"SIA-DCS", "#12|NVA1/VV2", "rings VA alarm, zone 1; logs VV unknown, zone 2"},
	} {
		var got []string
		for _, m := range parse(t, Encode(c[0], 1, "12", c[1], nil, sentAt)).Messages {
			effect := map[[2]bool]string{{}: "rings", {true}: "logs", {true, true}: "cancels"}[[2]bool{m.Technical, m.Cancels}]
			got = append(got, strings.TrimSuffix(fmt.Sprintf("%s %s %s, %s: %s", effect, m.Code, m.Type, m.Element, m.Text), ": "))
		}
		if strings.Join(got, "; ") != c[2] {
			t.Errorf("%q gives %q, want %q", c[1], got, c[2])
		}
	}
}

func TestEveryTechnicalTypeIsListed(t *testing.T) {
	for i := range 26 * 26 {
		letters := string([]byte{'A' + byte(i/26), 'A' + byte(i%26)})
		if c := lookUp(letters); !c.rings && !slices.Contains(protocol.TechnicalTypes(), c.kind) {
			t.Errorf("%s is %+v", letters, c)
		}
	}
}

func TestReplies(t *testing.T) {
	for _, binaryCRC := range []bool{false, true} {
		got := parse(t, wrap(fireBody, binaryCRC)).ACK(sentAt)
		if want := wrap(`"ACK"0042R3L1#77AB[]`, binaryCRC); !bytes.Equal(got, want) {
			t.Errorf("got %q, want %q", got, want)
		}
	}
	nak := NAK(sentAt)
	if token, err := ParseReply(nak, countingKey(16)); token != "NAK" || !bytes.HasSuffix(nak, []byte("0025\"NAK\"0000R0L0A0[]_08:15:00,03-01-2027\r")) {
		t.Errorf("%q is %q, %v", nak, token, err)
	}
	if token, err := ParseReply(wrap(fireBody, false), nil); err == nil {
		t.Errorf("an alarm is taken for the reply %q", token)
	}
}

func TestRefusals(t *testing.T) {
	sound := string(wrap(fireBody, false))
	for raw, want := range map[string]string{
		strings.Replace(sound, "FA9", "FA8", 1): "its CRC as",
		strings.Replace(sound, "FA9", "F", 1):   "its length as 34 bytes, and has 32",
		"GET / HTTP/1.1\r\n":                    "not a DC-09 frame",
		"":                                      "not a DC-09 frame",
		string(wrap(`"NULL"0001L0[]`, false)):   "the header",
		strings.Repeat("\n", MaxFrame) + sound:  "limit of 2048 bytes",
		string(Encode("SIA-DCS", 1, "12", strings.Repeat("FA1/", maxMessages+1), nil, sentAt)): "limit of 64 events",
	} {
		_, err := Parse([]byte(raw), nil)
		if err == nil || !strings.Contains(err.Error(), want) || errors.Is(err, ErrChecksum) != strings.HasPrefix(want, "its ") {
			t.Errorf("%.40q: got %v, want %q", raw, err, want)
		}
	}
}

func TestParsePasted(t *testing.T) {
	raw := wrap(fireBody, false)
	bare := strings.TrimSpace(string(raw))
	for _, input := range []string{
		string(raw), bare, bare + "\n", "\ufeff" + bare + "\r\n", "<LF>" + bare + "<CR>\n", `\n` + bare + `\r\x00`, "<0A>" + bare + "<x0D>",
		`b'\n` + bare + `\r'`, "\xff\xfe" + strings.Join(strings.Split(bare, ""), "\x00") + "\x00",
		fmt.Sprintf("%x\n", raw), fmt.Sprintf("% X", raw), fmt.Sprintf("% #x", raw), fmt.Sprintf("%x", wrap(fireBody, true)),
		"<LF>" + string(wrap(fireBody, true)[1:len(raw)-3]) + "<CR>",
	} {
		if f, err := ParsePasted([]byte(input), nil); err != nil || f.Data != "#77AB|NFA9" {
			t.Errorf("%q gives %+v, %v", input, f, err)
		}
	}
	for input, want := range map[string]string{
		"0a3": "odd number", bare + "\n" + bare: "more than one frame", "hello": "not a DC-09 frame", bare + "x": "length",
	} {
		if _, err := ParsePasted([]byte(input), nil); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("%q: got %v, want %q", input, err, want)
		}
	}
}

func FuzzParse(f *testing.F) {
	key := countingKey(16)
	f.Add(fireBody)
	f.Add(`"ADM-CID"0001L0#12[#12|1101 01 002^x^][V1]_08:15:00,03-01-2027`)
	f.Add(strings.TrimSpace(string(Encode("SIA-DCS", 1, "12", "Nri1/MA1", key, sentAt)[1+textHead:])))
	f.Fuzz(func(t *testing.T, body string) {
		_, _ = ParsePasted([]byte(body), key)
		raw := wrap(body, len(body)%2 == 0) // or the CRC would keep the fuzzer out
		_, _ = ParseReply(raw, key)
		frame, err := Parse(raw, always(key))
		if err != nil {
			return
		}
		if (len(frame.Messages) == 0) != (frame.Token == "NULL") {
			t.Errorf("%q gives %+v", body, frame)
		}
		for _, m := range frame.Messages {
			if m.Type == "" || m.Account != frame.Account || !utf8.ValidString(m.Text) || strings.ContainsAny(m.Text, "\r\n\x00") {
				t.Errorf("%q gives %+v", body, m)
			}
		}
		if token, err := ParseReply(frame.ACK(sentAt), frame.key); token != "ACK" {
			t.Errorf("%q is answered with %q, %v", body, token, err)
		}
	})
}
