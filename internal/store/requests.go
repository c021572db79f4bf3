package store

import (
	"context"
	"fmt"
	"time"
)

// A Request asks for an alarm to be raised or cancelled. It is as its sender
// wrote it, so any field may hold anything.
type Request struct {
	Row    int64  `json:"-"`      // its id in alarm_request, if it came that way
	Action string `json:"action"` // "raise" (also when empty) or "cancel"
	Site   string `json:"site"`
	ID     string `json:"id"`
	Origin string `json:"origin"`
	Type   string `json:"type"`
	Text   string `json:"text"`
}

// NewRequests lists the oldest rows not yet dealt with. It goes by state, not
// by a high-water mark, because rows commit out of order.
func (q Queries) NewRequests(ctx context.Context, limit int) ([]Request, error) {
	column := func(name string) string { return fmt.Sprintf(", COALESCE(SUBSTR(%s, 1, 4000), '')", name) }
	return list(ctx, q, func(r *Request) []any { return []any{&r.Row, &r.Action, &r.Site, &r.ID, &r.Origin, &r.Type, &r.Text} },
		"SELECT id"+column("action")+column("site")+column("alarm_id")+column("origin")+column("type")+column("text")+
			" FROM alarm_request WHERE state = 'new' ORDER BY id LIMIT ?", limit)
}

// AcceptRequest ties a row to its alarm, whose progress it shows from then on.
func (q Queries) AcceptRequest(ctx context.Context, row int64, a Alarm, remark string) error {
	return q.exec(ctx, `UPDATE alarm_request SET state = ?, site = ?, callid = ?, reason = ?, received_at = ?,
		confirmed_by = ?, confirmed_at = ? WHERE id = ?`,
		string(a.State), a.Site, a.CallID, nullable(remark), stamp(time.Now()), nullable(a.ConfirmedBy), stamp(a.confirmedAt()), row)
}

// RejectRequest marks a row as one that cannot be acted on.
func (q Queries) RejectRequest(ctx context.Context, row int64, reason string) error {
	return q.exec(ctx, "UPDATE alarm_request SET state = 'rejected', reason = ?, received_at = ? WHERE id = ?",
		Clip(reason, 500), stamp(time.Now()), row)
}
