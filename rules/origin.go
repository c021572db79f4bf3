package rules

import (
	"cmp"
	"errors"
	"fmt"
	"regexp"
	"strings"
)

// Origin picks out where alarms come from: a name, a number or a range of numbers.
type Origin struct {
	text        string // as written, tidied
	name        string // folded; empty for numbers
	first, last number
}

// These would be valid names, but whoever wrote them meant numbers.
var (
	looseList  = regexp.MustCompile(`^\d[\d-]*([\s;,]+[\d-]*)+$`)
	looseRange = regexp.MustCompile(`^\d+\s*(\.{2,}|--|\s(to|a|al)\s)\s*\d+$|^\d+\s*-$`)
)

// ParseOrigin reads a number ("101"), a range that includes both ends
// ("101-150") or a name ("Dining room").
func ParseOrigin(s string) (Origin, error) {
	s = strings.TrimSpace(s)
	folded := Fold(s)
	if n, ok := parseNumber(folded); ok {
		return Origin{text: s, first: n, last: n}, nil
	}
	from, to, _ := cutRange(folded)
	first, firstOK := parseNumber(from)
	last, lastOK := parseNumber(to)
	switch {
	case firstOK && lastOK && first.compare(last) > 0:
		return Origin{}, fmt.Errorf("the range %q runs backwards; write %s-%s", s, to, from)
	case firstOK && lastOK:
		return Origin{text: from + "-" + to, first: first, last: last}, nil
	case folded == "":
		return Origin{}, errors.New("an origin cannot be empty")
	case looseRange.MatchString(folded):
		return Origin{}, fmt.Errorf("%q is not a range; write it like 101-150", s)
	case looseList.MatchString(folded):
		return Origin{}, fmt.Errorf("%q is neither a number nor a range; list several like [101, 102]", s)
	}
	return Origin{text: s, name: folded}, nil
}

// String returns the origin as it was written, leading zeros included.
func (o Origin) String() string { return o.text }

// Range returns the first and last number, without leading zeros. Both are
// empty for a name.
func (o Origin) Range() (first, last string) { return string(o.first), string(o.last) }

// place is the origin of one alarm: a number if it is one, or else a folded name.
type place struct {
	name   string
	number number
}

func placeOf(origin string) place {
	folded := Fold(origin)
	if n, ok := parseNumber(folded); ok {
		return place{number: n}
	}
	return place{name: folded}
}

func (o Origin) holds(p place) bool {
	if p.number == "" {
		return o.name != "" && o.name == p.name
	}
	return o.name == "" && o.first.compare(p.number) <= 0 && p.number.compare(o.last) <= 0
}

// number is a whole number of any length, in decimal without leading zeros.
type number string

func parseNumber(s string) (number, bool) {
	if s == "" || strings.ContainsFunc(s, func(r rune) bool { return r < '0' || r > '9' }) {
		return "", false
	}
	return number(cmp.Or(strings.TrimLeft(s, "0"), "0")), true
}

func (n number) compare(other number) int {
	return cmp.Or(cmp.Compare(len(n), len(other)), cmp.Compare(n, other))
}

func (n number) next() number {
	head := strings.TrimRight(string(n), "9")
	zeros := strings.Repeat("0", len(n)-len(head))
	if head == "" {
		return number("1" + zeros)
	}
	last := len(head) - 1
	return number(head[:last] + string(rune(head[last]+1)) + zeros)
}
