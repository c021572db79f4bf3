package site

import (
	"fmt"
	"strings"
	"time"

	"tocsin/rules"
)

// A Routing is what would happen to an alarm.
type Routing struct {
	rules.Explanation
	At     time.Time `json:"at"`
	Phones []string  `json:"phones"`
}

// WhatIf routes an alarm that is not raised. at is on the site's clock unless
// it has an offset, and may be empty for now.
func (s *Site) WhatIf(at, origin, alarmType string, technical bool) (Routing, error) {
	moment, err := parseMoment(at, s.Location)
	if err != nil {
		return Routing{}, err
	}
	explain := s.Plan.Explain
	if technical {
		explain = s.Plan.ExplainTechnical
	}
	routing := Routing{Explanation: explain(moment, origin, alarmType), At: moment.In(s.Location)}
	group, _ := s.Plan.Group(routing.Group)
	routing.Phones = append([]string{}, group.Phones...)
	return routing, nil
}

func parseMoment(text string, zone *time.Location) (time.Time, error) {
	if text == "" {
		return time.Now(), nil
	}
	iso := strings.Replace(strings.TrimSpace(text), " ", "T", 1)
	for _, layout := range []string{"2006-01-02T15:04", "2006-01-02T15:04:05"} {
		for _, offset := range []string{"Z07:00", "Z0700", "Z07"} {
			if moment, err := time.Parse(layout+offset, iso); err == nil {
				return moment, nil
			}
		}
		if wall, err := time.Parse(layout, iso); err == nil {
			moment, _ := time.ParseInLocation(layout, iso, zone)
			if moment.Format(layout) != wall.Format(layout) {
				return time.Time{}, fmt.Errorf("%s does not exist in %s: the clocks go forward over it", text, zone)
			}
			return moment, nil
		}
	}
	return time.Time{}, fmt.Errorf("%q is not a date and time such as 2027-01-15T21:00 or 2027-01-15T21:00+01:00", text)
}
