package dc09

import (
	"fmt"
	"regexp"
	"time"
)

var replyPattern = regexp.MustCompile(`^"(\*?)(ACK|NAK|DUH)"[^\[]*\[`)

// ACK returns the reply that accepts a frame which Parse found no fault in. It is
// encrypted if the frame was, and has a binary CRC if the frame had.
func (f *Frame) ACK(now time.Time) []byte {
	if f.Encrypted {
		return seal("ACK", f.address, "]"+stamp(now), f.key, f.binaryCRC)
	}
	return seal("ACK", f.address, "]", nil, f.binaryCRC)
}

// NAK returns the reply that refuses a frame for its time, and gives the panel ours.
func NAK(now time.Time) []byte { return seal("NAK", "0000R0L0A0", "]"+stamp(now), nil, false) }

// Encode returns a frame as a panel sends it. The data is all that goes between
// the brackets, such as "#1234|NMA1". With a key the frame is encrypted, and with
// a key of the wrong size there is no frame. A zero time is left out.
func Encode(token string, sequence int, account, data string, key []byte, at time.Time) []byte {
	content := data + "]"
	if !at.IsZero() {
		content += stamp(at)
	}
	return seal(token, fmt.Sprintf("%04dL0#%s", sequence%10000, account), content, key, false)
}

// ParseReply checks a receiver's reply, and returns "ACK", "NAK" or "DUH". With
// a key, an ACK must be encrypted under it.
func ParseReply(reply, key []byte) (token string, err error) {
	body, err := new(Frame).unwrap(reply)
	if err != nil {
		return "", err
	}
	header := replyPattern.FindStringSubmatch(body)
	switch {
	case header == nil:
		return "", fmt.Errorf("%.60q is not an ACK, NAK or DUH", body)
	case header[1] != "":
		if _, err := decrypt(body[len(header[0]):], key); err != nil {
			return "", err
		}
	case header[2] == "ACK" && len(key) > 0:
		return "", fmt.Errorf("%w: the ACK is not encrypted", ErrDecrypt)
	}
	return header[2], nil
}

func seal(token, address, content string, key []byte, binaryCRC bool) []byte {
	if len(key) > 0 {
		var ok bool
		if content, ok = encrypt(content, key); !ok {
			return nil
		}
		token = "*" + token
	}
	return wrap(`"`+token+`"`+address+"["+content, binaryCRC)
}

func stamp(t time.Time) string { return t.UTC().Format(timeLayout) }
