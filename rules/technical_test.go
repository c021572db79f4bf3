package rules_test

import (
	"slices"
	"testing"
	"time"

	"tocsin/rules"
)

func TestTechnicalAlarmsGoOnlyByRulesThatNameThem(t *testing.T) {
	spec := rules.Spec{Location: madrid, Groups: []rules.Group{group("Día", "")}, DefaultGroup: "Día",
		Rules: []rules.Rule{rule("", "", "", ""), rule("", "08:00-20:00", "", "battery"), rule("", "", "", "fire")}}
	noon := time.Date(2027, 1, 15, 12, 0, 0, 0, madrid)
	plan := must(rules.NewPlan(spec))
	for want, got := range map[rules.Decision][]rules.Decision{
		{Group: "Día", Rule: 1}: {plan.Route(noon, "1", "battery")},
		{Group: "Día", Rule: 2}: {plan.RouteTechnical(noon, "1", "Battery"), plan.ExplainTechnical(noon, "1", "battery").Decision},
		{Group: rules.NoCall}:   {plan.RouteTechnical(noon, "1", "mains"), plan.RouteTechnical(noon.Add(9*time.Hour), "1", "battery")},
	} {
		if slices.ContainsFunc(got, func(d rules.Decision) bool { return d != want }) {
			t.Errorf("got %+v, want %+v", got, want)
		}
	}
	if why := plan.ExplainTechnical(noon, "1", "battery").Skipped[0].Reason; why != "it names no type, and the alarm is technical" {
		t.Errorf("rule 1 lost because %s", why)
	}

	spec.Technical = []string{"battery"}
	if before, after := plan.Warnings(), must(rules.NewPlan(spec)).Warnings(); len(before) != 2 || len(after) != 1 || after[0].Index != 2 {
		t.Errorf("the dead rules are %v, and with technical types %v", before, after)
	}
}

func TestHolidaysListsTheDaysThatRouteCounts(t *testing.T) {
	for _, country := range []string{"ES", "GB", "US"} { // the last two move holidays, even into another year
		plan := must(rules.NewPlan(rules.Spec{Location: time.UTC, Country: country, Holidays: []rules.Date{{Month: 2, Day: 29}, {Year: 2027, Month: 3, Day: 3}}}))
		for year := 2026; year <= 2029; year++ {
			var want []rules.Date
			for day := time.Date(year, 1, 1, 12, 0, 0, 0, time.UTC); day.Year() == year; day = day.AddDate(0, 0, 1) {
				if plan.Explain(day, "", "").Holiday != "" {
					want = append(want, rules.Date{Year: year, Month: day.Month(), Day: day.Day()})
				}
			}
			if got := plan.Holidays(year); !slices.Equal(got, want) {
				t.Errorf("%s: got %v, want %v", country, got, want)
			}
		}
	}
}
