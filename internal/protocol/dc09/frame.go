// Package dc09 reads and answers SIA DC-09, which carries panels' reports over
// TCP and UDP:
//
//	LF crc 0LLL "token" seq [Rreceiver] Lline #account [data] [extra]… [_time] CR
//
// Once a frame's CRC and header are sound, nothing in its data makes it an
// error: a panel repeats for ever what is not acknowledged.
package dc09

import (
	"errors"
	"fmt"
	"regexp"
	"strings"
	"time"

	"tocsin/internal/protocol"
)

// Errors that Parse and ParseReply wrap.
var (
	ErrChecksum = errors.New("wrong checksum")
	ErrNoKey    = errors.New("the frame is encrypted, and there is no key for it")
	ErrDecrypt  = errors.New("the frame cannot be decrypted")
)

// How far an encrypted frame's time may be from ours.
const maxBehind, maxAhead = 40 * time.Second, 20 * time.Second

const timeLayout = "_15:04:05,01-02-2006"

var (
	headerPattern = regexp.MustCompile(`^"(\*?)([\w-]{1,16})"(([[:xdigit:]]{4})(?:R([[:xdigit:]]{0,6}))?(?:L([[:xdigit:]]{0,6}))?#([[:alnum:]]{1,16}))\[`)
	timePattern   = regexp.MustCompile(`_\d\d:\d\d:\d\d,\d\d-\d\d-\d{4}$`)
	extraPattern  = regexp.MustCompile(`\[([^\]]*)\]`)
)

// A Frame is one transmission from a panel.
type Frame struct {
	CRC    uint16 `json:"crc"`
	Length int    `json:"length"`

	Token     string `json:"token"` // without the * of an encrypted frame
	Sequence  string `json:"sequence"`
	Receiver  string `json:"receiver"`
	Line      string `json:"line"`
	Account   string `json:"account"`
	Encrypted bool   `json:"encrypted"`

	Data   string    `json:"data"`
	Extras []string  `json:"extras,omitempty"`
	Time   time.Time `json:"time,omitzero"` // zero if there is none

	// Messages is empty in a heartbeat, and in no other frame.
	Messages []protocol.Message `json:"messages,omitempty"`
	// Meanings says in English what the code of each message is.
	Meanings []string `json:"meanings,omitempty"`
	// Quirks says in English how the frame departs from the format.
	Quirks []string `json:"quirks,omitempty"`

	address   string // from sequence to account, as sent
	binaryCRC bool
	key       []byte
}

// Parse reads one frame, whose LF and CR may be left out. It calls key only for
// an encrypted frame, and key returns nil if the account has none. After a
// sound header, the Frame is returned even with an error.
func Parse(frame []byte, key func(account string) []byte) (*Frame, error) {
	f := new(Frame)
	body, err := f.unwrap(frame)
	if err != nil {
		return nil, err
	}
	header := headerPattern.FindStringSubmatch(body)
	if header == nil {
		return nil, fmt.Errorf(`the header of %.60q is not "token", sequence, receiver, line, #account and [`, body)
	}
	f.Encrypted, f.Token, f.address = header[1] != "", header[2], header[3]
	f.Sequence, f.Receiver, f.Line, f.Account = header[4], header[5], header[6], header[7]
	if f.Line == "" {
		f.note("the line is empty")
	}
	content := body[len(header[0]):]
	if f.Encrypted {
		if key != nil {
			f.key = key(f.Account)
		}
		if content, err = decrypt(content, f.key); err != nil {
			return f, err
		}
	}
	f.readContent(content)
	return f, f.readMessages()
}

// readContent reads all that follows the first bracket.
func (f *Frame) readContent(content string) {
	if stamp := timePattern.FindString(content); stamp != "" {
		content = strings.TrimSuffix(content, stamp)
		// Package time would take the comma for the start of a fraction.
		spaced := strings.NewReplacer(",", " ").Replace
		var err error
		if f.Time, err = time.Parse(spaced(timeLayout), spaced(stamp)); err != nil {
			f.note("the time " + stamp[1:] + " does not exist")
		}
	}
	data, rest, closed := cutOutsideText(content, ']')
	if !closed {
		f.note("the data has no closing bracket")
	}
	f.Data = clean(data)
	for _, extra := range extraPattern.FindAllStringSubmatch(rest, -1) {
		f.Extras = append(f.Extras, clean(extra[1]))
	}
	if stray := extraPattern.ReplaceAllString(rest, ""); stray != "" {
		f.note(fmt.Sprintf("%.40q after the data is neither an extra nor a time", stray))
	}
}

func (f *Frame) note(quirk string) { f.Quirks = append(f.Quirks, quirk) }

// OnTime reports whether the frame has a time from 40 s before now to 20 s after.
func (f *Frame) OnTime(now time.Time) bool {
	now = now.Truncate(time.Second) // as the panel's is
	return !f.Time.Before(now.Add(-maxBehind)) && !f.Time.After(now.Add(maxAhead))
}

// Fresh reports whether to accept the frame. An encrypted one must be OnTime, or
// it may be a replay. A plain one always is fresh: clocks are often years off.
func (f *Frame) Fresh(now time.Time) bool { return !f.Encrypted || f.OnTime(now) }
