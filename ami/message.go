package ami

import (
	"bufio"
	"fmt"
	"io"
	"strings"
)

const (
	maxLineOut = 1022 // Asterisk discards a message with a longer line
	maxLineIn  = 64 << 10
	maxFields  = 10_000
)

// A Field is one "Key: Value" line.
type Field struct{ Key, Value string }

// A Message is an action, response or event. Keys may repeat.
type Message []Field

// Get returns the first value of key, whatever its case, or "".
func (m Message) Get(key string) string {
	for _, f := range m {
		if strings.EqualFold(f.Key, key) {
			return f.Value
		}
	}
	return ""
}

// encode refuses what Asterisk would read as something else: a line break in
// a value would start a header, or a whole action, of the sender's choosing.
func (m Message) encode() ([]byte, error) {
	var wire []byte
	for _, f := range m {
		line := f.Key + ": " + f.Value
		switch {
		case f.Key == "" || strings.Contains(f.Key, ":"):
			return nil, fmt.Errorf("ami: %q cannot be a key", f.Key)
		case strings.ContainsAny(line, "\r\n\x00"):
			return nil, fmt.Errorf("ami: field %q holds a line break or NUL", f.Key)
		case len(line) > maxLineOut:
			return nil, fmt.Errorf("ami: field %q is longer than the %d bytes Asterisk accepts", f.Key, maxLineOut)
		}
		wire = append(append(wire, line...), "\r\n"...)
	}
	return append(wire, "\r\n"...), nil
}

func newScanner(r io.Reader) *bufio.Scanner {
	lines := bufio.NewScanner(r)
	lines.Buffer(nil, maxLineIn)
	return lines
}

func readLine(lines *bufio.Scanner) (string, error) {
	if lines.Scan() {
		return lines.Text(), nil
	}
	if err := lines.Err(); err != nil {
		return "", err
	}
	return "", io.EOF
}

func readMessage(lines *bufio.Scanner) (Message, error) {
	var m Message
	for len(m) < maxFields {
		line, err := readLine(lines)
		switch {
		case err != nil:
			return nil, err
		case line != "":
			key, value, _ := strings.Cut(line, ":")
			m = append(m, Field{key, strings.TrimPrefix(value, " ")})
		case len(m) > 0:
			return m, nil
		}
	}
	return nil, fmt.Errorf("a message has more than %d fields", maxFields)
}
