package rules

import (
	"fmt"
	"strings"
	"time"
)

// Explanation is a Decision with its reasons.
type Explanation struct {
	Decision
	Holiday string `json:"holiday"` // the name of that day's holiday, or ""
	Skipped []Skip `json:"skipped"` // every rule before the winner
}

// Skip says why a rule did not match.
type Skip struct {
	Rule   int      `json:"rule"` // counted from 1
	Reason string   `json:"reason"`
	Failed []string `json:"failed"` // the conditions: "time", "origin", "type"
}

// Explain decides as Route does, and says why each earlier rule did not match.
func (p *Plan) Explain(at time.Time, origin, alarmType string) Explanation {
	return p.explain(at, origin, alarmType, false)
}

// ExplainTechnical does the same for RouteTechnical.
func (p *Plan) ExplainTechnical(at time.Time, origin, alarmType string) Explanation {
	return p.explain(at, origin, alarmType, true)
}

func (p *Plan) explain(at time.Time, origin, alarmType string, technical bool) Explanation {
	e := Explanation{
		Decision: p.route(at, origin, alarmType, technical),
		Holiday:  p.calendar.name(dateOf(at.In(p.spec.Location))),
		Skipped:  []Skip{},
	}
	when, where, what := p.momentOf(at), placeOf(origin), Fold(alarmType)
	for i, m := range p.matchers {
		if i+1 == e.Rule {
			break
		}
		var reasons, failed []string
		fail := func(condition, reason string) { failed, reasons = append(failed, condition), append(reasons, reason) }
		if !m.coversTime(when) {
			fail("time", m.whyNotAt(when))
		}
		if !m.coversOrigin(where) {
			fail("origin", fmt.Sprintf("origin %q is not in [%s]", origin, join(m.Origins)))
		}
		if technical && len(m.Types) == 0 {
			fail("type", "it names no type, and the alarm is technical")
		} else if !m.coversType(what, technical) {
			fail("type", fmt.Sprintf("type %q is not in [%s]", alarmType, strings.Join(m.Types, ", ")))
		}
		e.Skipped = append(e.Skipped, Skip{Rule: i + 1, Reason: strings.Join(reasons, "; "), Failed: failed})
	}
	return e
}

// whyNotAt explains a moment that the rule does not cover.
func (m *matcher) whyNotAt(at moment) string {
	days := strings.Join(m.Days.Names(), ", ")
	wrongDay := fmt.Sprintf("the day (%s) is not in [%s]", strings.Join(at.today.Names(), ", "), days)
	if len(m.Hours) == 0 {
		return wrongDay
	}
	for _, h := range m.Hours {
		switch sinceToday, sinceYesterday := h.holds(at.minute); {
		case sinceToday:
			return wrongDay
		case sinceYesterday:
			return fmt.Sprintf("at %s, %s belongs to the day before (%s), which is not in [%s]",
				formatClock(at.minute), h, strings.Join(at.yesterday.Names(), ", "), days)
		}
	}
	return fmt.Sprintf("%s is outside %s", formatClock(at.minute), join(m.Hours))
}
