package store

import (
	"context"
	"errors"
	"time"
)

// ErrStale means that the site has been changed since the edit began.
var ErrStale = errors.New("somebody else has changed the site meanwhile")

// A Site is the head of a site's history of revisions.
type Site struct {
	ID       string `json:"id"`
	Name     string `json:"name"`
	Revision int64  `json:"revision"`
}

// Sites lists the sites, by id.
func (q Queries) Sites(ctx context.Context) ([]Site, error) {
	return list(ctx, q, func(s *Site) []any { return []any{&s.ID, &s.Name, &s.Revision} },
		"SELECT id, name, revision FROM site WHERE NOT removed ORDER BY id")
}

// SiteDocument returns the YAML of that revision of the site.
func (q Queries) SiteDocument(ctx context.Context, site Site) (string, error) {
	return one(ctx, q, itself[string], "SELECT document FROM site_revision WHERE site = ? AND revision = ?", site.ID, site.Revision)
}

// A Revision is the site as one change left it.
type Revision struct {
	Number           int64
	Author, Document string
	At               time.Time
}

// Revisions lists a site's revisions from number latest backwards.
func (q Queries) Revisions(ctx context.Context, site string, latest int64, limit int) ([]Revision, error) {
	return list(ctx, q, func(r *Revision) []any { return []any{&r.Number, &r.Author, &r.Document, timeInto{&r.At}} },
		"SELECT revision, author, document, applied_at FROM site_revision WHERE site = ? AND revision <= ? ORDER BY revision DESC LIMIT ?", site, latest, limit)
}

// SaveSite stores document as the site's next revision, and returns its number.
// Earlier revisions are kept. Unless base is 0, it must be the current revision.
// It must run in a transaction.
func (q Queries) SaveSite(ctx context.Context, id, name, document, author string, base int64) (int64, error) {
	revision, err := one(ctx, q, itself[int64], "SELECT revision FROM site WHERE id = ?"+q.forUpdate(), id)
	if err == nil && base != 0 && base != revision {
		return 0, ErrStale
	}
	revision++
	switch {
	case errors.Is(err, ErrNotFound):
		err = q.insert(ctx, "site", "id, name, revision", []any{id, name, revision})
	case err == nil:
		err = q.exec(ctx, "UPDATE site SET name = ?, revision = ?, removed = FALSE WHERE id = ?", name, revision, id)
	}
	if err != nil {
		return 0, err
	}
	return revision, q.insert(ctx, "site_revision", "site, revision, document, author, applied_at",
		[]any{id, revision, document, Clip(author, 190), stamp(time.Now())})
}

// RemoveSite takes a site out of service, and keeps its history.
func (q Queries) RemoveSite(ctx context.Context, id string) error {
	return q.exec(ctx, "UPDATE site SET removed = TRUE WHERE id = ?", id)
}
