package dc09

import (
	"encoding/hex"
	"errors"
	"regexp"
	"strings"

	"tocsin/internal/textfile"
)

var (
	hexSeparators = regexp.MustCompile(`0[xX]|\\x|[\s:,-]`)
	// Logs spell out the bytes round a frame.
	spelledEnds = regexp.MustCompile(`(?i)^(\s|<LF>|<0?x?0A>|\\n|\\x0a)+|(\s|<CR>|<NUL>|<0?x?0[D0]>|\\r|\\x0[d0])+$`)
	tokenStart  = regexp.MustCompile(`[[:xdigit:]]{4}"\*?[\w-]+"[[:xdigit:]]{4}`)
)

// ParsePasted is Parse for a frame that has been through a person's hands: raw,
// as hex, or with its LF and CR spelled out, in any encoding that textfile reads.
func ParsePasted(input, key []byte) (*Frame, error) {
	keyOf := func(string) []byte { return key }
	frame, rawErr := Parse(input, keyOf)
	text, err := textfile.Decode(input)
	if frame != nil || err != nil {
		return frame, rawErr
	}
	if raw, err := hex.DecodeString(hexSeparators.ReplaceAllString(text, "")); err == nil {
		input = raw
	} else if errors.Is(err, hex.ErrLength) {
		return nil, errors.New("the hex has an odd number of digits")
	} else if retyped := spelledEnds.ReplaceAllString(text, ""); retyped != strings.TrimSpace(text) || !errors.Is(rawErr, ErrChecksum) {
		input = []byte(retyped)
	}
	if frame, err = Parse(input, keyOf); frame == nil && len(tokenStart.FindAll(input, 2)) > 1 {
		return nil, errors.New("there is more than one frame; give one at a time")
	}
	return frame, err
}
