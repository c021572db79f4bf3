package textfile_test

import (
	"strings"
	"testing"
	"unicode/utf8"

	"golang.org/x/text/encoding"
	"golang.org/x/text/encoding/charmap"
	"golang.org/x/text/encoding/unicode"
	"golang.org/x/text/encoding/unicode/utf32"

	"tocsin/internal/textfile"
)

func TestDecode(t *testing.T) {
	const western, wide = "name: Habitación\n\t– 5 €\n", "name: 病室 一 🔥\nring: 25s\n"
	for name, c := range map[string]struct {
		encoding encoding.Encoding
		text     string
	}{
		"UTF-8":              {unicode.UTF8, wide},
		"UTF-8 with mark":    {unicode.UTF8BOM, wide},
		"UTF-16LE":           {unicode.UTF16(unicode.LittleEndian, unicode.IgnoreBOM), wide},
		"UTF-16BE":           {unicode.UTF16(unicode.BigEndian, unicode.IgnoreBOM), wide},
		"UTF-16LE with mark": {unicode.UTF16(unicode.LittleEndian, unicode.UseBOM), wide},
		"UTF-16BE with mark": {unicode.UTF16(unicode.BigEndian, unicode.UseBOM), wide},
		"UTF-32LE":           {utf32.UTF32(utf32.LittleEndian, utf32.UseBOM), wide},
		"UTF-32BE":           {utf32.UTF32(utf32.BigEndian, utf32.UseBOM), wide},
		"Windows-1252":       {charmap.Windows1252, western},
		"nothing":            {unicode.UTF8, ""},
	} {
		for _, lineEnd := range []string{"\n", "\r\n", "\r"} {
			data, err := c.encoding.NewEncoder().Bytes([]byte(strings.ReplaceAll(c.text, "\n", lineEnd)))
			if err != nil {
				t.Fatal(err)
			}
			if got, err := textfile.Decode(data); got != c.text || err != nil {
				t.Errorf("%s with %q: got %q, %v", name, lineEnd, got, err)
			}
		}
	}
}

func TestDecodeRefuses(t *testing.T) {
	for data, want := range map[string]string{
		"PK\x03\x04\x14\x00\x06\x00\x08\x00": "not plain text",
		"\x89PNG\r\n\x1a\n":                  "not plain text",
		"site: a\nlanguage: es\x00\x00\x00":  "line 2 holds the control character U+0000",
		"\xff\xfea\x00b":                     "UTF-16 text is cut short",
		"\xff\xfea\x00\x3d\xd8":              "half a character",
		"\xff\xfe\x00\x00a\x00":              "UTF-32 text is cut short",
		"\xff\xfe\x00\x00\xff\xff\xff\x00":   "UTF-32 text is damaged",
		"día, habitaci\xc3":                  "UTF-8 text is cut short",
		"día\r\nhabitaci\xf3n\r\n":           "line 2 is not UTF-8",
		"\ufeffd\xeda, habitaci\xf3n":        "line 1 is not UTF-8",
	} {
		if got, err := textfile.Decode([]byte(data)); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("%q: got %q, %v; want %q", data, got, err, want)
		}
	}
}

func TestRepair(t *testing.T) {
	for damaged, want := range map[string]string{
		"Habitaci\xf3n \x80":  "Habitación €",
		"HabitaciÃ³n":         "Habitación",
		"Ã‘ â‚¬":              "Ñ €",
		"Ã\u0091 Ã\u0081ngel": "Ñ Ángel",
		"Ð”Ð¾Ð¼":              "Дом",
		"día y caf\xe9 sólo":  "día y café sólo",
	} {
		if got := textfile.Repair(damaged); got != want {
			t.Errorf("Repair(%q) = %q, want %q", damaged, got, want)
		}
	}
	for _, sound := range []string{"", "plain", "Habitación", "SÃO JOÃO", "AQUÍ…", "«café…»", "病室", "\ufffd", "Ã³ y ó"} {
		if got := textfile.Repair(sound); got != sound {
			t.Errorf("Repair(%q) = %q", sound, got)
		}
	}
}

func FuzzResultIsUTF8(f *testing.F) {
	for _, seed := range []string{"a\r\n", "\xff\xfea\x00", "\x00a\x00b", "Ã³", "\xe2\x82"} {
		f.Add(seed)
	}
	f.Fuzz(func(t *testing.T, data string) {
		if text, _ := textfile.Decode([]byte(data)); !utf8.ValidString(text) || strings.ContainsAny(text, "\r\x00") {
			t.Errorf("Decode gave %q", text)
		}
		if text := textfile.Repair(data); !utf8.ValidString(text) {
			t.Errorf("Repair gave %q", text)
		}
	})
}
