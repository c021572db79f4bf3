package dc09

import (
	"cmp"
	"fmt"
	"regexp"
	"strings"
	"unicode"

	"tocsin/internal/protocol"
	"tocsin/internal/protocol/contactid"
	"tocsin/internal/textfile"
)

// maxMessages bounds the work that one frame can ask of the store.
const maxMessages = 64

var (
	accountPattern = regexp.MustCompile(`^#?([[:alnum:]]*)\|`)
	// N (new) or O (old) opens a block, but also starts codes such as NA and OP.
	blockPattern    = regexp.MustCompile(`^[NO]([a-z]|[A-Z]{2}|$)`)
	modifierPattern = regexp.MustCompile(`^([a-z]{2})([\d:.-]*) *(\^[^^]*\^)?`)
	eventPattern    = regexp.MustCompile(`^([A-Z]{2}) *([0-9A-F]{0,8})`)
)

func (f *Frame) readMessages() error {
	data := f.Data
	if prefix := accountPattern.FindStringSubmatch(data); prefix != nil {
		data = data[len(prefix[0]):]
		if inner := prefix[1]; inner != "" && !strings.EqualFold(inner, f.Account) && f.Token != "NULL" {
			f.note(fmt.Sprintf("the data names account %.16s; the header's is used", inner))
		}
	}
	switch f.Token {
	case "NULL":
		if data != "" {
			f.note("the heartbeat has data, which is ignored")
		}
		return nil
	case "ADM-CID":
		f.readContactID(data)
	case "SIA-DCS":
		f.readSIA(data)
	}
	if len(f.Messages) > maxMessages {
		f.Messages, f.Meanings = nil, nil
		return fmt.Errorf("the frame has more than the limit of %d events", maxMessages)
	}
	if len(f.Messages) == 0 {
		unknown := protocol.Message{Code: f.Token, Type: "unknown", Element: protocol.Itself, Text: data, Technical: true}
		f.add(unknown, "", "data that Tocsin cannot read")
	}
	return nil
}

// add adds a message, with the panel's own text if it sent one.
func (f *Frame) add(m protocol.Message, text, meaning string) {
	m.Account, m.Text = f.Account, cmp.Or(text, m.Text)
	f.Messages, f.Meanings = append(f.Messages, m), append(f.Meanings, meaning)
}

// readContactID reads "QEEE GG ZZZ".
func (f *Frame) readContactID(data string) {
	digits, _, _ := strings.Cut(data, "^")
	fields := strings.Fields(strings.ToUpper(digits))
	if len(fields) == 3 {
		fields[1], fields[2] = fmt.Sprintf("%02s", fields[1]), fmt.Sprintf("%03s", fields[2])
	}
	if report, err := contactid.NewReport(f.Account, strings.Join(fields, "")); err == nil {
		f.add(report.Message(), textIn(data), report.Meaning())
	}
}

// readSIA reads events such as "Nri2/id7/FA12^Kitchen^/MA3". A modifier holds
// for the events after it.
func (f *Frame) readSIA(data string) {
	modifiers := map[string]string{}
	for data != "" {
		var part string
		part, data, _ = cutOutsideText(data, '/')
		if part = strings.TrimSpace(part); blockPattern.MatchString(part) {
			part = part[1:]
		}
		for m := modifierPattern.FindStringSubmatch(part); m != nil; m = modifierPattern.FindStringSubmatch(part) {
			modifiers[m[1]], part = m[2], part[len(m[0]):]
		}
		if event := eventPattern.FindStringSubmatch(part); event != nil {
			code := lookUp(event[1])
			f.add(code.message(event[1], event[2], modifiers), textIn(part), code.name)
		} else if text := textIn(part); text != "" && len(f.Messages) > 0 {
			f.Messages[len(f.Messages)-1].Text = text
		}
	}
}

// textIn returns the first ^text^.
func textIn(data string) string {
	_, text, _ := strings.Cut(data, "^")
	text, _, _ = strings.Cut(text, "^")
	return strings.TrimSpace(text)
}

// cutOutsideText is strings.Cut, but for a separator between a pair of carets.
func cutOutsideText(s string, separator byte) (before, after string, found bool) {
	for i := 0; i < len(s); i++ {
		switch s[i] {
		case separator:
			return s[:i], s[i+1:], true
		case '^':
			i += strings.IndexByte(s[i+1:], '^') + 1
		}
	}
	return s, "", false
}

// clean makes printable UTF-8 of what a panel wrote in that or in Windows-1252.
func clean(s string) string {
	return strings.Map(func(r rune) rune {
		if unicode.IsControl(r) {
			return ' '
		}
		return r
	}, textfile.Repair(s))
}
