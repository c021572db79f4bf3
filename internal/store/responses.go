package store

import "context"

// The dimensions by which response times are summed.
const (
	ByHour   = "hour"
	ByGroup  = "group"
	ByOrigin = "origin"
)

// A Tally sums up the alarms that have one label in some dimension.
type Tally struct {
	Label                            string
	Confirmed, Unanswered, Cancelled int64
	TotalMS, MaxMS                   int64 // of the confirmed ones
}

// AddTally adds to a site's day, given as 2027-01-15.
func (q Queries) AddTally(ctx context.Context, site, dimension, day string, t Tally) error {
	return q.exec(ctx, "INSERT INTO response_time (site, dimension, day, label, confirmed, unanswered, cancelled, total_ms, max_ms) VALUES "+placeholders(9)+
		q.onConflict("site, dimension, day, label")+`confirmed = confirmed + ?, unanswered = unanswered + ?, cancelled = cancelled + ?,
		total_ms = total_ms + ?, max_ms = CASE WHEN max_ms < ? THEN ? ELSE max_ms END`,
		site, dimension, day, t.Label, t.Confirmed, t.Unanswered, t.Cancelled, t.TotalMS, t.MaxMS,
		t.Confirmed, t.Unanswered, t.Cancelled, t.TotalMS, t.MaxMS, t.MaxMS)
}

// Tallies sums up a site's days from first to last, by label.
func (q Queries) Tallies(ctx context.Context, site, dimension, first, last string) ([]Tally, error) {
	return list(ctx, q, func(t *Tally) []any {
		return []any{&t.Label, &t.Confirmed, &t.Unanswered, &t.Cancelled, &t.TotalMS, &t.MaxMS}
	},
		`SELECT label, SUM(confirmed), SUM(unanswered), SUM(cancelled), SUM(total_ms), MAX(max_ms) FROM response_time
		WHERE site = ? AND dimension = ? AND day BETWEEN ? AND ? GROUP BY label ORDER BY label`, site, dimension, first, last)
}
