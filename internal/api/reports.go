package api

import (
	"cmp"
	"context"
	"time"

	"github.com/danielgtaylor/huma/v2"

	"tocsin/internal/store"
)

type responseTimes struct {
	From     string        `json:"from"`
	To       string        `json:"to"`
	Total    responseRow   `json:"total"`
	ByHour   []responseRow `json:"by_hour"`
	ByGroup  []responseRow `json:"by_group"`
	ByOrigin []responseRow `json:"by_origin"`
}

type responseRow struct {
	Label       string  `json:"label"`
	Alarms      int64   `json:"alarms"`
	Confirmed   int64   `json:"confirmed"`
	Unanswered  int64   `json:"unanswered"`
	Cancelled   int64   `json:"cancelled"`
	MeanSeconds float64 `json:"mean_seconds" doc:"From being raised to being confirmed."`
	MaxSeconds  float64 `json:"max_seconds"`
}

func rowOf(t store.Tally) responseRow {
	return responseRow{t.Label, t.Confirmed + t.Unanswered + t.Cancelled, t.Confirmed, t.Unanswered, t.Cancelled,
		float64(t.TotalMS/max(t.Confirmed, 1)) / 1000, float64(t.MaxMS) / 1000}
}

func (a *API) responseTimes(ctx context.Context, who caller, in *struct {
	InSite
	Days
}) (*reply[responseTimes], error) {
	const usualDays = 30
	report := responseTimes{To: cmp.Or(in.To, time.Now().In(who.site.Location).Format(time.DateOnly))}
	last, _ := time.Parse(time.DateOnly, report.To) // checked already
	if report.From = cmp.Or(in.From, last.AddDate(0, 0, 1-usualDays).Format(time.DateOnly)); report.From > report.To {
		return nil, huma.Error422UnprocessableEntity("from is after to")
	}
	var total store.Tally
	for dimension, rows := range map[string]*[]responseRow{store.ByHour: &report.ByHour, store.ByGroup: &report.ByGroup, store.ByOrigin: &report.ByOrigin} {
		tallies, err := a.Store.Tallies(ctx, who.siteID, dimension, report.From, report.To)
		if err != nil {
			return nil, err
		}
		*rows = []responseRow{}
		for _, t := range tallies {
			if *rows = append(*rows, rowOf(t)); dimension == store.ByHour {
				total = store.Tally{Confirmed: total.Confirmed + t.Confirmed, Unanswered: total.Unanswered + t.Unanswered,
					Cancelled: total.Cancelled + t.Cancelled, TotalMS: total.TotalMS + t.TotalMS, MaxMS: max(total.MaxMS, t.MaxMS)}
			}
		}
	}
	report.Total = rowOf(total)
	return respond(report, nil)
}
