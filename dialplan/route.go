package dialplan

import (
	"cmp"
	"crypto/sha256"
	"fmt"
	"maps"
	"regexp"
	"slices"
	"strings"
	"time"

	"tocsin/rules"
)

// The years for which the dialplan knows the holidays that move.
const firstYear, lastYear = 2026, 2050

// writeRoute writes the site's rules as the subroutine "route", which sets
// TOCSIN_QUEUE from TOCSIN_START and TOCSIN_CALLER.
//
// Nobody has read the terminal's message, so the rules for particular types are
// left out; and it may be an emergency, so are those that say no call.
func writeRoute(c *conf, site Site, extensions map[string]string) {
	spec := site.Degraded.Plan.Spec()
	clock := func(epoch, format string) string {
		return fmt.Sprintf("${STRFTIME(%s,%s,%s)}", epoch, spec.Location, format)
	}
	steps := []string{
		"Set(TOCSIN_ROOM=-1)",
		"Set(TOCSIN_PLACE=)",
		`ExecIf($[${REGEX("^[0-9]+$" ${TOCSIN_CALLER})}]?Set(TOCSIN_ROOM=${TOCSIN_CALLER}))`,
		"GosubIf(${DIALPLAN_EXISTS(${CONTEXT},from${TOCSIN_CALLER},1)}?from${TOCSIN_CALLER},1)",
		"Set(TOCSIN_TIME=" + clock("${TOCSIN_START}", "%H%M") + ")",
		// Yesterday about noon, whatever the clocks did in the night.
		"Set(TOCSIN_EVE=$[${TOCSIN_START} - (${TOCSIN_TIME:0:2} + 12) * 3600])",
	}
	for _, day := range [][2]string{{"TODAY", "${TOCSIN_START}"}, {"YESTERDAY", "${TOCSIN_EVE}"}} {
		steps = append(steps,
			fmt.Sprintf("Set(TOCSIN_%s=%s)", day[0], clock(day[1], "%w")),
			fmt.Sprintf("Set(TOCSIN_%s_HOLIDAY=${DIALPLAN_EXISTS(%s,%s,1)})", day[0], holidaysContext(site.ID), clock(day[1], "%Y%m%d")))
	}
	for i, rule := range spec.Rules {
		if len(rule.Types) == 0 && rule.Group != rules.NoCall {
			steps = append(steps, ruleSteps(i+1, rule, extensions[rule.Group])...)
		}
	}
	fallback := spec.DefaultGroup
	if fallback == rules.NoCall && len(spec.Groups) > 0 {
		fallback = spec.Groups[0].Name
	}
	c.extension("route", append(steps, "Set(TOCSIN_QUEUE="+cmp.Or(extensions[fallback], extensions[""])+")", "(routed)Return()")...)

	known := map[string]bool{}
	for _, caller := range site.Degraded.Callers {
		if callerPattern.MatchString(caller.ID) && !known[caller.ID] {
			known[caller.ID] = true
			c.extension("from"+caller.ID, callerSteps(caller.Origin)...)
		}
	}
}

var (
	callerPattern = regexp.MustCompile(`^[0-9+]+$`)
	roomPattern   = regexp.MustCompile(`^[0-9]+$`)
)

func callerSteps(origin string) []string {
	if folded := rules.Fold(origin); roomPattern.MatchString(folded) {
		return []string{"Set(TOCSIN_ROOM=" + folded + ")", "Return()"}
	}
	return []string{"Set(TOCSIN_ROOM=-1)", "Set(TOCSIN_PLACE=" + placeID(origin) + ")", "Return()"}
}

// placeID stands for a named origin, whose own letters have no place in an expression.
func placeID(name string) string {
	sum := sha256.Sum256([]byte(rules.Fold(name)))
	return fmt.Sprintf("p%x", sum[:8])
}

func ruleSteps(number int, rule rules.Rule, queue string) []string {
	after := fmt.Sprint("after", number)
	steps := []string{"Set(TOCSIN_QUEUE=" + queue + ")", "GotoIf($[" + timeCondition(rule) + "]?:" + after + ")"}
	if len(rule.Origins) == 0 {
		steps = append(steps, "Goto(routed)")
	}
	for _, origin := range rule.Origins {
		condition := `"${TOCSIN_PLACE}" = "` + placeID(origin.String()) + `"`
		if first, last := origin.Range(); first != "" {
			condition = fmt.Sprintf("${TOCSIN_ROOM} >= %s & ${TOCSIN_ROOM} <= %s", first, last)
		}
		steps = append(steps, "GotoIf($["+condition+"]?routed)")
	}
	return append(steps, "("+after+")NoOp()")
}

func timeCondition(rule rules.Rule) string {
	const day = 24 * 60
	today, yesterday := dayCondition(rule.Days, "TODAY"), dayCondition(rule.Days, "YESTERDAY")
	between := func(start, end int) string {
		return fmt.Sprintf("${TOCSIN_TIME} >= %d & ${TOCSIN_TIME} < %d", start/60*100+start%60, end/60*100+end%60)
	}
	var ranges []string
	for _, hours := range rule.Hours {
		start, end := hours.Bounds()
		ranges = append(ranges, "("+today+" & "+between(start, min(end, day))+")")
		if end > day {
			ranges = append(ranges, "("+yesterday+" & "+between(0, end-day)+")")
		}
	}
	return cmp.Or(strings.Join(ranges, " | "), today)
}

func dayCondition(days rules.Days, which string) string {
	if days == 0 {
		return "1"
	}
	var tests []string
	for weekday := time.Sunday; weekday <= time.Saturday; weekday++ {
		if days&rules.Weekday(weekday) != 0 {
			tests = append(tests, fmt.Sprintf("${TOCSIN_%s} = %d", which, weekday))
		}
	}
	if days&rules.Holiday != 0 {
		tests = append(tests, "${TOCSIN_"+which+"_HOLIDAY}")
	}
	return "(" + strings.Join(tests, " | ") + ")"
}

func holidaysContext(siteID string) string { return "tocsin-holidays-" + siteID }

// writeHolidays gives each holiday an extension, if any rule cares.
func writeHolidays(c *conf, site Site) {
	c.section(holidaysContext(site.ID))
	var days rules.Days
	for _, rule := range site.Degraded.Plan.Spec().Rules {
		days |= rule.Days
	}
	years := map[string][]string{} // by month and day
	for year := firstYear; year <= lastYear && days&rules.Holiday != 0; year++ {
		for _, date := range site.Degraded.Plan.Holidays(year) {
			day := fmt.Sprintf("%02d%02d", date.Month, date.Day)
			years[day] = append(years[day], fmt.Sprint(year))
		}
	}
	for _, day := range slices.Sorted(maps.Keys(years)) {
		if len(years[day]) > lastYear-firstYear {
			years[day] = []string{"_XXXX"}
		}
		for _, year := range years[day] {
			c.extension(year+day, "NoOp()")
		}
	}
}
