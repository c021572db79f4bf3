package rules_test

import (
	"fmt"
	"strings"
	"testing"

	"tocsin/rules"
)

func checkForms[T fmt.Stringer](t *testing.T, parse func(string) (T, error), good map[string]string, bad ...string) {
	t.Helper()
	for text, want := range good {
		if got, err := parse(text); err != nil || got.String() != want {
			t.Errorf("%q: got %v, %v; want %s", text, got, err, want)
		}
	}
	for _, text := range bad {
		if got, err := parse(text); err == nil {
			t.Errorf("%q was read as %v", text, got)
		}
	}
}

func TestParseHours(t *testing.T) {
	checkForms(t, rules.ParseHours, map[string]string{
		"8:00-20:00": "08:00-20:00", "8.30 – 14.05": "08:30-14:05", "8-20": "08:00-20:00", "0800—2000": "08:00-20:00",
		"830-1400": "08:30-14:00", "8h-20h30": "08:00-20:30", "08:00:00-09:00:00": "08:00-09:00", "20:00-0:00": "20:00-24:00",
	}, "", "8:00", "8:00-", "8.5-9", "8:60-9", "8-24:01", "25-8", "24:00-8:00", "8am-8pm", "8:00:30-9", "1-2-3")
}

func TestParseOrigin(t *testing.T) {
	checkForms(t, rules.ParseOrigin, map[string]string{
		"0101": "0101", "101 – 150": "101-150", " Sala 2 ": "Sala 2", "B-12": "B-12", "1.01": "1.01", "1-2-3": "1-2-3",
	}, "", " ", "150-101", "101 102", "101; 102", "1-5 7-9", "101..150", "101…150", "101 to 150", "101-")
}

func TestParseDate(t *testing.T) {
	checkForms(t, rules.ParseDate, map[string]string{"2027-3-19": "2027-03-19", "03-19": "03-19", "02-29": "02-29"},
		"", "19-03", "2027-02-29", "19/03/2027", "03-04-2027", "27-03-19")
}

func TestParseDays(t *testing.T) {
	for text, want := range map[string]string{
		"Monday": "mon", "tues": "tue", "MON – Wed": "mon tue wed", "fri-mon": "mon fri sat sun", "Holidays": "holiday",
		"": "", "s": "", "lunes": "", "mon-holiday": "", "mon tue": "",
	} {
		days, err := rules.ParseDays(text)
		if got := strings.Join(days.Names(), " "); got != want || (err != nil) != (want == "") {
			t.Errorf("%q: got %q, %v; want %q", text, got, err, want)
		}
	}
}

func TestFold(t *testing.T) {
	for _, same := range [][2]string{{" Día\u00a0", "dia"}, {"Di\u0301a", "DÍA"}, {"Straße", "STRASSE"}, {"ΟΔΌΣ", "οδος"}, {"１０１", "101"}} {
		if rules.Fold(same[0]) != rules.Fold(same[1]) {
			t.Errorf("%q folds to %q and %q", same, rules.Fold(same[0]), rules.Fold(same[1]))
		}
	}
	for _, different := range [][2]string{{"a b", "ab"}, {"か", "が"}, {"कुल", "कल"}} {
		if rules.Fold(different[0]) == rules.Fold(different[1]) {
			t.Errorf("%q fold to the same", different)
		}
	}
}
