package yamlfile_test

import (
	"fmt"
	"slices"
	"strings"
	"testing"
	"time"
	"unicode/utf8"

	"tocsin/internal/yamlfile"
)

// readPhones reads a document with the keys phones and base, where phones is a
// list or holds another such mapping under group.
func readPhones(text string) ([]string, error) {
	file, err := yamlfile.Parse("f.yaml", []byte(text))
	if err != nil {
		return nil, err
	}
	m := file.Root().Map("phones", "base", "group")
	if m.Get("group").Given() {
		m = m.Get("group").Map("phones", "base")
	}
	var phones []string
	for _, item := range m.Get("phones").List(10) {
		phone, _ := item.Verbatim()
		phones = append(phones, phone)
	}
	return phones, file.Err()
}

func TestValuesStayAsWritten(t *testing.T) {
	for text, want := range map[string][]string{
		"phones: [0034600, +34600, 0160, 8:00, NO, 1e3, 1.10, 0x1F, .inf, true]": {"0034600", "+34600", "0160", "8:00", "NO", "1e3", "1.10", "0x1F", ".inf", "true"},

		"phones: 0160":                          {"0160"},
		"phones: 160, 161,":                     {"160", "161"},
		`phones: "160,161"`:                     {"160", "161"},
		"phones:\n- 160, 161\n- 'a, b'":         {"160", "161", "a, b"},
		"phones: !!str 007":                     {"007"},
		"phones:\t160\t161\t# c\n\t\n\t# d":     {"160 161"},
		"phones:\n\u00a0\u00a0-\u00a0160":       {"160"},
		"group: {phones: [8:00-9:00, ::1]}":     {"8:00-9:00", "::1"},
		`{"phones":["a:b"]}`:                    {"a:b"},
		"%YAML 1.2\n---\nphones: 1\n...\n":      {"1"},
		"# c\n---\nphones: 1\n---\n# d":         {"1"},
		"base: &p [1, 2]\nphones: *p":           {"1", "2"},
		"base: &b {phones: 1}\ngroup: {<<: *b}": {"1"},

		"base: &b {phones: 1}\ngroup:\n  phones: 2\n  <<: *b":            {"2"},
		"base: [&a {phones: 1}, &b {phones: 2}]\ngroup:\n  <<: [*a, *b]": {"1"},

		"":            nil,
		"# a comment": nil,
	} {
		if got, err := readPhones(text); err != nil || !slices.Equal(got, want) {
			t.Errorf("%q: got %q, %v; want %q", text, got, err, want)
		}
	}
}

func TestMessagesNameTheLineAndCause(t *testing.T) {
	for text, want := range map[string]string{
		"\npohnes: 1":                     `f.yaml:2: unknown key "pohnes"; did you mean "phones"?`,
		"colour: red":                     "f.yaml:1: unknown key \"colour\"; expected one of phones, base, group",
		"{phones: 160, 161}":              "put [ ] round a list",
		"{phones:160}":                    "put a space after the colon",
		"base: 1\nphones:160":             "f.yaml:2: not valid YAML",
		"phones: 1\nbase: 2\nphones: 3":   `f.yaml:3: key "phones" is given twice; it is also on line 1`,
		"phones:\n\t- 1":                  "f.yaml:2: indented with a tab",
		"phones: 1\n---\nbase: 2":         "f.yaml:3: a second YAML document",
		"phones: 1\n---\n---\nbase: 2":    "f.yaml:4: a second YAML document",
		"phones: “160”":                   "f.yaml:1: a value starts with the curly quote",
		"phones: [*97]":                   "put quotes round a value that starts with *",
		"phones: &a [*a]":                 "no anchor above",
		"phones: !!binary AA==":           "tags are not supported",
		"phones: [[1]]":                   "phones: expected a single value",
		"phones:\n  - 1\n  -\n  - 2":      "f.yaml:3: phones: no value is given",
		"phones: 1,2,3,4,5,6,7,8,9,10,11": "more than the limit of 10 entries",
		"group: {<<: 1}":                  "<< can only merge",
		"```yaml\nphones: 1\n```":         "Markdown fence",
		"- 1":                             "expected keys with values",
		"a\x00b\x01c d e f g":             "f.yaml: not plain text",
		"b: 1\na: 2":                      "group\nf.yaml:2: unknown key \"a\"",
	} {
		if _, err := readPhones(text); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("%q: got %v, want %q", text, err, want)
		}
	}
}

