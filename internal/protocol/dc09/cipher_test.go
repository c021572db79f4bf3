package dc09

import (
	"bytes"
	"errors"
	"strings"
	"testing"
	"time"
)

var sentAt = time.Date(2027, 3, 1, 8, 15, 0, 0, time.UTC)

// countingKey is 00 01 02 and so on.
func countingKey(size int) []byte {
	key := make([]byte, size)
	for i := range key {
		key[i] = byte(i)
	}
	return key
}

func always(key []byte) func(string) []byte { return func(string) []byte { return key } }

// Made by openssl enc -aes-N-cbc -nopad with a zero IV, from
// ABCDEFGHIJKLMNABCDEFGHIJKL|#1234|NMA7^Hall^]_08:15:00,03-01-2027
func TestDecryptsWhatOpenSSLEncrypted(t *testing.T) {
	for size, digits := range map[int]string{
		16: "07B3DEB676BEEAEEDBE89BC53DD6E6385378311651A35742EC8DC08542B2E29764F3867054F4BD7718200C3DEA165CA8791E027A40987D748FB430C17D0A39A1",
		24: "9B3ECB18783C14BF38B7847B11AB19E103DA6798C2F0AE8F954324638D20AA5D0FF3DEB2737F09ACA8BAE0610EC388352DDB017CFC6FDD4DAA9ED4BA62A1F70C",
		32: "8A93E9C76D7FE662026A113207E812F2C49DFC4B7A545721131A3D34D621CFB494E1D6C33E029E37650106028EE2040052C987E6C4B1527537387FDE6EA8A948",
	} {
		f, err := Parse(wrap(`"*SIA-DCS"0001L0#1234[`+digits, false), always(countingKey(size)))
		if err != nil || !f.Encrypted || f.Token != "SIA-DCS" || f.Data != "#1234|NMA7^Hall^" || !f.Time.Equal(sentAt) {
			t.Errorf("%d-byte key: %+v, %v", size, f, err)
		}
	}
}

func TestEncryptedExchange(t *testing.T) {
	key := countingKey(16)
	for n := range 17 { // every amount of padding
		data := "#1234|NMA1^" + strings.Repeat("x", n) + "^"
		raw := Encode("SIA-DCS", 7, "1234", data, key, sentAt.In(time.FixedZone("", 3600)))
		f, err := Parse(raw, always(key))
		if err != nil || f.Data != data || !f.Time.Equal(sentAt) || bytes.Contains(raw, []byte("NMA")) {
			t.Fatalf("%q gives %+v, %v", raw, f, err)
		}
		ack := f.ACK(sentAt)
		_, digits, _ := strings.Cut(strings.TrimSpace(string(ack)), `"*ACK"0007L0#1234[`)
		if plain, err := decrypt(digits, key); plain != "]_08:15:00,03-01-2027" {
			t.Fatalf("%q holds %q, %v", ack, plain, err)
		}
		if token, err := ParseReply(ack, key); token != "ACK" {
			t.Fatalf("%q is %q, %v", ack, token, err)
		}
	}
	if _, err := ParseReply(wrap(`"ACK"0007L0#1234[]`, false), key); !errors.Is(err, ErrDecrypt) {
		t.Errorf("a plain ACK of an encrypted frame: %v", err)
	}
}

func TestAKeyThatIsMissingOrWrong(t *testing.T) {
	key := countingKey(16)
	raw := Encode("NULL", 1, "1234", "", key, sentAt)
	for name, c := range map[string]struct {
		raw, key []byte
		want     error
	}{
		"right":      {raw, key, nil},
		"none":       {raw, nil, ErrNoKey},
		"wrong":      {raw, countingKey(24), ErrDecrypt},
		"wrong size": {raw, countingKey(5), ErrDecrypt},
		"no time":    {Encode("NULL", 1, "1234", "", key, time.Time{}), key, ErrDecrypt},
		"part block": {wrap(`"*NULL"0001L0#1234[00FF`, false), key, ErrDecrypt},
	} {
		if f, err := Parse(c.raw, always(c.key)); !errors.Is(err, c.want) || f.Account != "1234" || len(f.Messages) > 0 {
			t.Errorf("%s: %+v, %v", name, f, err)
		}
	}
}

func TestFresh(t *testing.T) {
	const s = time.Second
	for age, want := range map[time.Duration]bool{0: true, 40*s + s/2: true, 41 * s: false, -20 * s: true, -21 * s: false} {
		if got := (&Frame{Encrypted: true, Time: sentAt}).Fresh(sentAt.Add(age)); got != want {
			t.Errorf("at an age of %v, fresh is %t", age, got)
		}
	}
	if !(&Frame{Time: sentAt}).Fresh(sentAt.AddDate(9, 0, 0)) {
		t.Error("a plain frame is refused for its clock")
	}
}
