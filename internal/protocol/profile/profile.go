// Package profile reads the YAML files that describe a telecare terminal's DTMF
// protocol, and checks, decodes and encodes frames by them.
package profile

import (
	"fmt"
	"slices"
	"strings"
	"time"

	"tocsin/internal/protocol"
	"tocsin/internal/protocol/checksum"
	"tocsin/internal/protocol/hexkeys"
)

// A Profile is one vendor's protocol.
type Profile struct {
	Name, Description string
	// StandIn says that the layout is made up, and is not the vendor's.
	StandIn  bool
	Commands Commands
	Timing   Timing

	layout
	rule     checksum.Rule
	events   []event
	elements []element
}

// Commands are keys, ready to send.
type Commands struct {
	Request     string // asks for a frame
	Ack         string // acknowledges a frame
	Talk        string // opens the speech path
	Disconnect  string
	TerminalAck string // the terminal's reply to Talk and Disconnect
}

// Timing paces the dialogue.
type Timing struct {
	AnswerDelay  time.Duration // from answering to the first request
	Tone, Gap    time.Duration // of the keys that Tocsin sends
	FrameTimeout time.Duration // until a frame's first key
	KeyTimeout   time.Duration // between its keys
	AckTimeout   time.Duration // until TerminalAck
	Tries        int           // of each command
}

// A handling is what Tocsin does about an event.
type handling string

const (
	speech    handling = "speech"    // ring, and put the resident through
	silent    handling = "silent"    // ring, and let the terminal go
	technical handling = "technical" // log
	cancel    handling = "cancel"    // take back the terminal's alarms
)

type event struct {
	code, alarmType string
	handling        handling
}

type element struct{ code, name string }

// Length returns the number of keys in a frame.
func (p *Profile) Length() int { return len(p.blank) }

// Check reports what is wrong with a frame's length, constants or checksum.
// The frame may be keys or hex digits, in either case.
func (p *Profile) Check(keys string) error {
	_, err := p.read(keys)
	return err
}

func (p *Profile) read(keys string) (hexkeys.Digits, error) {
	frame, err := hexkeys.Parse(keys)
	if err != nil {
		return nil, err
	}
	if len(frame) != p.Length() {
		return nil, fmt.Errorf("wrong length: %d keys, where a %s frame has %d", len(frame), p.Name, p.Length())
	}
	for _, span := range p.constants {
		if got, want := cut(frame, span), cut(p.blank, span); got != want {
			return nil, fmt.Errorf("wrong constant: %s at %s, where a %s frame has %s", got, span, p.Name, want)
		}
	}
	if !p.rule.Holds(frame) {
		got := cut(frame, p.check)
		p.rule.Seal(frame)
		return nil, fmt.Errorf("wrong checksum: %s, where the other digits call for %s", got, cut(frame, p.check))
	}
	return frame, nil
}

// Decode checks and reads a frame. An event that the profile does not list is
// a speech alarm, since it may be a call for help.
func (p *Profile) Decode(keys string) (protocol.Message, error) {
	frame, err := p.read(keys)
	if err != nil {
		return protocol.Message{}, err
	}
	found := event{cut(frame, p.event), "alarm", speech}
	if i := slices.IndexFunc(p.events, func(e event) bool { return e.code == found.code }); i >= 0 {
		found = p.events[i]
	}
	return protocol.Message{
		Account:   cut(frame, p.account),
		Code:      found.code,
		Type:      found.alarmType,
		Element:   p.elementName(cut(frame, p.element)),
		Technical: found.handling == technical || found.handling == cancel,
		ListenIn:  found.handling == speech,
		Cancels:   found.handling == cancel,
	}, nil
}

func (p *Profile) elementName(code string) string {
	if code == "" {
		return protocol.Itself
	}
	if i := slices.IndexFunc(p.elements, func(e element) bool { return e.code == code }); i >= 0 {
		return p.elements[i].name
	}
	last := len(code) - 1
	return "element " + strings.TrimLeft(code[:last], "0") + code[last:]
}

// Encode returns the keys that a terminal sends. A short account is padded with
// zeros, and an empty element is the first that the profile lists.
func (p *Profile) Encode(account, alarmType, elementName string) (string, error) {
	if digits, err := hexkeys.Parse(account); err != nil || len(digits) == 0 || len(digits) > p.account.Len() {
		return "", fmt.Errorf("account %q is not 1 to %d hex digits", account, p.account.Len())
	}
	e, err := pick(p.events, alarmType, func(e event) string { return e.alarmType })
	if err != nil {
		return "", fmt.Errorf("profile %s has no event %w", p.Name, err)
	}
	var source element
	switch {
	case len(p.elements) == 0 && (elementName == "" || elementName == protocol.Itself):
	case elementName == "":
		source = p.elements[0]
	default:
		if source, err = pick(p.elements, elementName, func(e element) string { return e.name }); err != nil {
			return "", fmt.Errorf("profile %s has no element %w", p.Name, err)
		}
	}
	frame := slices.Clone(p.blank)
	paste(frame, p.account, account)
	paste(frame, p.event, e.code)
	paste(frame, p.element, source.code)
	p.rule.Seal(frame)
	return frame.Keys(), nil
}

// pick returns the first entry of a table that has some name.
func pick[T event | element](table []T, name string, nameOf func(T) string) (T, error) {
	var names []string
	for _, entry := range table {
		if strings.EqualFold(nameOf(entry), name) {
			return entry, nil
		}
		if !slices.Contains(names, nameOf(entry)) {
			names = append(names, nameOf(entry))
		}
	}
	var none T
	return none, fmt.Errorf("%q; it has %q", name, names)
}

// cut returns a field of a frame in hex.
func cut(frame hexkeys.Digits, field checksum.Span) string {
	return frame[field.Start:field.End].String()
}

// paste writes digits, which are known to be sound, at the right of a field.
func paste(frame hexkeys.Digits, field checksum.Span, text string) {
	digits, _ := hexkeys.Parse(text)
	copy(frame[field.End-len(digits):], digits)
}
