package store

import (
	"context"
	"time"
)

// A Terminal is when a telecare terminal was first known, and last heard from.
type Terminal struct {
	Site, Account    string
	KnownAt, HeardAt time.Time // HeardAt is zero if never
}

// Terminals lists every terminal that has been noted.
func (q Queries) Terminals(ctx context.Context) ([]Terminal, error) {
	return list(ctx, q, func(t *Terminal) []any { return []any{&t.Site, &t.Account, timeInto{&t.KnownAt}, timeInto{&t.HeardAt}} },
		"SELECT site, account, known_at, heard_at FROM terminal")
}

// NoteTerminal adds a terminal if it is new, and stores HeardAt unless that is zero.
func (q Queries) NoteTerminal(ctx context.Context, t Terminal) error {
	return q.exec(ctx, "INSERT INTO terminal (site, account, known_at, heard_at) VALUES (?, ?, ?, ?)"+q.onConflict("site, account")+"heard_at = COALESCE(?, heard_at)",
		t.Site, t.Account, stamp(t.KnownAt), stamp(t.HeardAt), stamp(t.HeardAt))
}