func TestLimits(t *testing.T) {
	bomb := "a0: &a0 [x, x]\n"
	for i := range 30 {
		bomb += fmt.Sprintf("a%d: &a%[1]d [*a%d, *a%[2]d]\n", i+1, i)
	}
	for _, c := range []struct{ text, want string }{
		{strings.Repeat("x", 4<<20+1), "limit of 4 MiB"},
		{strings.Repeat("[", 1<<20), "punctuation marks"},
		{strings.Repeat("[", 100), "levels deep"},
		{strings.Repeat("- ", 100) + "a", "levels deep"},
		{"[" + strings.Repeat("- ", 100) + "a]", "levels deep"},
		{strings.Repeat("a: 1\n", 1001), "more than 1000 keys"},
		{"{" + strings.Repeat("a, ", 2000) + "}", "more than 1000 keys"},
		{strings.Repeat("k", 201) + ": 1", "a key is longer"},
		{bomb, "aliases expand past the limit"},
		{strings.Repeat("\ta\n", 25), "f.yaml: and 5 more"},
	} {
		if _, err := readPhones(c.text); err == nil || !strings.Contains(err.Error(), c.want) {
			t.Errorf("%.20q: got %.200v, want %q", c.text, err, c.want)
		}
	}
}

// readValue reads the text as the value of a key.
func readValue[T any](t *testing.T, text string, read func(yamlfile.Node) T) (T, error) {
	t.Helper()
	file, err := yamlfile.Parse("f.yaml", []byte("key: "+text))
	if err != nil {
		t.Fatalf("%q: %v", text, err)
	}
	value := read(file.Root().Map("key").Get("key"))
	return value, file.Err()
}

func TestDuration(t *testing.T) {
	for text, want := range map[string]string{
		"25": "25s", "025": "25s", "1.5": "1.5s", "25 S": "25s", "2 min": "2m", "90 seconds": "1m30s", "60m": "1h", "70s": "1m10s",
		"0": "", "-5s": "", "2h": "", "1:30": "", "1 2": "", "1 2s": "", "soon": "", `""`: "",
	} {
		got, err := readValue(t, text, func(n yamlfile.Node) time.Duration { return n.Duration(0, time.Second, time.Hour) })
		if (err != nil) != (want == "") || err == nil && yamlfile.FormatDuration(got) != want {
			t.Errorf("%s: got %v, %v; want %q", text, got, err, want)
		}
	}
}

func TestHostPort(t *testing.T) {
	for text, want := range map[string]string{
		"127.0.0.1": "127.0.0.1 0", "127.0.0.1:5070": "127.0.0.1 5070", `"[::1]"`: "::1 0", `"[::1]:5"`: "::1 5", "pbx.test:1": "pbx.test 1",
		"::1:5060": "", "127.0.0.256": "", "127.0.0": "", "pbx:0": "", "pbx:65536": "", `"pbx:"`: "", "sip:pbx": "", "a;b": "", "a b": "", "u:p@pbx": "",
	} {
		got, err := readValue(t, text, func(n yamlfile.Node) string {
			host, port := n.HostPort()
			return fmt.Sprint(host, " ", port)
		})
		if (err != nil) != (want == "") || err == nil && got != want {
			t.Errorf("%s: got %q, %v; want %q", text, got, err, want)
		}
	}
}

func FuzzParse(f *testing.F) {
	for _, seed := range []string{"phones: [1, '2']", "base: &b {phones: 1}\ngroup:\n  <<: *b", "? a\n: |\n  b\n---\n", `a: "\u12`} {
		f.Add(seed)
	}
	f.Fuzz(func(t *testing.T, text string) {
		if _, err := readPhones(text); err != nil && !strings.HasPrefix(err.Error(), "f.yaml:") {
			t.Errorf("the error names no file: %v", err)
		}
	})
}

func FuzzQuote(f *testing.F) {
	for _, seed := range []string{"Día 1", "no", "Null", "007", "a: b # c", `it's "x\`, "*9", "“a”", "a\u00a0\tb", "a - b", "<<"} {
		f.Add(seed)
	}
	f.Fuzz(func(t *testing.T, text string) {
		if !utf8.ValidString(text) || strings.Contains(text, "\ufdd0") {
			return
		}
		got, err := readPhones("group: {phones: [" + yamlfile.Quote(text) + "]}")
		if err != nil || !slices.Equal(got, []string{text}) {
			t.Errorf("%q came back as %q, %v", text, got, err)
		}
	})
}
