package fit

import (
	"cmp"
	"encoding/json"
	"fmt"
	"strings"

	"tocsin/internal/protocol/checksum"
	"tocsin/internal/protocol/hexkeys"
	"tocsin/internal/textfile"
)

// MaxFile is the most bytes that Read takes.
const MaxFile = 1 << 20

// A Frame is keys or hex digits, and where they came from.
type Frame struct {
	Source string `json:"source"`
	Keys   string `json:"keys"`
}

var punctuation = strings.NewReplacer("0x", "", "0X", "", `"`, "", "'", "", ",", "", ";", "", ":", "", "-", "")

// NewFrame takes a frame as someone wrote it, perhaps with spaces, quotes and the like.
func NewFrame(source, text string) Frame {
	keys := []rune(strings.Join(strings.Fields(punctuation.Replace(text)), ""))
	return Frame{source, string(keys[:min(len(keys), hexkeys.MaxFrame+1)])} // enough to be refused
}

// Read returns the frames in a capture's JSON, or in a text with one on each line.
func Read(name string, data []byte) ([]Frame, error) {
	if len(data) > MaxFile {
		return nil, fmt.Errorf("%s is larger than the limit of %d KiB", name, MaxFile>>10)
	}
	text, err := textfile.Decode(data)
	if err != nil {
		return nil, fmt.Errorf("%s: %w", name, err)
	}
	lines := strings.Split(text, "\n")
	if strings.HasPrefix(strings.TrimSpace(text), "{") {
		var capture struct{ Frames []string }
		if err := json.Unmarshal([]byte(text), &capture); err != nil {
			return nil, fmt.Errorf(`%s is not a capture, like {"frames": ["12*4"]}: %w`, name, err)
		}
		lines = capture.Frames
	}
	var frames []Frame
	for i, line := range lines {
		if frame := NewFrame(fmt.Sprintf("%s:%d", name, i+1), line); frame.Keys != "" {
			frames = append(frames, frame)
		}
		if len(frames) > MaxFrames {
			return nil, fmt.Errorf("%s has more than the limit of %d frames", name, MaxFrames)
		}
	}
	return frames, nil
}

// String describes the candidate in a line.
func (c Candidate) String() string {
	var what string
	switch a := c.Algorithm.(type) {
	case checksum.CRC:
		what = fmt.Sprintf("%d-bit CRC (polynomial 0x%X, start 0x%X, reflection %t/%t, final XOR 0x%X)",
			a.Width, a.Polynomial, a.Start, a.ReflectIn, a.ReflectOut, a.FinalXOR)
	case checksum.Sum:
		if what = fmt.Sprintf("sum (modulus %d, start %d)", a.Modulus, a.Start); a.Negate {
			what = "negated " + what
		}
	}
	text := fmt.Sprintf("%s of digits %s as %s, sent in %s", cmp.Or(c.Name, what), c.Span, c.Feed, c.Field)
	if c.LowFirst {
		text += " with its low byte first"
	}
	return text
}

// YAML returns the fields and checksum of a profile, or "" without a finding.
func (r Result) YAML() string {
	if r.Verdict != Found {
		return ""
	}
	best := r.Candidates[0]
	rest := func(span checksum.Span) string {
		if span.Len() == 0 {
			return ""
		}
		return fmt.Sprintf("  - {name: ignored, digits: %d}  # %s: divide into account, event, element and constant\n", span.Len(), span)
	}
	return "fields:\n" + rest(checksum.Span{End: best.Field.Start}) +
		fmt.Sprintf("  - {name: checksum, digits: %d}\n", best.Field.Len()) +
		rest(checksum.Span{Start: best.Field.End, End: r.Length}) + best.YAML()
}
