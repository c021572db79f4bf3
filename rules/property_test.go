package rules_test

import (
	"flag"
	"fmt"
	"os"
	"slices"
	"strconv"
	"strings"
	"testing"
	"time"

	"pgregory.net/rapid"

	"tocsin/rules"
)

// TestMain makes runs repeatable. To explore, pass -rapid.seed=0 -rapid.checks=10000.
func TestMain(m *testing.M) {
	if err := flag.Set("rapid.seed", "112"); err != nil {
		panic(err)
	}
	os.Exit(m.Run())
}

// The oracle below shares nothing with the package: it keeps a rule as plain
// numbers and words, and lays shifts out on a calendar.
type naiveRule struct {
	days   []string
	shifts [][2]int // start and end, in minutes
	rooms  [][2]int
	places []string
	types  []string
}

var dayNames = []string{"sun", "mon", "tue", "wed", "thu", "fri", "sat", "holiday"}

// drawRules draws rules whose hours start and end on multiples of step minutes.
func drawRules(t *rapid.T, step int) []naiveRule {
	words := func(most int, from ...string) *rapid.Generator[[]string] {
		return rapid.SliceOfN(rapid.SampledFrom(from), 0, most)
	}
	shift := rapid.Custom(func(t *rapid.T) [2]int {
		return [2]int{step * rapid.IntRange(0, 1440/step-1).Draw(t, "start"), step * rapid.IntRange(0, 1440/step).Draw(t, "end")}
	})
	rooms := rapid.Custom(func(t *rapid.T) [2]int {
		first := rapid.IntRange(8, 12).Draw(t, "first")
		return [2]int{first, rapid.IntRange(first, 12).Draw(t, "last")}
	})
	return rapid.SliceOfN(rapid.Custom(func(t *rapid.T) naiveRule {
		return naiveRule{
			days:   words(4, dayNames...).Draw(t, "days"),
			shifts: rapid.SliceOfN(shift, 0, 2).Draw(t, "shifts"),
			rooms:  rapid.SliceOfN(rooms, 0, 2).Draw(t, "rooms"),
			places: words(1, "hall", "yard").Draw(t, "places"),
			types:  words(2, "fire", "fall").Draw(t, "types"),
		}
	}), 1, 10).Draw(t, "rules")
}

// naiveHoliday makes every fifth day and the one after a holiday, so that five
// weeks hold each weekday with each pattern of holidays today and yesterday.
func naiveHoliday(day time.Time) bool { return day.YearDay()%5 < 2 }

func planOf(list []naiveRule, zone *time.Location) *rules.Plan {
	spec := spanishSpec()
	spec.Location, spec.Country = zone, ""
	for day := instant("2026-12-01T00:00:00Z"); day.Year() < 2028; day = day.AddDate(0, 0, 1) {
		if naiveHoliday(day) {
			spec.Holidays = append(spec.Holidays, rules.Date{Year: day.Year(), Month: day.Month(), Day: day.Day()})
		}
	}
	for _, r := range list {
		hours, origins := "", strings.ToUpper(strings.Join(r.places, " "))
		for _, s := range r.shifts {
			hours += fmt.Sprintf(" %d:%02d-%d:%02d", s[0]/60, s[0]%60, s[1]/60, s[1]%60)
		}
		for _, span := range r.rooms {
			origins += fmt.Sprintf(" %03d-%d", span[0], span[1])
		}
		spec.Rules = append(spec.Rules, rule(strings.Join(r.days, " "), hours, origins, strings.Join(r.types, " ")))
	}
	return must(rules.NewPlan(spec))
}

// onDuty takes the wall clock's reading as a time in UTC.
func (r naiveRule) onDuty(wall time.Time) bool {
	shifts := r.shifts
	if len(shifts) == 0 {
		shifts = [][2]int{{0, 1440}}
	}
	today := wall.Truncate(24 * time.Hour)
	for _, day := range []time.Time{today, today.Add(-24 * time.Hour)} {
		listed := slices.Contains(r.days, dayNames[day.Weekday()]) || naiveHoliday(day) && slices.Contains(r.days, "holiday")
		for _, s := range shifts {
			start, end := day.Add(time.Duration(s[0])*time.Minute), day.Add(time.Duration(s[1])*time.Minute)
			if !end.After(start) {
				end = end.Add(24 * time.Hour)
			}
			if (listed || len(r.days) == 0) && !wall.Before(start) && wall.Before(end) {
				return true
			}
		}
	}
	return false
}

