package contactid

import (
	"fmt"
	"regexp"
	"strings"

	"tocsin/internal/protocol"
)

// A Report is the fields of a message, in the panel's digits.
type Report struct {
	Account, Qualifier, Event, Partition, Zone string
}

const restored = "3"

var (
	qualifiers = map[string]string{"1": "new event, or opening", restored: "restore, or closing", "6": "still present"}
	bodyDigits = regexp.MustCompile(`^[0-9A-F]{9}$`)
)

// NewReport reads the nine digits of qualifier, event, partition and zone, as
// both the tones and SIA DC-09 carry them.
func NewReport(account, body string) (Report, error) {
	if !bodyDigits.MatchString(body) {
		return Report{}, fmt.Errorf("wrong format: %.20q is not the 9 digits of qualifier, event, partition and zone", body)
	}
	if qualifiers[body[:1]] == "" {
		return Report{}, fmt.Errorf("wrong format: the qualifier is %s, and must be 1, 3 or 6", body[:1])
	}
	body = strings.ReplaceAll(body, "A", "0") // converters write a zero by its weight
	return Report{account, body[:1], body[1:4], body[4:6], body[6:]}, nil
}

// Message says what the report means to Tocsin.
func (r Report) Message() protocol.Message {
	event := lookUp(r.Event)
	m := protocol.Message{Account: r.Account, Code: r.Event, Type: event.kind, Element: r.element(), Technical: true}
	switch {
	case r.Qualifier == restored && r.byUser():
		m.Type = "status" // here the qualifier means "closed"
	case r.Qualifier == restored:
		m.Type, m.Text = "restore", event.name+" restored"
	default:
		m.Technical = r.Event[0] != '1' && r.Event != inactivity
		m.Cancels = r.Event == cancel
		m.ListenIn = r.Event == listenIn
	}
	return m
}

// Meaning says in English what the event and its qualifier are.
func (r Report) Meaning() string {
	return fmt.Sprintf("%s (%s)", lookUp(r.Event).name, qualifiers[r.Qualifier])
}

// byUser reports whether the event is of the class whose zone is a user's number.
func (r Report) byUser() bool { return r.Event[0] == '4' }

func (r Report) element() string {
	switch {
	case r.Event == pendant:
		return Element("pendant", r.Zone, r.Partition)
	case r.byUser():
		return Element("user", r.Zone, r.Partition)
	}
	return Element("zone", r.Zone, r.Partition)
}

// Element names a numbered part of a panel, such as "zone 2". Number 0 is the
// panel itself, and a partition is named only if it is not the first.
func Element(noun, number, partition string) string {
	element := protocol.Itself
	if number = strings.TrimLeft(number, "0"); number != "" {
		element = noun + " " + number
	}
	if partition = strings.TrimLeft(partition, "0"); partition != "" && partition != "1" {
		element += " partition " + partition
	}
	return element
}
