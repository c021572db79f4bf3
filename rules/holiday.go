package rules

import (
	"cmp"
	"fmt"
	"maps"
	"slices"
	"strings"
	"time"

	"github.com/rickar/cal/v2"
)

// Date is one of the site's own holidays. With Year 0 it comes every year.
type Date struct {
	Year  int
	Month time.Month
	Day   int
}

// ParseDate reads a single date ("2027-03-19") or a yearly one ("03-19").
func ParseDate(s string) (Date, error) {
	for _, layout := range []string{"2006-1-2", "1-2"} {
		// With no year, Parse takes year 0, a leap year, so 02-29 is valid.
		if t, err := time.Parse(layout, strings.TrimSpace(s)); err == nil {
			return dateOf(t), nil
		}
	}
	return Date{}, fmt.Errorf("%q is not a date; write year-month-day (2027-03-19), or month-day (03-19) for every year", s)
}

func dateOf(t time.Time) Date {
	year, month, day := t.Date()
	return Date{year, month, day}
}

// String returns the date as ParseDate reads it.
func (d Date) String() string {
	if d.Year == 0 {
		return fmt.Sprintf("%02d-%02d", d.Month, d.Day)
	}
	return fmt.Sprintf("%04d-%02d-%02d", d.Year, d.Month, d.Day)
}

// midnight places the date in UTC, where every day has 24 hours.
func (d Date) midnight() time.Time {
	return time.Date(d.Year, d.Month, d.Day, 0, 0, 0, 0, time.UTC)
}

// Countries lists those that have a national calendar, by ISO 3166 code.
func Countries() []string { return slices.Sorted(maps.Keys(countries)) }

// calendar knows a site's holidays.
type calendar struct {
	national []cal.Holiday
	own      map[Date]bool
}

func (b *builder) buildCalendar() {
	b.calendar.own = make(map[Date]bool, len(b.spec.Holidays))
	for _, date := range b.spec.Holidays {
		b.calendar.own[date] = true
	}
	b.spec.Country = strings.ToUpper(strings.TrimSpace(b.spec.Country))
	holidays, known := countries[b.spec.Country]
	if !known && b.spec.Country != "" {
		b.refuse(InCountry, 0, "there is no national calendar for %q; list the dates yourself, or choose from %s",
			b.spec.Country, strings.Join(Countries(), ", "))
	}
	for _, h := range holidays {
		if h.Func != nil && h.Type != cal.ObservanceOther && h.Type != cal.ObservanceReligious {
			b.calendar.national = append(b.calendar.national, inUTC(*h))
		}
	}
}

// inUTC frees a holiday from the machine's time zone. The library answers with
// local midnight, which is 23:00 on the day before where a clock change skips it.
func inUTC(h cal.Holiday) cal.Holiday {
	local := h.Func
	h.Func = func(h *cal.Holiday, year int) time.Time {
		return dateOf(local(h, year).Add(3 * time.Hour)).midnight()
	}
	return h
}

func (c calendar) empty() bool { return len(c.national) == 0 && len(c.own) == 0 }

// name returns the name of the holiday on a date, or "" if there is none.
func (c calendar) name(date Date) string {
	// Around New Year, a holiday may be observed in the year next to its own.
	first, last := date.Year, date.Year
	switch date.Month {
	case time.January:
		first--
	case time.December:
		last++
	}
	midnight := date.midnight()
	var scratch cal.Holiday // some calendars write to the holiday they are given
	for year := first; year <= last; year++ {
		for _, scratch = range c.national {
			actual, observed := scratch.Calc(year)
			if !actual.IsZero() && (actual.Equal(midnight) || observed.Equal(midnight)) {
				return scratch.Name
			}
		}
	}
	if c.own[date] || c.own[Date{Month: date.Month, Day: date.Day}] {
		return "site holiday"
	}
	return ""
}

func (c calendar) dates(year int) []Date {
	found := map[Date]bool{}
	for own := range c.own {
		found[Date{cmp.Or(own.Year, year), own.Month, own.Day}] = true
	}
	for _, holiday := range c.national {
		for near := year - 1; near <= year+1; near++ {
			scratch := holiday
			actual, observed := scratch.Calc(near)
			found[dateOf(actual)], found[dateOf(observed)] = true, true
		}
	}
	// A yearly 02-29 is no date in most years.
	maps.DeleteFunc(found, func(d Date, _ bool) bool { return d.Year != year || dateOf(d.midnight()) != d })
	return slices.SortedFunc(maps.Keys(found), func(a, b Date) int { return a.midnight().Compare(b.midnight()) })
}

// days returns what a date counts as: its weekday, and Holiday if it is one.
func (c calendar) days(midnight time.Time) Days {
	days := Weekday(midnight.Weekday())
	if c.name(dateOf(midnight)) != "" {
		days |= Holiday
	}
	return days
}
