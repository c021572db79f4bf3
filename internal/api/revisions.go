package api

import (
	"cmp"
	"context"
	"fmt"
	"slices"
	"strconv"
	"time"

	"tocsin/internal/auth"
	"tocsin/internal/site"
	"tocsin/internal/store"
)

const revisionsAtOnce = 20

type change struct {
	Revision int64     `json:"revision"`
	Author   string    `json:"author"`
	At       time.Time `json:"at"`
	Added    []string  `json:"added" doc:"Entries of the site file. One that has changed or moved is in both lists."`
	Removed  []string  `json:"removed"`
}

func (a *API) revisionRoutes() {
	handle(a, route{id: "list-revisions", pattern: "GET /site/revisions", summary: "Who changed what, newest first", role: auth.Viewer},
		func(ctx context.Context, who caller, in *struct {
			InSite
			Before int64 `query:"before" minimum:"1" doc:"The next of the page before."`
		}) (*reply[listing[change]], error) {
			revisions, err := a.Store.Revisions(ctx, who.siteID, cmp.Or(in.Before, who.revision+1)-1, revisionsAtOnce+1)
			if err != nil {
				return nil, err
			}
			page := listing[change]{}
			if page.Items, err = changesOf(revisions); len(page.Items) > revisionsAtOnce {
				page.Items = page.Items[:revisionsAtOnce] // the last was only to compare with
				page.Next = strconv.FormatInt(page.Items[revisionsAtOnce-1].Revision, 10)
			}
			return respond(page, err)
		})
	handle(a, route{id: "restore-revision", pattern: "POST /site/revisions/{revision}/restore", summary: "Roll the site back, as a new revision", role: auth.Supervisor},
		func(ctx context.Context, who caller, in *struct {
			Editing
			Revision int64 `path:"revision"`
		}) (*siteReply, error) {
			text, err := a.Store.SiteDocument(ctx, store.Site{ID: who.siteID, Revision: in.Revision})
			if err != nil {
				return nil, err
			}
			old, _, err := site.Parse("stored site", []byte(text))
			if err != nil {
				return nil, err
			}
			return a.edit(ctx, who, in.IfMatch, old.Document())
		})
}

// changesOf compares each revision, newest first, with the one after it in the list.
func changesOf(revisions []store.Revision) ([]change, error) {
	// Secrets are numbered, which shows that one has changed and nothing more.
	numbers := map[string]int{}
	mask := func(secret string) string {
		numbers[secret] = cmp.Or(numbers[secret], len(numbers)+1)
		return fmt.Sprint("hidden-", numbers[secret])
	}
	changes, before := make([]change, len(revisions)), site.Lines{}
	for i, r := range slices.Backward(revisions) {
		s, _, err := site.Parse("stored site", []byte(r.Document))
		if err != nil {
			return nil, err
		}
		after := s.Document().WithoutSecrets(mask).Lines()
		changes[i] = change{Revision: r.Number, Author: r.Author, At: r.At}
		changes[i].Added, changes[i].Removed = site.Changes(before, after)
		before = after
	}
	return changes, nil
}
