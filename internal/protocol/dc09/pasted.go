package dc09

import (
	"encoding/hex"
	"errors"
	"regexp"

	"tocsin/internal/textfile"
)

var (
	hexSeparators = regexp.MustCompile(`0[xX]|\\x|[\s:,-]`)
	// Logs spell out the bytes round a frame, and may put it in quotes.
	spelledEnds = regexp.MustCompile(`(?i)^\s*(b?')?(<LF>|<0?x?0A>|\\n|\\x0a)*|(<CR>|<NUL>|<0?x?0[D0]>|\\r|\\x0[d0]|')*\s*$`)
	tokenStart  = regexp.MustCompile(`[[:xdigit:]]{4}"\*?[\w-]+"[[:xdigit:]]{4}`)
)

// ParsePasted is Parse for a frame that has been through a person's hands: raw,
// as hex, or with its LF and CR spelled out, in any encoding that textfile reads.
func ParsePasted(input, key []byte) (*Frame, error) {
	// Decoding mends a saved file, but spoils a binary CRC or Windows-1252 text.
	readings := [][]byte{input, spelledEnds.ReplaceAll(input, nil)}
	if text, err := textfile.Decode(input); err == nil {
		raw, err := hex.DecodeString(hexSeparators.ReplaceAllString(text, ""))
		switch {
		case err == nil:
			readings = [][]byte{raw}
		case errors.Is(err, hex.ErrLength):
			return nil, errors.New("the hex has an odd number of digits")
		default:
			readings = append(readings, spelledEnds.ReplaceAll([]byte(text), nil))
		}
	}
	var clearest error
	for _, reading := range readings {
		frame, err := Parse(reading, func(string) []byte { return key })
		switch {
		case frame != nil:
			return frame, err
		case len(tokenStart.FindAll(reading, 2)) > 1:
			return nil, errors.New("there is more than one frame; give one at a time")
		case clearest == nil || errors.Is(clearest, errNoHead):
			clearest = err
		}
	}
	return nil, clearest
}
