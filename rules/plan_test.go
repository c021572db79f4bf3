package rules_test

import (
	"encoding/json"
	"errors"
	"slices"
	"strings"
	"testing"
	"time"
	_ "time/tzdata"

	"tocsin/rules"
)

func must[T any](value T, err error) T {
	if err != nil {
		panic(err)
	}
	return value
}

var madrid = must(time.LoadLocation("Europe/Madrid"))

func group(name, escalateTo string) rules.Group {
	return rules.Group{
		Name: name, Mode: rules.Sequential, Phones: []string{"1"}, Ring: time.Second,
		Confirm: rules.ConfirmKey, Repeat: 1, EscalateTo: escalateTo, EscalateAfter: 1,
	}
}

// rule makes a rule for group Día from space-separated lists.
func rule(days, hours, origins, types string) rules.Rule {
	r := rules.Rule{Types: strings.Fields(types), Group: "dia"}
	for _, s := range strings.Fields(days) {
		r.Days |= must(rules.ParseDays(s))
	}
	for _, s := range strings.Fields(hours) {
		r.Hours = append(r.Hours, must(rules.ParseHours(s)))
	}
	for _, s := range strings.Fields(origins) {
		r.Origins = append(r.Origins, must(rules.ParseOrigin(s)))
	}
	return r
}

func spanishSpec(list ...rules.Rule) rules.Spec {
	return rules.Spec{Location: madrid, Country: "es", Groups: []rules.Group{group("Día", "")}, Rules: list, DefaultGroup: "DIA"}
}

func instant(s string) time.Time { return must(time.Parse("2006-01-02T15:04:05Z07", s)) }

func TestTimesThatMatch(t *testing.T) {
	// 15 January 2027 is a Friday, and 6 January a Wednesday and a holiday.
	for _, c := range []struct {
		why, days, hours, at string
		want                 bool
	}{
		{"the start is included", "", "8:00-20:00", "2027-01-15T08:00:00+01", true},
		{"not before the start", "", "8:00-20:00", "2027-01-15T07:59:59+01", false},
		{"up to the end", "", "8:00-20:00", "2027-01-15T19:59:59+01", true},
		{"the end is excluded", "", "8:00-20:00", "2027-01-15T20:00:00+01", false},
		{"the clock is the site's", "", "8:00-20:00", "2027-01-15T19:30:00Z", false},
		{"the day is the site's", "sat", "", "2027-01-15T23:30:00Z", true},
		{"Friday night runs into Saturday", "fri", "20-8", "2027-01-16T03:00:00+01", true},
		{"early Friday is Thursday night", "fri", "20-8", "2027-01-15T03:00:00+01", false},
		{"a holiday's night runs on", "holiday", "20-8", "2027-01-07T03:00:00+01", true},
		{"a holiday's small hours are its eve's", "holiday", "20-8", "2027-01-06T03:00:00+01", false},
		{"a holiday is still its weekday", "wed", "", "2027-01-06T12:00:00+01", true},
		{"24:00 ends the day", "fri", "20-24", "2027-01-15T23:59:59+01", true},
		{"24:00 does not run on", "fri", "20-24", "2027-01-16T00:00:00+01", false},
		{"equal ends make 24 hours", "fri", "8-8", "2027-01-16T07:59:00+01", true},
		{"24 hours from the start", "fri", "8-8", "2027-01-15T07:59:00+01", false},
		{"the day the clocks go forward", "sun", "3-4", "2027-03-28T01:00:00Z", true},
		{"the first 02:30 of autumn", "sun", "2-3", "2027-10-31T02:30:00+02", true},
		{"the second 02:30 of autumn", "sun", "2-3", "2027-10-31T02:30:00+01", true},
		{"the night after a 23-hour day", "sun", "20-8", "2027-03-29T00:30:00+02", true},
	} {
		plan := must(rules.NewPlan(spanishSpec(rule(c.days, c.hours, "", ""))))
		if got := plan.Route(instant(c.at), "1", "").Rule == 1; got != c.want {
			t.Errorf("%s: matched = %v", c.why, got)
		}
	}
}

