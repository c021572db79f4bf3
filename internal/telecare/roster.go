package telecare

import (
	"context"
	"time"

	"tocsin/internal/site"
	"tocsin/internal/store"
	"tocsin/internal/yamlfile"
)

// dueAt is when a watched terminal counts as silent, given what is stored of it.
// It has a tenth of its period to spare.
func dueAt(terminal site.Terminal, stored store.Terminal) time.Time {
	return lastSign(stored).Add(terminal.Heartbeat + terminal.Heartbeat/10)
}

func lastSign(stored store.Terminal) time.Time {
	if stored.HeardAt.IsZero() {
		return stored.KnownAt
	}
	return stored.HeardAt
}

// Roster is what is stored of each terminal.
type Roster map[[2]string]store.Terminal

// ReadRoster reads it.
func ReadRoster(ctx context.Context, db *store.Store) (Roster, error) {
	terminals, err := db.Terminals(ctx)
	roster := Roster{}
	for _, t := range terminals {
		roster[[2]string{t.Site, t.Account}] = t
	}
	return roster, err
}

// find returns what is stored of a site's terminal.
func (r Roster) find(siteID string, terminal site.Terminal) (store.Terminal, bool) {
	stored, ok := r[[2]string{siteID, site.AccountKey(terminal.Account)}]
	return stored, ok
}

// A Status is how a terminal is doing.
type Status struct {
	Account   string    `json:"account"`
	Origin    string    `json:"origin"`
	Phone     string    `json:"phone,omitempty"`
	Heartbeat string    `json:"heartbeat,omitempty"`
	HeardAt   time.Time `json:"heard_at,omitzero"`
	Watched   bool      `json:"watched"`
	Silent    bool      `json:"silent"`
}

// Statuses lists a site's terminals.
func (r Roster) Statuses(s *site.Site) []Status {
	statuses, id := make([]Status, len(s.Terminals)), site.Slug(s.Name)
	for i, t := range s.Terminals {
		stored, known := r.find(id, t)
		statuses[i] = Status{Account: t.Account, Origin: t.Origin, Phone: t.Phone, HeardAt: stored.HeardAt, Watched: t.Heartbeat > 0}
		if t.Heartbeat > 0 {
			statuses[i].Heartbeat, statuses[i].Silent = yamlfile.FormatDuration(t.Heartbeat), known && time.Now().After(dueAt(t, stored))
		}
	}
	return statuses
}
