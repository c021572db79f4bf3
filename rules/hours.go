package rules

import (
	"cmp"
	"fmt"
	"regexp"
	"strconv"
)

const minutesPerDay = 24 * 60

// Hours is a range on the wall clock that includes its start and excludes its
// end. If the end is not after the start, the range runs into the next day, so
// equal ends make 24 hours. The zero value is the whole day.
type Hours struct {
	start, end int // minutes after midnight, below minutesPerDay
}

var clockPattern = regexp.MustCompile(`^(\d\d?)(?:[:.h]?(\d\d)(?::00)?)? ?h?$`)

// ParseHours reads a range such as "08:00-20:00", "8.30 - 14" or "20:00-24:00".
func ParseHours(s string) (Hours, error) {
	from, to, _ := cutRange(Fold(s))
	start, startOK := parseClock(from)
	end, endOK := parseClock(to)
	switch {
	case !startOK || !endOK:
		return Hours{}, fmt.Errorf("%q is not a range of hours; write it like 08:00-20:00, on the 24-hour clock", s)
	case start == minutesPerDay:
		return Hours{}, fmt.Errorf("%q starts at 24:00, which is only an end; start it at 00:00", s)
	}
	return Hours{start, end % minutesPerDay}, nil
}

func parseClock(s string) (minutes int, ok bool) {
	parts := clockPattern.FindStringSubmatch(s)
	if parts == nil {
		return 0, false
	}
	hour, _ := strconv.Atoi(parts[1]) // the pattern admits only digits
	minute, _ := strconv.Atoi(cmp.Or(parts[2], "0"))
	minutes = hour*60 + minute
	return minutes, minute < 60 && minutes <= minutesPerDay
}

// Bounds returns the start and end as minutes after the midnight of the day
// the range starts on. The end is above 1440 if it falls on the next day.
func (h Hours) Bounds() (start, end int) {
	if h.end <= h.start {
		return h.start, h.end + minutesPerDay
	}
	return h.start, h.end
}

// String returns the range as "08:00-20:00".
func (h Hours) String() string {
	return formatClock(h.start) + "-" + formatClock(cmp.Or(h.end, minutesPerDay))
}

func formatClock(minutes int) string {
	return fmt.Sprintf("%02d:%02d", minutes/60, minutes%60)
}

// holds reports whether a minute of the day lies in the range that started
// today, or in the one that started yesterday. At most one is true.
func (h Hours) holds(minute int) (sinceToday, sinceYesterday bool) {
	start, end := h.Bounds()
	return start <= minute && minute < end, minute+minutesPerDay < end
}
