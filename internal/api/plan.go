package api

import (
	"context"
	"slices"
	"time"

	"github.com/danielgtaylor/huma/v2"

	"tocsin/internal/auth"
	"tocsin/internal/site"
	"tocsin/rules"
)

// Supposing is an alarm that is not raised.
type Supposing struct {
	InSite
	Origin    string `query:"origin" maxLength:"80"`
	Type      string `query:"type" maxLength:"80"`
	Technical bool   `query:"technical" doc:"As a terminal's technical alarm, which rings only by a rule that names its type."`
}

type week struct {
	Days []day `json:"days"`
}

type day struct {
	Date    string         `json:"date"`
	Holiday string         `json:"holiday"`
	Hours   [][]partOfHour `json:"hours" doc:"24, each with a part for every change within it."`
}

type partOfHour struct {
	Minute int `json:"minute"`
	rules.Decision
}

func (a *API) planRoutes() {
	handle(a, route{id: "what-if", pattern: "GET /site/route", summary: "Who would be rung, and why the earlier rules lose", role: auth.Viewer},
		func(_ context.Context, who caller, in *struct {
			Supposing
			At string `query:"at" maxLength:"40" doc:"Such as 2027-01-15T21:00, on the site's clock unless it has an offset. By default now."`
		}) (*reply[site.Routing], error) {
			routing, err := who.site.WhatIf(in.At, in.Origin, in.Type, in.Technical)
			if err != nil {
				return nil, huma.Error422UnprocessableEntity(err.Error())
			}
			return respond(routing, nil)
		})
	handle(a, route{id: "week-grid", pattern: "GET /site/week", summary: "Who would be rung at each hour of a week", role: auth.Viewer},
		func(_ context.Context, who caller, in *struct {
			Supposing
			From string `query:"from" format:"date" doc:"The first day. By default this week's Monday."`
		}) (*reply[week], error) {
			first, err := time.Parse(time.DateOnly, in.From)
			if err != nil {
				first = time.Now().In(who.site.Location)
				first = first.AddDate(0, 0, -(int(first.Weekday())+6)%7)
			}
			return respond(weekOf(who.site, first, in.Supposing))
		})
}

func weekOf(s *site.Site, first time.Time, alarm Supposing) (week, error) {
	// Rules go by the wall clock. On a clock that never changes, every day has every hour once.
	spec := s.Plan.Spec()
	spec.Location = time.UTC
	plan, err := rules.NewPlan(spec)
	if err != nil {
		return week{}, err
	}
	route := plan.Route
	if alarm.Technical {
		route = plan.RouteTechnical
	}
	const minutesADay = 24 * 60
	var minutes []int // at which the answer can change
	for minute := 0; minute < minutesADay; minute += 60 {
		minutes = append(minutes, minute)
	}
	for _, rule := range spec.Rules {
		for _, hours := range rule.Hours {
			start, end := hours.Bounds()
			minutes = append(minutes, start%minutesADay, end%minutesADay)
		}
	}
	slices.Sort(minutes)
	minutes = slices.Compact(minutes)

	var w week
	for n := range 7 {
		midnight := time.Date(first.Year(), first.Month(), first.Day()+n, 0, 0, 0, 0, time.UTC)
		d := day{midnight.Format(time.DateOnly), plan.Explain(midnight, "", "").Holiday, make([][]partOfHour, 24)}
		for _, minute := range minutes {
			parts, decision := &d.Hours[minute/60], route(midnight.Add(time.Duration(minute)*time.Minute), alarm.Origin, alarm.Type)
			if len(*parts) == 0 || (*parts)[len(*parts)-1].Decision != decision {
				*parts = append(*parts, partOfHour{minute % 60, decision})
			}
		}
		w.Days = append(w.Days, d)
	}
	return w, nil
}
