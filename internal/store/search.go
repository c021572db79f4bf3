package store

import (
	"context"
	"errors"
	"strings"
	"time"
)

// textWindow is how many alarms one page of a text search looks through. No
// index helps with text, and this keeps a page quick however many are stored.
const textWindow = 50_000

// A Search picks out some of a site's alarms. An empty field means any.
type Search struct {
	Site                       string
	State, Origin, Type, Group string
	Text                       string    // part of the id, the text or who confirmed
	From, Until                time.Time // Until is excluded
	After                      Cursor
	Limit                      int
}

// A Cursor is a place in the alarms, newest first. The zero one is the start.
type Cursor struct {
	RaisedAt time.Time
	Row      int64
}

// SearchAlarms returns a page, and where the next starts: zero if there is none.
// A page of a text search may be short, or empty, and still have a next.
func (q Queries) SearchAlarms(ctx context.Context, s Search) ([]Alarm, Cursor, error) {
	var where conditions
	where.add("site = ?", s.Site)
	where.equal("state", s.State).equal("origin", s.Origin).equal("type", s.Type).equal("group_name", s.Group)
	if !s.From.IsZero() {
		where.add("raised_at >= ?", stamp(s.From))
	}
	if !s.Until.IsZero() {
		where.add("raised_at < ?", stamp(s.Until))
	}
	if at := stamp(s.After.RaisedAt); at.Valid {
		where.add("raised_at <= ? AND (raised_at < ? OR id < ?)", at, at, s.After.Row)
	}
	const order = " ORDER BY raised_at DESC, id DESC LIMIT ?"

	var next Cursor
	if s.Text != "" {
		var err error
		next, err = one(ctx, q, func(c *Cursor) []any { return []any{timeInto{&c.RaisedAt}, &c.Row} },
			"SELECT raised_at, id FROM alarm WHERE "+where.sql+order+" OFFSET ?", append(where.args, 1, textWindow)...)
		if at := stamp(next.RaisedAt); err == nil {
			where.add("raised_at >= ? AND (raised_at > ? OR id >= ?)", at, at, next.Row)
		} else if !errors.Is(err, ErrNotFound) {
			return nil, Cursor{}, err
		}
		q.addTextCondition(&where, s.Text)
	}
	alarms, err := list(ctx, q, alarmFields, "SELECT "+alarmSelection+" FROM alarm WHERE "+where.sql+order, append(where.args, s.Limit+1)...)
	if len(alarms) > s.Limit {
		alarms = alarms[:s.Limit]
		next = Cursor{alarms[s.Limit-1].RaisedAt, alarms[s.Limit-1].Row}
	}
	return alarms, next, err
}

// addTextCondition ignores case, and on MySQL accents too.
func (q Queries) addTextCondition(where *conditions, text string) {
	like := " LIKE ? ESCAPE '!'"
	if q.mysql {
		like = " COLLATE utf8mb4_general_ci" + like
	}
	pattern := "%" + strings.NewReplacer("!", "!!", "%", "!%", "_", "!_").Replace(text) + "%"
	where.add("(alarm_id"+like+" OR text"+like+" OR confirmed_by"+like+")", pattern, pattern, pattern)
}

// conditions is a WHERE clause in the making.
type conditions struct {
	sql  string
	args []any
}

func (c *conditions) add(condition string, args ...any) {
	if c.sql != "" {
		c.sql += " AND "
	}
	c.sql, c.args = c.sql+condition, append(c.args, args...)
}

// equal asks for a value, unless that is empty.
func (c *conditions) equal(column, value string) *conditions {
	if value != "" {
		c.add(column+" = ?", value)
	}
	return c
}
