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

	// The rest is set by Tocsin's own sources.
	Signal    Signal `json:"-"`
	Note      string `json:"-"` // for the journal
	Fault     string `json:"-"` // to raise along with the alarm
	TestGroup string `json:"-"` // makes it a test call to that group
	By        string `json:"-"` // the user who cancels or confirms
	Voice     bool   `json:"-"` // somebody is waiting on the line
	// Calling ends once the terminal has had its say, and is on the line or not.
	Calling context.Context `json:"-"`
	// Degraded is a call that the dialplan took while Tocsin was away. Origin is its caller id.
	Degraded *DegradedCall `json:"-"`
}

// A DegradedCall is a terminal's call that went to Asterisk's own queues.
type DegradedCall struct {
	Group, Phone       string // Phone is empty if nobody answered
	Start, Answer, End time.Time
}

// NewRequests lists a page of the rows not yet dealt with. Every reading must
// start from row 0, because rows commit out of order.
func (q Queries) NewRequests(ctx context.Context, afterRow int64, limit int) ([]Request, error) {
	column := func(name string) string { return fmt.Sprintf(", COALESCE(SUBSTR(%s, 1, 4000), '')", name) }
	return list(ctx, q, func(r *Request) []any { return []any{&r.Row, &r.Action, &r.Site, &r.ID, &r.Origin, &r.Type, &r.Text} },
		"SELECT id"+column("action")+column("site")+column("alarm_id")+column("origin")+column("type")+column("text")+
			" FROM alarm_request WHERE state = 'new' AND id > ? ORDER BY id LIMIT ?", afterRow, limit)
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