func TestOriginsAndTypes(t *testing.T) {
	plan := must(rules.NewPlan(spanishSpec(
		rule("", "", "", "Caída"),
		rule("", "", "0101-150 Jardín", ""),
		rule("", "", "99999999999999999999-100000000000000000001 0", ""),
	)))
	for _, c := range []struct {
		origin, alarmType string
		want              int
	}{
		{"101", " CAIDA ", 1}, {"101", "", 2}, {" 000150 ", "", 2}, {"151", "", 0}, {"11", "", 0}, {"1100", "", 0},
		{"120a", "", 0}, {"JARDIN", "", 2}, {"100000000000000000000", "", 3}, {"00", "", 3}, {"", "", 0},
	} {
		want := rules.Decision{Group: "Día", Rule: c.want}
		if got := plan.Route(time.Time{}, c.origin, c.alarmType); got != want {
			t.Errorf("origin %q, type %q: got %+v, want %+v", c.origin, c.alarmType, got, want)
		}
	}
}

func TestExplain(t *testing.T) {
	plan := must(rules.NewPlan(spanishSpec(
		rule("sat-sun", "", "", ""),
		rule("", "8-20", "1-9", "fire"),
		rule("holiday", "20-8", "", ""),
		rule("holiday", "", "", ""),
		rule("", "", "", "never reached"),
	)))
	got := string(must(json.Marshal(plan.Explain(instant("2027-01-06T03:00:00+01"), "101", "fall"))))
	want := `{"group":"Día","rule":4,"holiday":"Día de Reyes","skipped":[` +
		`{"rule":1,"reason":"the day (wed, holiday) is not in [sat, sun]","failed":["time"]},` +
		`{"rule":2,"reason":"03:00 is outside 08:00-20:00; origin \"101\" is not in [1-9]; type \"fall\" is not in [fire]","failed":["time","origin","type"]},` +
		`{"rule":3,"reason":"at 03:00, 20:00-08:00 belongs to the day before (tue), which is not in [holiday]","failed":["time"]}]}`
	if got != want {
		t.Errorf("got  %s\nwant %s", got, want)
	}
}

func TestPriority(t *testing.T) {
	plan := must(rules.NewPlan(rules.Spec{Location: madrid, Priorities: []string{"fire", "Caída"}}))
	got := []int{plan.Priority("FIRE"), plan.Priority("caida"), plan.Priority("bell"), plan.Priority("")}
	if !slices.Equal(got, []int{0, 1, 2, 2}) {
		t.Errorf("ranks = %v", got)
	}
}

func TestNoCall(t *testing.T) {
	for _, spelling := range []string{"", "no call", "No-Call", " NO_CALL "} {
		plan := must(rules.NewPlan(rules.Spec{Location: madrid, DefaultGroup: spelling}))
		if got := plan.Route(time.Time{}, "1", "fire").Group; got != rules.NoCall {
			t.Errorf("default group %q routes to %q", spelling, got)
		}
	}
}

func TestPlanCannotBeChanged(t *testing.T) {
	spec := spanishSpec()
	plan := must(rules.NewPlan(spec))
	spec.Groups[0].Phones[0] = "through the input"
	plan.Spec().Groups[0].Phones[0] = "through Spec"
	g, _ := plan.Group("dia")
	g.Phones[0] = "through Group"
	if g, _ = plan.Group("dia"); g.Phones[0] != "1" {
		t.Errorf("the plan was changed %s", g.Phones[0])
	}
}

