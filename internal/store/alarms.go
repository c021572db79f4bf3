package store

import (
	"context"
	"time"
)

// A State is how far an alarm has got.
type State string

// An alarm is Ringing until it takes one of the other states, for good.
const (
	Ringing    State = "ringing"
	Confirmed  State = "confirmed"
	Unanswered State = "unanswered"
	Cancelled  State = "cancelled"
	Logged     State = "logged" // no call was due
)

// An Alarm is one call for help.
type Alarm struct {
	Site        string    `json:"site"`
	ID          string    `json:"id"`     // the sender's; unique in the site
	CallID      string    `json:"callid"` // ours; the key of journal, cdr and queue_log
	Source      string    `json:"source"`
	Origin      string    `json:"origin"`
	Type        string    `json:"type"`
	Text        string    `json:"text"`
	State       State     `json:"state"`
	Group       string    `json:"group"`
	ConfirmedBy string    `json:"confirmed_by,omitempty"`
	RaisedAt    time.Time `json:"raised_at"`
	EndedAt     time.Time `json:"ended_at,omitzero"` // when it stopped Ringing
	// Active outlasts Ringing while whoever confirmed is still on the line.
	Active bool `json:"-"`
}

const alarmColumns = "site, alarm_id, callid, source, origin, type, text, state, active, group_name, confirmed_by, raised_at, ended_at"

func alarmFields(a *Alarm) []any {
	return []any{&a.Site, &a.ID, &a.CallID, &a.Source, &a.Origin, &a.Type, &a.Text, &a.State, &a.Active,
		&a.Group, &a.ConfirmedBy, timeInto{&a.RaisedAt}, timeInto{&a.EndedAt}}
}

// InsertAlarm adds an alarm.
func (q Queries) InsertAlarm(ctx context.Context, a Alarm) error {
	return q.insert(ctx, "alarm", alarmColumns, []any{a.Site, a.ID, a.CallID, a.Source, a.Origin, a.Type, a.Text,
		string(a.State), a.Active, a.Group, a.ConfirmedBy, stamp(a.RaisedAt), stamp(a.EndedAt)})
}

// UpdateAlarm stores an alarm's progress, also in the requests that name it.
func (q Queries) UpdateAlarm(ctx context.Context, a Alarm) error {
	err := q.exec(ctx, "UPDATE alarm SET state = ?, active = ?, group_name = ?, confirmed_by = ?, ended_at = ? WHERE site = ? AND alarm_id = ?",
		string(a.State), a.Active, a.Group, a.ConfirmedBy, stamp(a.EndedAt), a.Site, a.ID)
	if err != nil {
		return err
	}
	return q.exec(ctx, "UPDATE alarm_request SET state = ?, confirmed_by = ?, confirmed_at = ? WHERE callid = ?",
		string(a.State), nullable(a.ConfirmedBy), stamp(a.confirmedAt()), a.CallID)
}

func (a Alarm) confirmedAt() time.Time {
	if a.State != Confirmed {
		return time.Time{}
	}
	return a.EndedAt
}

// Alarm finds an alarm. In a transaction, nobody else can change it meanwhile.
func (q Queries) Alarm(ctx context.Context, site, id string) (Alarm, error) {
	return one(ctx, q, alarmFields, "SELECT "+alarmColumns+" FROM alarm WHERE site = ? AND alarm_id = ?"+q.forUpdate(), site, id)
}

// ActiveAlarms lists the alarms that need a hunt, oldest first.
func (q Queries) ActiveAlarms(ctx context.Context) ([]Alarm, error) {
	return list(ctx, q, alarmFields, "SELECT "+alarmColumns+" FROM alarm WHERE active = TRUE ORDER BY id")
}

// An AlarmFilter narrows a listing. An empty Site or State means any.
type AlarmFilter struct {
	Site  string
	State State
	Limit int
}

// Alarms lists the newest alarms that pass filter, newest first.
func (q Queries) Alarms(ctx context.Context, filter AlarmFilter) ([]Alarm, error) {
	where, args := "TRUE", []any{}
	if filter.Site != "" {
		where, args = where+" AND site = ?", append(args, filter.Site)
	}
	if filter.State != "" {
		where, args = where+" AND state = ?", append(args, string(filter.State))
	}
	return list(ctx, q, alarmFields, "SELECT "+alarmColumns+" FROM alarm WHERE "+where+" ORDER BY id DESC LIMIT ?", append(args, filter.Limit)...)
}
