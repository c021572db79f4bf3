package contactid

import (
	"fmt"
	"slices"
	"strings"
	"testing"

	"tocsin/internal/protocol"
)

func TestKnownMessages(t *testing.T) {
	// Weights summed apart from the code: the first makes 60 with its check key.
	for keys, want := range map[string]protocol.Message{
		"1234181131010158": {Account: "1234", Code: "131", Type: "intrusion", Element: "zone 15"},
		"1234981131010150": {}, // 98 weighs 8 more than 18, so this check key is wrong
		"123498113101015C": {Account: "1234", Code: "131", Type: "intrusion", Element: "zone 15"},
		"*#AB181131010153": {},
		"*#AB18113101015A": {Account: "BCDE", Code: "131", Type: "intrusion", Element: "zone 15"},
	} {
		if got, err := Decode(keys); got != want || (err != nil) != (want == protocol.Message{}) {
			t.Errorf("%s gives %+v, %v; want %+v", keys, got, err, want)
		}
	}
	if keys, err := Encode("bcde", 1, 131, 1, 15); keys != "*#AB18113101015A" {
		t.Errorf("account BCDE is sent as %s, %v", keys, err)
	}
}

func TestMeanings(t *testing.T) {
	type m = protocol.Message
	for _, c := range []struct {
		qualifier, event, partition, zone int
		want                              m
	}{
		{1, 100, 0, 0, m{Type: "medical", Element: "terminal"}},
		{1, 101, 1, 2, m{Type: "medical", Element: "pendant 2"}},
		{6, 110, 3, 20, m{Type: "fire", Element: "zone 20 partition 3"}},
		{1, 111, 1, 1, m{Type: "smoke", Element: "zone 1"}},
		{1, 120, 1, 1, m{Type: "panic", Element: "zone 1"}},
		{1, 151, 1, 1, m{Type: "gas", Element: "zone 1"}},
		{1, 154, 1, 1, m{Type: "water", Element: "zone 1"}},
		{1, 162, 1, 1, m{Type: "gas", Element: "zone 1"}},
		{1, 199, 1, 1, m{Type: "alarm", Element: "zone 1"}},
		{1, 641, 1, 1, m{Type: "inactivity", Element: "zone 1"}},
		{3, 110, 1, 1, m{Type: "restore", Element: "zone 1", Text: "fire alarm restored", Technical: true}},
		{1, 301, 0, 0, m{Type: "mains", Element: "terminal", Technical: true}},
		{1, 302, 0, 0, m{Type: "battery", Element: "terminal", Technical: true}},
		{1, 384, 1, 1, m{Type: "battery", Element: "zone 1", Technical: true}},
		{1, 381, 1, 1, m{Type: "radio", Element: "zone 1", Technical: true}},
		{3, 401, 1, 7, m{Type: "status", Element: "user 7", Technical: true}},
		{1, 406, 1, 7, m{Type: "cancel", Element: "user 7", Technical: true, Cancels: true}},
		{3, 406, 1, 7, m{Type: "status", Element: "user 7", Technical: true}},
		{1, 602, 0, 0, m{Type: "test", Element: "terminal", Technical: true}},
		{1, 606, 0, 0, m{Type: "status", Element: "terminal", Technical: true, ListenIn: true}},
		{1, 999, 0, 0, m{Type: "unknown", Element: "terminal", Technical: true}},
	} {
		keys, _ := Encode("42", c.qualifier, c.event, c.partition, c.zone)
		c.want.Account, c.want.Code = "0042", fmt.Sprint(c.event)
		if got, err := Decode(keys); got != c.want {
			t.Errorf("%s gives %+v, %v; want %+v", keys, got, err, c.want)
		}
	}
}

func TestEveryAlarmRingsAndEveryOtherTypeIsListed(t *testing.T) {
	for event := range 1000 {
		keys, _ := Encode("1", 1, event, 1, 1)
		m, err := Decode(keys)
		rings := event/100 == 1 || event == 641
		if err != nil || m.Technical == rings || m.Technical && !slices.Contains(protocol.TechnicalTypes(), m.Type) {
			t.Errorf("event %03d gives %+v, %v", event, m, err)
		}
	}
}

func TestAnyWrongKeyIsCaught(t *testing.T) {
	const keys = "1234181131010158"
	for i := range keys {
		for _, key := range keysByWeight + "D" {
			damaged := keys[:i] + string(key) + keys[i+1:]
			if _, err := Decode(damaged); (err == nil) != (damaged == keys) {
				t.Errorf("%s: %v", damaged, err)
			}
		}
	}
}

func TestDecodeShortMakesUpOnlyForALostLetter(t *testing.T) {
	for zone := range 200 {
		keys, _ := Encode("1234", 1, 101, 1, zone)
		want, _ := Decode(keys)
		for lost := range keys {
			got, err := DecodeShort(keys[:lost] + keys[lost+1:])
			if letter := strings.ContainsAny(keys[lost:lost+1], "ABC"); letter && got != want || !letter && err == nil {
				t.Fatalf("%s without key %d gives %+v, %v", keys, lost+1, got, err)
			}
		}
	}
}

func TestErrorsNameTheCause(t *testing.T) {
	for keys, want := range map[string]string{
		"123418113101015": "length", "1234181131010159": "checksum", "1234171131010159": "18 or 98",
		"1234182131010157": "qualifier", "D234181131010158": "no key 'D'",
	} {
		if _, err := Decode(keys); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("%s: got %v, want %q", keys, err, want)
		}
	}
	for _, c := range []struct {
		account          string
		qualifier, event int
	}{{"", 1, 100}, {"12345", 1, 100}, {"1A2", 1, 100}, {"1", 2, 100}, {"1", 11, 100}, {"1", 1, 1000}, {"1", 1, -1}} {
		if keys, err := Encode(c.account, c.qualifier, c.event, 1, 1); err == nil {
			t.Errorf("%v is sent as %s", c, keys)
		}
	}
}

func FuzzDecode(f *testing.F) {
	f.Add("1234181131010158")
	f.Add("123498113101015")
	f.Fuzz(func(t *testing.T, keys string) {
		for _, decode := range []func(string) (protocol.Message, error){Decode, DecodeShort} {
			if m, err := decode(keys); err == nil && (len(m.Account) != 4 || len(m.Code) != 3 || m.Type == "" || m.Element == "") {
				t.Errorf("%q gives %+v", keys, m)
			}
		}
	})
}
