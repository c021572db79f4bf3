package rules_test

import (
	"sync"
	"testing"
	"time"

	"github.com/rickar/cal/v2"

	"tocsin/rules"
)

func holidayOn(plan *rules.Plan, date string) string {
	return plan.Explain(instant(date+"T12:00:00Z"), "", "").Holiday
}

func TestHolidays(t *testing.T) {
	own := []rules.Date{must(rules.ParseDate("03-19")), must(rules.ParseDate("2027-06-24"))}
	for _, c := range []struct{ country, date, want string }{
		{"ES", "2027-03-26", "Viernes Santo"},
		{"ES", "2027-03-25", ""},
		{"ES", "2031-03-19", "site holiday"},
		{"", "2027-06-24", "site holiday"},
		{"", "2028-06-24", ""},
		{"GB", "2027-12-25", "Christmas Day"},
		{"GB", "2027-12-27", "Christmas Day"},  // observed
		{"US", "2027-12-31", "New Year's Day"}, // observed in the year before
		{"SE", "2027-12-24", ""},               // a day off by custom only
	} {
		plan := must(rules.NewPlan(rules.Spec{Location: time.UTC, Country: c.country, Holidays: own}))
		if got := holidayOn(plan, c.date); got != c.want {
			t.Errorf("%s %s: got %q, want %q", c.country, c.date, got, c.want)
		}
	}
}

func TestHolidaysIgnoreTheMachinesZone(t *testing.T) {
	defer func(zone *time.Location) { cal.DefaultLoc = zone }(cal.DefaultLoc)
	// Easter Sunday 2024 had no midnight in Beirut or the Azores.
	for _, zone := range []string{"Asia/Beirut", "Atlantic/Azores", "Pacific/Kiritimati", "Pacific/Pago_Pago"} {
		cal.DefaultLoc = must(time.LoadLocation(zone))
		plan := must(rules.NewPlan(rules.Spec{Location: time.UTC, Country: "PT"}))
		if eve, easter := holidayOn(plan, "2024-03-30"), holidayOn(plan, "2024-03-31"); eve != "" || easter == "" {
			t.Errorf("in %s, Easter is %q and its eve %q", zone, easter, eve)
		}
	}
}

// The Japanese calendar writes to its own holidays as it works them out.
func TestHolidaysAreSafeToShare(t *testing.T) {
	plan := must(rules.NewPlan(rules.Spec{Location: time.UTC, Country: "JP"}))
	var wg sync.WaitGroup
	for _, equinox := range []string{"2027-03-21", "2028-03-20"} {
		wg.Go(func() {
			if holidayOn(plan, equinox) == "" {
				t.Errorf("%s is no holiday", equinox)
			}
		})
	}
	wg.Wait()
}
