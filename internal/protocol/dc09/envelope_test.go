package dc09

import (
	"bufio"
	"bytes"
	"errors"
	"fmt"
	"io"
	"slices"
	"strings"
	"testing"
	"testing/iotest"
)

func scan(r io.Reader) (frames []string, err error) {
	scanner := bufio.NewScanner(r)
	scanner.Split(Split)
	for scanner.Scan() {
		frames = append(frames, scanner.Text())
	}
	return frames, scanner.Err()
}

// withCRCByte finds a frame whose binary CRC has some byte at some place.
func withCRCByte(place int, b byte) string {
	for n := 0; ; n++ {
		if raw := wrap(fmt.Sprintf(`"NULL"%04dL0#1234[]`, n), true); raw[1+place] == b {
			return string(raw)
		}
	}
}

func TestSplit(t *testing.T) {
	want := []string{string(wrap(fireBody, false))}
	for _, b := range []byte("\r\n\"\x00") {
		want = append(want, withCRCByte(0, b), withCRCByte(1, b))
	}
	for _, noise := range []string{"", "\x00\x00", "\n", "\r\n", "+++\nATH\r", want[0][:20]} {
		stream := noise + strings.Join(want, noise)
		for _, r := range []io.Reader{strings.NewReader(stream), iotest.OneByteReader(strings.NewReader(stream))} {
			if got, err := scan(r); err != nil || !slices.Equal(got, want) {
				t.Errorf("with %q between frames: %q, %v", noise, got, err)
			}
		}
		for _, frame := range want {
			// The panel now waits for its ACK, so no more bytes will come.
			if _, token, _ := Split([]byte(noise+frame), false); string(token) != frame || parse(t, token).Account == "" {
				t.Errorf("%q after %q is held back", frame, noise)
			}
		}
	}
}

func TestSplitAtItsLimits(t *testing.T) {
	open := strings.TrimSuffix(string(wrap(fireBody, false)), "\r")
	if got, err := scan(strings.NewReader(open)); err != nil || !slices.Equal(got, []string{open}) {
		t.Errorf("a datagram without its CR gives %q, %v", got, err)
	}
	if _, _, err := Split([]byte(open+strings.Repeat("x", MaxFrame)), false); !errors.Is(err, errTooLong) {
		t.Errorf("an endless frame gives %v", err)
	}
}

func FuzzSplit(f *testing.F) {
	f.Add(slices.Concat([]byte("\n\x00"), wrap(fireBody, true), wrap(fireBody, false)))
	f.Fuzz(func(t *testing.T, stream []byte) {
		whole, _ := scan(bytes.NewReader(stream))
		trickled, _ := scan(iotest.OneByteReader(bytes.NewReader(stream)))
		if !slices.Equal(whole, trickled) {
			t.Errorf("%q at once, and %q a byte at a time", whole, trickled)
		}
	})
}
