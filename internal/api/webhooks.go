package api

import (
	"context"
	"errors"
	"fmt"
	"net/http"
	"slices"

	"github.com/danielgtaylor/huma/v2"

	"tocsin/internal/auth"
	"tocsin/internal/outbox"
	"tocsin/internal/store"
)

const maxWebhooks = 20 // for each site

type webhookStatus struct {
	store.Webhook
	Waiting   int64  `json:"waiting"`
	LastError string `json:"last_error,omitempty"`
}

type newWebhook struct {
	URL   string   `json:"url" maxLength:"2000"`
	Kinds []string `json:"kinds,omitempty" maxItems:"50" doc:"The kinds of journal entry to send. By default all."`
}

func (a *API) webhookRoutes() {
	handle(a, route{id: "list-webhooks", pattern: "GET /webhooks", summary: "The site's webhooks, and what is waiting for each", role: auth.Admin},
		func(ctx context.Context, who caller, _ *InSite) (*reply[listing[webhookStatus]], error) {
			hooks, err := a.Store.Webhooks(ctx, who.siteID)
			statuses := make([]webhookStatus, len(hooks))
			for i, hook := range hooks {
				hook.Secret = ""
				waiting, counting := a.Store.CountLetters(ctx, hook.ID)
				oldest, _ := a.Store.NextLetter(ctx, hook.ID) // there may be none
				statuses[i], err = webhookStatus{hook, waiting, oldest.LastError}, errors.Join(err, counting)
			}
			return listed(statuses, err)
		})
	handle(a, route{id: "add-webhook", pattern: "POST /webhooks", summary: "Have the site's events posted to a URL; its secret is shown only now", role: auth.Admin, status: http.StatusCreated},
		func(ctx context.Context, who caller, in *struct {
			InSite
			Body newWebhook
		}) (*reply[webhookStatus], error) {
			hook, err := outbox.NewWebhook(who.siteID, in.Body.URL, in.Body.Kinds)
			if i := slices.IndexFunc(in.Body.Kinds, func(kind string) bool { return !slices.Contains(store.Kinds(), store.Kind(kind)) }); i >= 0 {
				err = fmt.Errorf("the kind %.40q is none of %v", in.Body.Kinds[i], store.Kinds())
			}
			if err != nil {
				return nil, huma.Error422UnprocessableEntity(err.Error())
			}
			a.Log.Info("adding a webhook", "site", who.siteID, "id", hook.ID, "by", who.author())
			return respond(webhookStatus{Webhook: hook}, a.Store.Write(ctx, func(q store.Queries) error {
				if hooks, err := q.Webhooks(ctx, who.siteID); err != nil {
					return err
				} else if len(hooks) >= maxWebhooks {
					return huma.Error422UnprocessableEntity(fmt.Sprintf("a site can have at most %d webhooks", maxWebhooks))
				}
				return q.InsertWebhook(ctx, hook)
			}))
		})
	handle(a, route{id: "delete-webhook", pattern: "DELETE /webhooks/{id}", summary: "Delete a webhook, and what is waiting for it", role: auth.Admin},
		func(ctx context.Context, who caller, in *struct {
			InSite
			ID string `path:"id" maxLength:"20"`
		}) (*nothing, error) {
			a.Log.Info("deleting a webhook", "site", who.siteID, "id", in.ID, "by", who.author())
			return nil, a.Store.Write(ctx, func(q store.Queries) error { return q.DeleteWebhook(ctx, who.siteID, in.ID) })
		})
}
