package store

import (
	"context"
	"time"
)

// ForgetAlarms deletes up to limit of a site's alarms that are over and were
// raised before cutoff, with all that was written about them. It returns how
// many, and must run in a transaction.
func (q Queries) ForgetAlarms(ctx context.Context, site string, cutoff time.Time, limit int) (int, error) {
	callIDs, err := list(ctx, q, itself[string], "SELECT callid FROM alarm WHERE site = ? AND raised_at < ? AND NOT active ORDER BY raised_at LIMIT ?",
		site, stamp(cutoff), limit)
	if err != nil || len(callIDs) == 0 {
		return 0, err
	}
	args := make([]any, len(callIDs))
	for i, id := range callIDs {
		args[i] = id
	}
	for _, rows := range []string{"alarm WHERE callid", "alarm_request WHERE callid", "journal WHERE callid", "queue_log WHERE callid", "cdr WHERE uniqueid"} {
		if err := q.exec(ctx, "DELETE FROM "+rows+" IN "+placeholders(len(args)), args...); err != nil {
			return 0, err
		}
	}
	return len(callIDs), nil
}

// ForgetTheRest deletes the rejected requests, cleared faults and daily sums from before cutoff.
func (q Queries) ForgetTheRest(ctx context.Context, cutoff time.Time) error {
	if err := q.exec(ctx, "DELETE FROM alarm_request WHERE state = 'rejected' AND received_at < ?", stamp(cutoff)); err != nil {
		return err
	}
	if err := q.exec(ctx, "DELETE FROM fault WHERE cleared_at < ?", stamp(cutoff)); err != nil {
		return err
	}
	return q.exec(ctx, "DELETE FROM response_time WHERE day < ?", cutoff.UTC().Format(time.DateOnly))
}

// SitesEver lists the id of every site, removed ones too.
func (q Queries) SitesEver(ctx context.Context) ([]string, error) {
	return list(ctx, q, itself[string], "SELECT id FROM site")
}
