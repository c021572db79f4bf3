package dc09

import (
	"bytes"
	"encoding/binary"
	"errors"
	"fmt"
	"regexp"
	"slices"
	"strconv"

	"tocsin/internal/protocol/checksum"
)

// MaxFrame is the most bytes that a frame may have, from its LF to its CR.
const MaxFrame = 2048

// The head of a frame is its CRC and length, which come between LF and the first quote.
const (
	textHead   = 4 + 4
	binaryHead = 2 + 4
)

// filler is what may lie round a frame.
const filler = "\x00\r\n\t "

var (
	arc        = checksum.CRC{Width: 16, Polynomial: 0x8005, ReflectIn: true, ReflectOut: true}
	hexToQuote = regexp.MustCompile(`^[0-9A-Fa-f]+"$`)
	errNoHead  = errors.New("not a DC-09 frame: it must start with a CRC, a length of four hex digits and a token in quotes")
	errTooLong = fmt.Errorf("the frame is longer than the limit of %d bytes", MaxFrame)
)

// headSize returns the size of the head that data starts with, or 0.
func headSize(data []byte) int {
	switch {
	case len(data) > binaryHead && hexToQuote.Match(data[2:binaryHead+1]):
		return binaryHead
	case len(data) > textHead && hexToQuote.Match(data[:textHead+1]):
		return textHead
	}
	return 0
}

// Split is a bufio.SplitFunc that yields frames, and drops what lies between
// them. It goes by the closing CR, not the stated length, so that a wrong length
// never holds up the next frame.
func Split(data []byte, atEOF bool) (advance int, token []byte, err error) {
	// A Scanner that gets no token waits for more input, so all noise is passed here.
	for start := 0; ; start++ {
		skip := bytes.IndexByte(data[start:], '\n')
		if skip < 0 {
			return len(data), nil, nil
		}
		start += skip
		head := headSize(data[start+1:])
		if head == 0 {
			if len(data[start+1:]) <= textHead && !atEOF {
				return start, nil, nil
			}
			continue
		}
		body := start + 1 + head // a binary CRC may itself be CR or LF
		end := len(data)
		if i := bytes.IndexAny(data[body:], "\r\n"); i >= 0 {
			end = body + i
		}
		switch {
		case end-start >= MaxFrame:
			return 0, nil, errTooLong
		case end == len(data) && atEOF:
			return end, data[start:], nil
		case end == len(data):
			return start, nil, nil
		case data[end] == '\r':
			return end + 1, data[start : end+1], nil
		}
		// The frame was cut short, and another may start at its LF.
	}
}

// unwrap checks the CRC and length, and returns what they cover.
func (f *Frame) unwrap(frame []byte) (string, error) {
	if len(frame) > MaxFrame {
		return "", errTooLong
	}
	start := 0
	for headSize(frame[start:]) == 0 {
		if start == len(frame) || !bytes.Contains([]byte(filler), frame[start:start+1]) {
			return "", errNoHead
		}
		start++
	}
	size := headSize(frame[start:])
	head, rest := frame[start:start+size], frame[start+size:]
	f.CRC, f.Length = hexNumber(head[:4]), int(hexNumber(head[size-4:]))
	if f.binaryCRC = size == binaryHead; f.binaryCRC {
		f.CRC = binary.BigEndian.Uint16(head)
		f.note("the CRC is two binary bytes, not four hex digits")
	}

	body := bytes.TrimRight(rest, filler)
	covered := body
	switch {
	case f.Length == len(body):
	case f.Length == len(body)+1 && (len(rest) == len(body) || rest[len(body)] != 0):
		covered = append(slices.Clip(body), '\r')
		f.note("the closing CR is counted in the length")
	case f.Length > len(body) && f.Length <= len(rest):
		covered = rest[:f.Length]
	default:
		return "", fmt.Errorf("%w: the frame gives its length as %d bytes, and has %d", ErrChecksum, f.Length, len(body))
	}
	if due := arc.Of(covered); uint32(f.CRC) != due && uint32(f.CRC) != arc.Of(body) {
		return "", fmt.Errorf("%w: the frame gives its CRC as %04X, and its bytes call for %04X", ErrChecksum, f.CRC, due)
	}
	if bytes.IndexByte(frame[:start], 0) >= 0 || bytes.IndexByte(rest, 0) >= 0 {
		f.note("there are NULs in or round the frame")
	}
	return string(bytes.ReplaceAll(body, []byte{0}, nil)), nil
}

// hexNumber reads four hex digits, and gives 0 for anything else.
func hexNumber(digits []byte) uint16 {
	n, _ := strconv.ParseUint(string(digits), 16, 16)
	return uint16(n)
}

// wrap makes a frame of its body.
func wrap(body string, binaryCRC bool) []byte {
	crc := uint16(arc.Of([]byte(body)))
	if binaryCRC {
		return fmt.Appendf(binary.BigEndian.AppendUint16([]byte{'\n'}, crc), "%04X%s\r", len(body), body)
	}
	return fmt.Appendf(nil, "\n%04X%04X%s\r", crc, len(body), body)
}