func (r naiveRule) takes(origin, alarmType string) bool {
	here := len(r.rooms)+len(r.places) == 0 || slices.Contains(r.places, origin)
	if room, err := strconv.Atoi(origin); err == nil {
		here = here || slices.ContainsFunc(r.rooms, func(span [2]int) bool { return span[0] <= room && room <= span[1] })
	}
	return here && (len(r.types) == 0 || slices.Contains(r.types, alarmType))
}

func naiveRoute(list []naiveRule, wall time.Time, origin, alarmType string) int {
	return 1 + slices.IndexFunc(list, func(r naiveRule) bool { return r.takes(origin, alarmType) && r.onDuty(wall) })
}

var (
	allOrigins = []string{"7", "08", "9", "10", "0011", "12", "13", "hall", "yard", "roof"}
	allTypes   = []string{"fire", "fall", "bell"}
)

// drawInstant favours the quarter hours, and the seconds beside them, round the
// next change of the clocks.
func drawInstant(t *rapid.T, zone *time.Location) time.Time {
	at := instant("2027-01-03T00:00:00Z").AddDate(0, 0, rapid.IntRange(0, 355).Draw(t, "day"))
	if _, change := at.In(zone).ZoneBounds(); change.Year() == 2027 && rapid.Bool().Draw(t, "at a clock change") {
		at = change.UTC()
	}
	quarters, seconds := rapid.IntRange(-120, 120).Draw(t, "quarters"), rapid.IntRange(-1, 1).Draw(t, "seconds")
	return at.Add(time.Duration(quarters*900+seconds) * time.Second)
}

func TestRouteAndExplainAgreeWithTheOracle(t *testing.T) {
	// Santiago changes its clocks at midnight, and Lord Howe by half an hour.
	zones := []string{"Europe/Madrid", "America/Santiago", "Australia/Lord_Howe", "Asia/Kathmandu", "UTC"}
	rapid.Check(t, func(t *rapid.T) {
		zone := must(time.LoadLocation(rapid.SampledFrom(zones).Draw(t, "zone")))
		list := drawRules(t, 30)
		plan := planOf(list, zone)
		for range 100 {
			at := drawInstant(t, zone)
			origin, alarmType := rapid.SampledFrom(allOrigins).Draw(t, "origin"), rapid.SampledFrom(allTypes).Draw(t, "type")
			_, offset := at.In(zone).Zone()
			want := naiveRoute(list, at.Add(time.Duration(offset)*time.Second), origin, alarmType)
			got, explained := plan.Route(at, origin, alarmType), plan.Explain(at, origin, alarmType)
			if got.Rule != want || explained.Decision != got {
				t.Fatalf("at %v: Route gives %d, Explain %d, the oracle %d", at.In(zone), got.Rule, explained.Rule, want)
			}
			if want == 0 {
				want = len(list) + 1
			}
			if len(explained.Skipped) != want-1 {
				t.Fatalf("skipped %v before rule %d", explained.Skipped, want)
			}
			for i, skip := range explained.Skipped {
				if skip.Rule != i+1 || skip.Reason == "" {
					t.Fatalf("skip %d is %+v", i+1, skip)
				}
			}
		}
	})
}

func TestARuleIsReportedDeadExactlyWhenItNeverWins(t *testing.T) {
	const step = 6 * time.Hour
	rapid.Check(t, func(t *rapid.T) {
		list := drawRules(t, int(step.Minutes()))
		wins := make([]bool, len(list)+1)
		start := instant("2027-02-01T00:00:00Z")
		for at := start; at.Before(start.AddDate(0, 0, 35)); at = at.Add(step) {
			for _, origin := range allOrigins {
				for _, alarmType := range allTypes {
					wins[naiveRoute(list, at, origin, alarmType)] = true
				}
			}
		}
		warnings := planOf(list, time.UTC).Warnings()
		for i := range list {
			dead := slices.ContainsFunc(warnings, func(p rules.Problem) bool { return p.Part == rules.InRules && p.Index == i })
			if dead == wins[i+1] {
				t.Fatalf("rule %d: reported dead = %v, wins = %v", i+1, dead, wins[i+1])
			}
		}
	})
}
