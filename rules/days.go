package rules

import (
	"fmt"
	"strings"
	"time"
)

// Days is a set of weekdays and, perhaps, holidays. Sets combine with |.
// In a Rule the empty set means every day.
type Days uint8

// Holiday is the day that any holiday is, as well as being its weekday.
const Holiday Days = 1 << 7

// Weekday returns the set that holds only day.
func Weekday(day time.Weekday) Days { return 1 << day }

// ParseDays reads a day ("mon", "Monday", "holiday") or a range of weekdays
// ("mon-fri", "fri-mon").
func ParseDays(s string) (Days, error) {
	folded := Fold(s)
	if folded == "holiday" || folded == "holidays" {
		return Holiday, nil
	}
	from, to, isRange := cutRange(folded)
	if !isRange {
		to = from
	}
	first, firstOK := parseWeekday(from)
	last, lastOK := parseWeekday(to)
	if !firstOK || !lastOK {
		return 0, fmt.Errorf("%q is not a day; write mon, tue, wed, thu, fri, sat, sun, holiday or a range like mon-fri", s)
	}
	days := Weekday(last)
	for day := first; day != last; day = (day + 1) % 7 {
		days |= Weekday(day)
	}
	return days, nil
}

func parseWeekday(s string) (time.Weekday, bool) {
	for day := time.Sunday; day <= time.Saturday; day++ {
		if len(s) >= 3 && strings.HasPrefix(strings.ToLower(day.String()), s) {
			return day, true
		}
	}
	return 0, false
}

// Names lists the days from Monday on, as ParseDays reads them.
func (d Days) Names() []string {
	var names []string
	for i := range 7 {
		if day := time.Weekday((i + 1) % 7); d&Weekday(day) != 0 {
			names = append(names, strings.ToLower(day.String()[:3]))
		}
	}
	if d&Holiday != 0 {
		names = append(names, "holiday")
	}
	return names
}

// admits reports whether a rule with these days applies on day.
func (d Days) admits(day Days) bool { return d == 0 || d&day != 0 }
