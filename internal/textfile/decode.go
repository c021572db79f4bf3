// Package textfile turns text as people's programs save it into clean UTF-8.
package textfile

import (
	"bytes"
	"encoding/binary"
	"errors"
	"fmt"
	"strings"
	"unicode"
	"unicode/utf16"
	"unicode/utf8"
)

var lineEnds = strings.NewReplacer("\r\r\n", "\n", "\r\n", "\n", "\r", "\n")

// Decode returns a file's text in UTF-8 with LF line ends. It reads UTF-8 and
// UTF-16 with or without a byte-order mark, UTF-32 with one, and Windows-1252.
func Decode(data []byte) (string, error) {
	text, err := toUTF8(data)
	if err != nil {
		return "", err
	}
	// Some tools add a second mark, and DOS ones end a file with Ctrl-Z.
	text = lineEnds.Replace(strings.TrimSuffix(strings.TrimLeft(text, "\ufeff"), "\x1a"))
	if at := strings.IndexFunc(text, isBinary); at >= 0 {
		r, _ := utf8.DecodeRuneInString(text[at:])
		return "", fmt.Errorf("not plain text (line %d holds the control character %U); save it as UTF-8 text", lineAt(text, at), r)
	}
	return text, nil
}

func isBinary(r rune) bool { return unicode.IsControl(r) && r != '\n' && r != '\t' }

func lineAt(text string, offset int) int {
	return 1 + strings.Count(lineEnds.Replace(text[:offset]), "\n")
}

func toUTF8(data []byte) (string, error) {
	switch {
	case bytes.HasPrefix(data, []byte("\xff\xfe\x00\x00")):
		return fromUTF32(data, binary.LittleEndian)
	case bytes.HasPrefix(data, []byte("\x00\x00\xfe\xff")):
		return fromUTF32(data, binary.BigEndian)
	case bytes.HasPrefix(data, []byte("\xff\xfe")), looksLikeUTF16(data, 1):
		return fromUTF16(data, binary.LittleEndian)
	case bytes.HasPrefix(data, []byte("\xfe\xff")), looksLikeUTF16(data, 0):
		return fromUTF16(data, binary.BigEndian)
	}
	text := string(data)
	c := takeCensus(text)
	switch {
	case c.strays == 0:
		return text, nil
	case !c.mostlyUTF8() && !strings.HasPrefix(text, "\ufeff"):
		return fromWindows1252(text), nil
	case !utf8.FullRuneInString(text[c.firstStray:]):
		return "", errors.New("the UTF-8 text is cut short in the middle of a character")
	}
	return "", fmt.Errorf("line %d is not UTF-8 like the rest of the text; retype its accents and save it as UTF-8", lineAt(text, c.firstStray))
}

// looksLikeUTF16 reports whether the byte at offset high of each pair is often
// zero and the other seldom is, as in UTF-16 with its share of ASCII.
func looksLikeUTF16(data []byte, high int) bool {
	var zeros [2]int
	for i, b := range data {
		if b == 0 {
			zeros[i%2]++
		}
	}
	return zeros[high] > len(data)/8 && zeros[high] > 4*zeros[1-high]
}

// The decoders of x/text would replace damage with U+FFFD rather than report it.
func fromUTF16(data []byte, order binary.ByteOrder) (string, error) {
	if len(data)%2 != 0 {
		return "", errors.New("the UTF-16 text is cut short in the middle of a character")
	}
	var text strings.Builder
	for ; len(data) > 0; data = data[2:] {
		r := rune(order.Uint16(data))
		if utf16.IsSurrogate(r) && len(data) >= 4 {
			if pair := utf16.DecodeRune(r, rune(order.Uint16(data[2:]))); pair != utf8.RuneError {
				r, data = pair, data[2:]
			}
		}
		if !utf8.ValidRune(r) {
			return "", errors.New("the UTF-16 text is damaged or cut short: it holds half a character")
		}
		text.WriteRune(r)
	}
	return text.String(), nil
}

func fromUTF32(data []byte, order binary.ByteOrder) (string, error) {
	if len(data)%4 != 0 {
		return "", errors.New("the UTF-32 text is cut short in the middle of a character")
	}
	var text strings.Builder
	for ; len(data) > 0; data = data[4:] {
		r := rune(order.Uint32(data))
		if !utf8.ValidRune(r) {
			return "", errors.New("the UTF-32 text is damaged: it holds a value that is no character")
		}
		text.WriteRune(r)
	}
	return text.String(), nil
}