func TestNewPlanRefuses(t *testing.T) {
	add := func(groups ...rules.Group) func(*rules.Spec) {
		return func(s *rules.Spec) { s.Groups = append(s.Groups, groups...) }
	}
	for want, spoil := range map[string]func(*rules.Spec){
		"escalation loop: B -> C -> B": add(group("A", "b"), group("B", "c"), group("C", "b")),
		"escalation loop: A -> A":      add(group("A", "a")),
		"defined twice":                add(group(" DIA", "")),
		"built in":                     add(group("No_Call", "")),
		"cannot escalate":              add(group("A", "no call")),
		`no group named "Z"`:           add(group("A", "Z")),
		"needs a name":                 add(group(" ", "")),
		"at least one phone":           func(s *rules.Spec) { s.Groups[0].Phones = nil },
		"needs a mode":                 func(s *rules.Spec) { s.Groups[0].Mode = "random" },
		"needs a ring time":            func(s *rules.Spec) { s.Groups[0].Ring = 0 },
		`no group named "Y"`:           func(s *rules.Spec) { s.Rules = []rules.Rule{{Group: "Y"}} },
		"empty type":                   func(s *rules.Spec) { s.Rules = []rules.Rule{{Types: []string{" "}, Group: "dia"}} },
		"default_group is missing":     func(s *rules.Spec) { s.DefaultGroup = "" },
		"no national calendar":         func(s *rules.Spec) { s.Country = "XX" },
		"priority twice":               func(s *rules.Spec) { s.Priorities = []string{"fire", "Fire"} },
		"time zone":                    func(s *rules.Spec) { s.Location = nil },
	} {
		spec := spanishSpec()
		spoil(&spec)
		_, err := rules.NewPlan(spec)
		if problems, _ := errors.AsType[rules.Problems](err); len(problems) != 1 || !strings.Contains(err.Error(), want) {
			t.Errorf("got %v, want only %q", err, want)
		}
	}
}

func TestWarnings(t *testing.T) {
	noHolidays := spanishSpec(rule("holiday", "", "", ""))
	noHolidays.Country = ""
	spare := spanishSpec()
	spare.Groups = []rules.Group{group("Día", "Backup"), group("Backup", ""), group("Spare", "Backup")}
	for want, spec := range map[string]rules.Spec{
		"rule 2 can never match: rule 1 takes":        spanishSpec(rule("", "", "1-9", ""), rule("mon", "", "05", "fire")),
		"rule 3 can never match: rules 1 and 2 take":  spanishSpec(rule("", "", "1-99", ""), rule("", "", "100-200", ""), rule("", "", "50-150", "")),
		"rule 4 can never match: rules 1, 2 and 3":    spanishSpec(rule("fri", "20-24", "", ""), rule("sat", "0-8", "", "a"), rule("", "", "", "b"), rule("fri", "22-6", "", "a b")),
		"it is for holidays, and the site has none":   noHolidays,
		`group "Spare" is never used`:                 spare,
		"an alarm that no rule matches rings nobody":  {Location: madrid, DefaultGroup: "no-call"},
		"rule 3 can never match: rules 1 and 2 take ": spanishSpec(rule("", "8-20", "", ""), rule("", "20-8", "", ""), rule("holiday", "", "", "")),
	} {
		if got := must(rules.NewPlan(spec)).Warnings(); len(got) != 1 || !strings.Contains(got[0].Message, want) {
			t.Errorf("got %v, want only %q", got, want)
		}
	}
	for gap, spec := range map[string]rules.Spec{
		"origin 100":             spanishSpec(rule("", "", "1-99 101-200", ""), rule("", "", "50-150", "")),
		"one minute":             spanishSpec(rule("", "8:01-8:00", "", ""), rule("", "", "", "")),
		"the day after holidays": spanishSpec(rule("holiday", "", "", ""), rule("holiday", "20-8", "", "")),
	} {
		if got := must(rules.NewPlan(spec)).Warnings(); len(got) != 0 {
			t.Errorf("%s is left for the last rule, but got %v", gap, got)
		}
	}
}

func BenchmarkRoute(b *testing.B) {
	plan := must(rules.NewPlan(spanishSpec(rule("holiday", "20-8", "", ""), rule("", "8-20", "101-150", "fire"))))
	at := instant("2027-01-15T12:00:00Z")
	for b.Loop() {
		plan.Route(at, "120", "fire")
	}
}
