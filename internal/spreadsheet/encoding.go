package spreadsheet

import (
	"bytes"
	"fmt"
	"io"
	"unicode/utf8"

	"golang.org/x/text/encoding/htmlindex"
)

// Recode prepares a file for Read, given the name of its encoding. With no name
// it reports whether Read will have to guess: one code page looks like another.
func Recode(r io.Reader, name string) (_ io.Reader, guessed bool, err error) {
	if name != "" {
		encoding, err := htmlindex.Get(name)
		if err != nil {
			return nil, false, fmt.Errorf("%q is not an encoding such as windows-1251, gbk or shift_jis", name)
		}
		return encoding.NewDecoder().Reader(r), false, nil
	}
	data, err := io.ReadAll(io.LimitReader(r, MaxBytes+1))
	wide := bytes.IndexByte(data, 0) >= 0 // UTF-16 or UTF-32
	return bytes.NewReader(data), !wide && !utf8.Valid(data), err
}
