package speech

import (
	"errors"
	"fmt"
	"regexp"
	"strings"
	"unicode"
	"unicode/utf8"

	"golang.org/x/text/unicode/norm"
)

// maxText, in characters, is about four minutes of speech.
const maxText = 4000

// languageTag admits nothing that could pass for an option, a path or Scheme.
var languageTag = regexp.MustCompile(`^[A-Za-z]{2,3}([-_][A-Za-z0-9]{1,8}){0,3}$`)

// plainText reduces text to one line that holds no command for any engine.
// Control characters go because espeak-ng takes its embedded commands from
// them. Every square bracket is rounded, not only a pair, because it finds
// [[phonemes]] even with an invisible character between the two.
func plainText(text string) (string, error) {
	if len(text) > maxText*utf8.UTFMax || utf8.RuneCountInString(text) > maxText {
		return "", fmt.Errorf("text is longer than the %d characters that can be spoken", maxText)
	}
	text = strings.Map(func(r rune) rune {
		switch {
		case r == '[':
			return '('
		case r == ']':
			return ')'
		case unicode.Is(unicode.Cf, r): // soft hyphens and the like sit inside words
			return -1
		case r == utf8.RuneError || !unicode.IsGraphic(r):
			return ' '
		}
		return r
	}, text)
	text = strings.Join(strings.Fields(norm.NFC.String(text)), " ")
	if text == "" {
		return "", errors.New("there is no text to speak")
	}
	return text, nil
}
