package yamlfile

import (
	"fmt"
	"regexp"
	"slices"
	"strconv"
	"strings"
	"time"
)

// Verbatim reads a scalar exactly as written. It reports false if the node is
// left out, or is no scalar, which is an error.
func (n Node) Verbatim() (string, bool) {
	switch {
	case n.is(scalar):
		return n.value.text, true
	case n.is(blank):
		n.Errorf("no value is given; write one (in quotes if it starts with # or &) or remove it")
	case n.Given():
		n.Errorf("expected a single value; put quotes round it if it holds brackets or a colon")
	}
	return "", false
}

// As passes a scalar, without its outer spaces, through parse. It returns
// fallback if the node is left out or parse fails, and records the failure.
func As[T any](n Node, fallback T, parse func(string) (T, error)) T {
	text, ok := n.Verbatim()
	if !ok {
		return fallback
	}
	parsed, err := parse(strings.TrimSpace(text))
	if err != nil {
		n.Errorf("%v", err)
		return fallback
	}
	return parsed
}

// Match reads a scalar that must match a pattern, described by want.
func (n Node) Match(fallback string, pattern *regexp.Regexp, want string) string {
	return As(n, fallback, func(s string) (string, error) {
		if !pattern.MatchString(s) {
			return "", fmt.Errorf("%q is not %s", s, want)
		}
		return s, nil
	})
}

var secretPattern = regexp.MustCompile(`^[ -\[\]-~]{1,128}$`)

// Secret reads a password that is safe in Asterisk's files and headers. It is
// never quoted in a message, and never trimmed, which would change it.
func (n Node) Secret() string {
	secret, ok := n.Verbatim()
	if ok && (!secretPattern.MatchString(secret) || secret != strings.TrimSpace(secret)) {
		n.Errorf("must be 1 to 128 printable ASCII characters, with no backslash and no space at either end")
	}
	return secret
}

// Choice reads one of a few words, in any case and with - _ or a space between
// their parts. The first is the default.
func Choice[T ~string](n Node, choices ...T) T {
	return As(n, choices[0], func(s string) (T, error) {
		words := make([]string, len(choices))
		for i, choice := range choices {
			if words[i] = string(choice); squash(s) == squash(words[i]) {
				return choice, nil
			}
		}
		return "", fmt.Errorf("%q is not known; %s", s, suggest(s, words))
	})
}

// Bool reads true, yes or on, and false, no or off.
func (n Node) Bool(fallback bool) bool {
	return As(n, fallback, func(s string) (bool, error) {
		i := slices.Index([]string{"true", "yes", "on", "false", "no", "off"}, strings.ToLower(s))
		if i < 0 {
			return false, fmt.Errorf("%q is neither true nor false", s)
		}
		return i < 3, nil
	})
}

// Int reads a decimal number from least to most.
func (n Node) Int(fallback, least, most int) int {
	return As(n, fallback, func(s string) (int, error) {
		i, err := strconv.Atoi(s)
		if err != nil || i < least || i > most {
			return 0, fmt.Errorf("%q is not a whole number from %d to %d", s, least, most)
		}
		return i, nil
	})
}

// durationUnits shortens units to those of time.ParseDuration, longest first.
var durationUnits = strings.NewReplacer(
	"seconds", "s", "second", "s", "secs", "s", "sec", "s",
	"minutes", "m", "minute", "m", "mins", "m", "min", "m", "hours", "h", "hour", "h")

var spaceByUnit = regexp.MustCompile(` *([a-z]+) *`)

// Duration reads a time from least to most, such as 25s, 1m30s or 2 min. A bare
// number is seconds.
func (n Node) Duration(fallback, least, most time.Duration) time.Duration {
	return As(n, fallback, func(s string) (time.Duration, error) {
		compact := spaceByUnit.ReplaceAllString(durationUnits.Replace(strings.ToLower(s)), "$1")
		if strings.Trim(s, "0123456789.") == "" {
			compact += "s"
		}
		d, err := time.ParseDuration(compact)
		if err != nil || d < least || d > most {
			return 0, fmt.Errorf("%q is not a time from %s to %s, written like 25s or 1m30s", s, FormatDuration(least), FormatDuration(most))
		}
		return d, nil
	})
}
